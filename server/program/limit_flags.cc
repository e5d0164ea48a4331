#include "server/program/limit_flags.h"

#include <absl/strings/numbers.h>
#include <fmt/core.h>

#include <cstdint>
#include <limits>
#include <string>

#include "server/status/errors.h"

namespace cotail::server {
namespace {

constexpr std::size_t kAnyCount = std::numeric_limits<std::int32_t>::max();
constexpr std::size_t kAnySize = std::size_t{1} << 60U;

}  // namespace

CLI::Validator SecondsFrom(double least) {
  static constexpr double kYear = 365 * 86400;
  return {[least](const std::string& text) {
            double seconds = 0;
            if (absl::SimpleAtod(text, &seconds) && seconds >= least && seconds <= kYear)
              return std::string();
            return fmt::format("{} is not a number of seconds from {} to {}", Quoted(text), least,
                               kYear);
          },
          ""};
}

void AddTenantFlags(CLI::App& app, Limits& limits) {
  constexpr char kGroup[] = "Tenants";
  app.add_option(
         "--tenant-percent", limits.tenant_percent,
         fmt::format(
             "How much one of several tenants may hold of what the others leave. Default: {}",
             limits.tenant_percent))
      ->check(CLI::Range(1, 100).description(""))
      ->option_text("N")
      ->group(kGroup);
  app.add_option("--max-tenant-bytes", limits.tenant_bytes,
                 "The values and labels of a tenant's sessions. Default: its allowance of disk")
      ->check(CLI::Range(std::size_t{1}, kAnySize).description(""))
      ->transform(CLI::AsSizeValue(/*kb_is_1000=*/true))
      ->option_text("SIZE")
      ->group(kGroup);
  const auto time = [&](const char* name, TimeLimit& limit, const char* help) {
    app.add_option(name, limit.given,
                   fmt::format("{}; 0 for no limit. Default: {} with several tenants, or else 0",
                               help, limit.among_tenants))
        ->check(SecondsFrom(0))
        ->option_text("S")
        ->group(kGroup);
  };
  time("--max-silent-seconds", limits.silent, "Waiting for a call's next request");
  time("--max-unread-seconds", limits.unread, "Waiting for a caller to read a reply");
  time("--max-job-seconds", limits.job, "An analysis, from its turn to its last reply");
}

void AddLimitFlags(CLI::App& app, Limits& limits) {
  const auto count = [&](const char* name, std::size_t& value, const char* help, std::size_t least,
                         std::size_t most = kAnyCount) {
    return app.add_option(name, value, fmt::format("{}. Default: {}", help, value))
        ->check(CLI::Range(least, most).description(""))
        ->option_text("N")
        ->group("Limits");
  };
  const auto size = [&](const char* name, std::size_t& value, const char* help, std::size_t most) {
    count(name, value, help, 1, most)
        ->transform(CLI::AsSizeValue(/*kb_is_1000=*/true))
        ->description(fmt::format("{}. Default: {}", help, DescribeBytes(value)))
        ->option_text("SIZE");
  };
  // Flags take effect in the order in which they are added, so those below override this one.
  app.add_flag_callback(
         "--widest-limits", [&limits] { limits = Limits::Widest(); },
         "For one user: start from the cotail command's limits")
      ->option_text(" ")
      ->group("Limits");
  count("--max-columns", limits.columns, "Columns in a session", 2, kMostColumns);
  size("--max-name-bytes", limits.name_bytes, "A name", kMostNameBytes);
  size("--max-label-bytes", limits.label_bytes, "A row's label", kMostLabelBytes);
  size("--max-message-bytes", limits.message_bytes, "One request", kMostMessageBytes);
  count("--max-sessions", limits.sessions, "Sessions of each tenant", 1);
  count("--max-session-rows", limits.session_rows, "Rows in a session", 1, kMostSessionRows);
  size("--max-session-bytes", limits.session_bytes, "A session's values and labels", kAnySize);
  count("--max-fits", limits.fits, "Fits saved in a session", 1);
  count("--max-k", limits.k, "Clusters", 1);
  count("--max-restarts", limits.restarts, "Restarts, and descents of refinement", 1);
  count("--max-replicates", limits.replicates, "Replicates of a bootstrap", 0);
  count("--max-streams", limits.streams, "Streaming calls open at once", 1, 10'000);
  count("--max-running-jobs", limits.running_jobs, "Analyses computing at once", 1);
  count("--max-queued-jobs", limits.queued_jobs, "Analyses waiting for their turn", 0);
  count("--threads", limits.threads, "Threads for one analysis", 1);
  size("--memory-budget", limits.memory_bytes, "Cache, jobs and --in-memory sessions", kAnySize);
}

}  // namespace cotail::server
