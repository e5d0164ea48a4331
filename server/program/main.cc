#include <fmt/core.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <malloc.h>
#include <prometheus/exposer.h>

#include <condition_variable>
#include <cstdio>
#include <filesystem>
#include <thread>

#include "api/status_macros.h"
#include "server/backend.h"
#include "server/host.h"
#include "server/program/access.h"
#include "server/program/flags.h"
#include "server/program/process.h"
#include "server/status/errors.h"
#include "server/version.h"

namespace cotail::server {
namespace {

absl::StatusOr<std::unique_ptr<Store>> OpenStore(const Flags& flags) {
  if (flags.in_memory) return OpenMemoryStore();
  if (flags.store_url.empty()) return OpenSqliteStore(flags.data_dir);
  return OpenPostgresStore(flags.store_url);
}

// Never the URL, which may hold a password.
std::string DescribeStore(const Flags& flags) {
  if (flags.in_memory) return "memory";
  if (flags.store_url.empty()) return std::filesystem::absolute(flags.data_dir).string();
  return "postgresql";
}

// Serves them for as long as the result is held. Fills in a port of 0.
absl::StatusOr<std::shared_ptr<void>> ExposeMetrics(Address& address, Host& host) {
  try {
    // Never freed: stopping its HTTP server would hold up the exit for two seconds.
    static auto* const exposer = new prometheus::Exposer(address.ToString());
    address.port = exposer->GetListeningPorts().at(0);
    const auto metrics = host.backend().metrics.collectable();
    exposer->RegisterCollectable(metrics);
    return std::shared_ptr<void>(exposer,
                                 [metrics](void*) { exposer->RemoveCollectable(metrics); });
  } catch (const std::exception&) {
    return absl::UnavailableError(fmt::format("cannot serve metrics on {}", address.ToString()));
  }
}

// On a thread of its own, so that a store that hangs cannot delay a signal.
void TendEverySecond(const std::stop_token& stop, Host& host) {
  std::mutex mutex;
  std::condition_variable_any never;
  std::unique_lock lock(mutex);
  while (!stop.stop_requested()) {
    const absl::Status status = CatchErrors([&] {
      host.Maintain();
      return absl::OkStatus();
    });
    if (!status.ok()) {
      host.backend().log.Write(Log::Level::kError, "upkeep failed", {{"error", MessageOf(status)}});
    }
    malloc_trim(0);  // Hands the memory of deleted and evicted sessions back to the system.
    never.wait_for(lock, stop, std::chrono::seconds(1), [] { return false; });
  }
}

absl::Status RunServer(Flags flags, const Log& log) {
  Host::Options options{.limits = flags.limits, .log = log, .address = flags.listen.ToString()};
  COTAIL_RETURN_IF_ERROR(SetUpAccess(flags, options));
  COTAIL_RETURN_IF_ERROR(flags.listen.CheckFree());
  if (flags.metrics_listen) {
    COTAIL_RETURN_IF_ERROR(flags.metrics_listen->CheckFree());
  }
  COTAIL_ASSIGN_OR_RETURN(std::unique_ptr<Store> store, OpenStore(flags));
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  COTAIL_ASSIGN_OR_RETURN(const std::unique_ptr<Host> host,
                          Host::Start(std::move(store), std::move(options)));
  flags.listen.port = host->port();
  std::shared_ptr<void> exposed;
  if (flags.metrics_listen) {
    COTAIL_ASSIGN_OR_RETURN(exposed, ExposeMetrics(*flags.metrics_listen, *host));
  }
  log.Write(Log::Level::kInfo, "listening",
            {{"address", flags.listen.ToString()},
             {"metrics", flags.metrics_listen ? flags.metrics_listen->ToString() : "off"},
             {"store", DescribeStore(flags)},
             {"memory_budget_bytes", static_cast<double>(flags.limits.memory_bytes)},
             {"threads", static_cast<double>(flags.limits.threads)},
             {"version", kVersion}});

  std::jthread upkeep(TendEverySecond, std::ref(*host));
  while (!WaitForStop(std::chrono::hours(1))) continue;
  log.Write(Log::Level::kInfo, "draining", {{"seconds", flags.drain_seconds}});
  upkeep.request_stop();
  host->Drain(std::chrono::steady_clock::now() +
                  std::chrono::milliseconds(static_cast<std::int64_t>(1000 * flags.drain_seconds)),
              [] { return WaitForStop(std::chrono::seconds(0)); });
  return absl::OkStatus();
}

int Main(int argc, char** argv) {
  PrepareProcess();
  const std::variant<Flags, int> parsed = ParseFlags(argc, argv);
  const Flags* flags = std::get_if<Flags>(&parsed);
  if (flags == nullptr) return *std::get_if<int>(&parsed);
  const Log log(flags->log_format, flags->log_level);
  AdoptLibraryLogs(log);
  const absl::Status status = CatchErrors([&] { return RunServer(*flags, log); });
  if (status.ok()) {
    log.Write(Log::Level::kInfo, "stopped");
  } else if (flags->log_format == Log::Format::kJson) {
    Log(Log::Format::kJson, Log::Level::kError)
        .Write(Log::Level::kError, "cannot start", {{"error", MessageOf(status)}});
  } else {
    fmt::print(stderr, "cotail-server: {}\n", MessageOf(status));
  }
  return status.ok() ? 0 : 1;
}

}  // namespace
}  // namespace cotail::server

int main(int argc, char** argv) try {
  return cotail::server::Main(argc, argv);
} catch (const std::exception& error) {
  std::fprintf(stderr, "cotail-server: %s\n", error.what());
  return 1;
}
