#include "client/cli/process/process.h"

#include <fcntl.h>
#include <grpc/support/log.h>
#include <tbb/global_control.h>
#include <unistd.h>

#include <cstdlib>
#include <optional>

#include "client/cli/process/interrupt.h"

namespace cotail::cli {

void SetUpProcess() {
  // A closed standard descriptor would be given to the next file or socket, which would then get
  // the output. These stand-ins fail as the closed ones would.
  for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(descriptor, F_GETFD) < 0) {
      open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY);
    }
  }
  // Whatever matters in gRPC's log comes back as a call's error.
  if (std::getenv("GRPC_VERBOSITY") == nullptr) gpr_set_log_function([](gpr_log_func_args*) {});
  WatchForInterrupts();
}

void LimitThreads(int threads) {
  static std::optional<tbb::global_control> limit;
  if (threads > 0) limit.emplace(tbb::global_control::max_allowed_parallelism, threads);
}

}  // namespace cotail::cli
