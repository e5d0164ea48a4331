#include <fmt/core.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <malloc.h>

#include <condition_variable>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <future>
#include <thread>

#include "proto/api/health_socket.h"
#include "proto/api/status_macros.h"
#include "server/backend.h"
#include "server/host.h"
#include "server/program/access.h"
#include "server/program/flags.h"
#include "server/program/metrics_endpoint.h"
#include "server/program/process.h"
#include "server/status/errors.h"
#include "server/version.h"

namespace cotail::server {
namespace {

absl::StatusOr<std::unique_ptr<Store>> OpenStore(const Flags& flags) {
  if (flags.in_memory) return OpenMemoryStore();
  if (flags.store_url.empty()) return OpenSqliteStore(flags.data_dir);
  return OpenPostgresStore(flags.store_url, absl::Now,
                           {flags.limits.store_seconds, flags.store_connections});
}

// Never the URL, which may hold a password.
std::string DescribeStore(const Flags& flags) {
  if (flags.in_memory) return "memory";
  if (flags.store_url.empty()) return std::filesystem::absolute(flags.data_dir).string();
  return "postgresql";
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

void Reload(Access& access, Host& host) {
  Backend& backend = host.backend();
  const absl::Status status = CatchErrors([&] { return access.Reload(host); });
  backend.metrics.Add(status.ok() ? Metrics::Count::kReloads : Metrics::Count::kFailedReloads);
  if (status.ok()) return backend.log.Write(Log::Level::kInfo, "reloaded");
  backend.log.Write(Log::Level::kError, "cannot reload, so the old tokens and certificates stay",
                    {{"error", MessageOf(status)}});
}

// Ends the process if a store that hangs holds up the drain. That is as safe as any crash.
void DrainOrExit(Host& host, std::jthread& upkeep, double drain_seconds) {
  using Clock = std::chrono::steady_clock;
  // Time for the last replies, and for a store that is only slow.
  constexpr std::chrono::seconds kGrace(3);
  const Log& log = host.backend().log;
  log.Write(Log::Level::kInfo, "draining", {{"seconds", drain_seconds}});
  const Clock::time_point deadline =
      Clock::now() +
      std::chrono::ceil<Clock::duration>(std::chrono::duration<double>(drain_seconds));
  std::atomic<bool> hurry = false;
  const std::future<void> drained = std::async(std::launch::async, [&] {
    upkeep.request_stop();
    host.Drain(deadline, [&] { return hurry.load(); });
    upkeep.join();
  });
  for (Clock::time_point end = deadline + kGrace;
       drained.wait_for(std::chrono::milliseconds(10)) != std::future_status::ready;) {
    if (WaitForSignal({}) == Signal::kStop) {
      hurry = true;
      end = std::min(end, Clock::now() + kGrace);
    }
    if (Clock::now() < end) continue;
    log.Write(Log::Level::kWarn, "stopped without waiting for the store");
    std::_Exit(0);
  }
}

absl::Status RunServer(Flags flags, const Log& log) {
  Host::Options options{.limits = flags.limits, .log = log, .address = flags.listen.ToString()};
  Access access(flags);
  COTAIL_RETURN_IF_ERROR(access.SetUp(options));
  COTAIL_RETURN_IF_ERROR(flags.listen.CheckFree());
  if (flags.metrics_listen) {
    COTAIL_RETURN_IF_ERROR(flags.metrics_listen->CheckFree());
  }
  COTAIL_ASSIGN_OR_RETURN(std::unique_ptr<Store> store, OpenStore(flags));
  const std::optional<StoreFormat> format = store->format();
  if (format && format->found != format->present) {
    log.Write(Log::Level::kInfo, "upgraded the store",
              {{"from_format", std::to_string(format->found)},
               {"to_format", std::to_string(format->present)}});
  }
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  COTAIL_ASSIGN_OR_RETURN(const std::unique_ptr<Host> host,
                          Host::Start(std::move(store), std::move(options)));
  flags.listen.port = host->port();
  if (!flags.tls_cert.empty() && !host->ServeHealthAt(api::HealthSocket(flags.listen.ToString()))) {
    log.Write(Log::Level::kWarn, "cannot open the socket for local health checks");
  }
  std::shared_ptr<void> exposed;
  if (flags.metrics_listen) {
    COTAIL_ASSIGN_OR_RETURN(exposed, ExposeMetrics(*flags.metrics_listen, host->backend().metrics));
  }
  log.Write(Log::Level::kInfo, "listening",
            {{"address", flags.listen.ToString()},
             {"metrics", flags.metrics_listen ? flags.metrics_listen->ToString() : "off"},
             {"store", DescribeStore(flags)},
             {"format", format ? std::to_string(format->present) : ""},
             {"memory_budget_bytes", static_cast<double>(flags.limits.memory_bytes)},
             {"threads", static_cast<double>(flags.limits.threads)},
             {"version", kVersion}});

  std::jthread upkeep(TendEverySecond, std::ref(*host));
  constexpr std::chrono::milliseconds kBetweenGlances(250);
  for (Signal signal{}; signal != Signal::kStop; signal = WaitForSignal(kBetweenGlances)) {
    if (signal == Signal::kReload) Reload(access, *host);
    host->UpdateHealth();
  }
  DrainOrExit(*host, upkeep, flags.drain_seconds);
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
