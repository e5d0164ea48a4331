#include "client/cli/output/console.h"

#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <string>

#include "absl/strings/cord.h"
#include "client/table/display.h"

namespace cotail::cli {
namespace {

using ProgressClock = std::chrono::steady_clock;

constexpr char kClosedOutputMark[] = "cotail.cli/closed-output";
constexpr std::string_view kWipeLine = "\r\x1b[K";
constexpr std::chrono::milliseconds kProgressPeriod(100);

std::mutex error_mutex;
bool progress_is_shown = false;
// Quick work shows no progress at all.
ProgressClock::time_point next_progress = ProgressClock::now() + 2 * kProgressPeriod;

// Returns errno, or 0.
int WriteAll(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t written = write(descriptor, text.data(), text.size());
    if (written >= 0) {
      text.remove_prefix(written);
    } else if (errno == EAGAIN) {  // The parent left the descriptor non-blocking.
      pollfd writable{.fd = descriptor, .events = POLLOUT};
      poll(&writable, 1, -1);
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

void Tell(std::string_view kind, std::string_view message) {
  ClearProgress();
  WriteAll(STDERR_FILENO, std::string(kind) + table::Printable(message) + "\n");
}

bool CanShowProgress() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) == 1 && (terminal == nullptr || std::strcmp(terminal, "dumb") != 0);
}

}  // namespace

absl::Status Print(std::string_view text) {
  ClearProgress();
  const int error = WriteAll(STDOUT_FILENO, text);
  if (error == 0) return absl::OkStatus();
  absl::Status status =
      absl::UnknownError(std::string("cannot write to standard output: ") + std::strerror(error));
  if (error == EPIPE) status.SetPayload(kClosedOutputMark, absl::Cord());
  return status;
}

bool IsClosedOutput(const absl::Status& status) {
  return status.GetPayload(kClosedOutputMark).has_value();
}

void Note(std::string_view message) { Tell("note: ", message); }
void Warn(std::string_view message) { Tell("warning: ", message); }
void Complain(std::string_view message) { Tell("error: ", message); }

void ShowProgress(std::string_view line) {
  static const bool can_show = CanShowProgress();
  if (!can_show) return;
  const std::lock_guard lock(error_mutex);
  const auto now = ProgressClock::now();
  if (now < next_progress) return;
  next_progress = now + kProgressPeriod;
  // A line that wraps could not be wiped.
  winsize size{};
  if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0) {
    line = line.substr(0, size.ws_col - 1);
  }
  WriteAll(STDERR_FILENO, std::string(kWipeLine) + table::Printable(line));
  progress_is_shown = true;
}

void ClearProgress() {
  const std::lock_guard lock(error_mutex);
  if (progress_is_shown) WriteAll(STDERR_FILENO, kWipeLine);
  progress_is_shown = false;
}

}  // namespace cotail::cli
