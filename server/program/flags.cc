#include "server/program/flags.h"

#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <cstdint>
#include <cstdlib>
#include <iostream>
#include <limits>
#include <map>
#include <string>

#include "proto/api/health_socket.h"
#include "server/status/errors.h"
#include "server/version.h"

namespace cotail::server {
namespace {

constexpr char kStoreGroup[] = "Where sessions are kept";
constexpr std::size_t kAnyCount = std::numeric_limits<std::int32_t>::max();
constexpr std::size_t kAnySize = std::size_t{1} << 60U;

std::string VariableOf(const CLI::Option& option) {
  std::string name = absl::AsciiStrToUpper(option.get_lnames().front());
  std::ranges::replace(name, '-', '_');
  return "COTAIL_" + name;
}

// Up to a year. CLI::Range would let NaN through.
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

// Declares flags under one heading of the help.
struct Section {
  template <typename Value>
  CLI::Option* Add(const char* name, const char* word, Value& value,
                   const std::string& help) const {
    return app.add_option(name, value, help)->option_text(word)->group(heading);
  }

  void Count(const char* name, std::size_t& value, const char* help, std::size_t least,
             std::size_t most = kAnyCount) const {
    Add(name, "N", value, fmt::format("{}. Default: {}", help, value))
        ->check(CLI::Range(least, most).description(""));
  }

  template <typename Value>
  void Size(const char* name, Value& value, const char* help, std::size_t most,
            const std::string& usual, std::size_t least = 1) const {
    Add(name, "SIZE", value, fmt::format("{}. Default: {}", help, usual))
        ->check(CLI::Range(least, most).description(""))
        ->transform(CLI::AsSizeValue(/*kb_is_1000=*/true));
  }
  void Size(const char* name, std::size_t& value, const char* help, std::size_t most) const {
    Size(name, value, help, most, DescribeBytes(value));
  }

  CLI::App& app;
  const char* heading;
};

void AddLimitFlags(CLI::App& app, Limits& limits) {
  const Section section{app, "Limits"};
  // Flags take effect in the order in which they are added, so those below override this one.
  app.add_flag_callback(
         "--widest-limits", [&limits] { limits = Limits::Widest(); },
         "For one user: start from the cotail command's limits")
      ->option_text(" ")
      ->group("Limits");
  section.Count("--max-columns", limits.columns, "Columns in a session", 2, kMostColumns);
  section.Size("--max-name-bytes", limits.name_bytes, "A name", kMostNameBytes);
  section.Size("--max-label-bytes", limits.label_bytes, "A row's label", kMostLabelBytes);
  section.Size("--max-message-bytes", limits.message_bytes, "One request", kMostMessageBytes);
  section.Count("--max-sessions", limits.sessions, "Sessions of each tenant", 1);
  section.Count("--max-session-rows", limits.session_rows, "Rows in a session", 1,
                kMostSessionRows);
  section.Size("--max-session-bytes", limits.session_bytes, "A session's values and labels",
               kAnySize);
  section.Count("--max-fits", limits.fits, "Fits saved in a session", 1);
  section.Count("--max-k", limits.k, "Clusters", 1);
  section.Count("--max-restarts", limits.restarts, "Restarts, and descents of refinement", 1);
  section.Count("--max-replicates", limits.replicates, "Replicates of a bootstrap", 0);
  section.Count("--max-streams", limits.streams, "Streaming calls open at once", 1, 10'000);
  section.Count("--max-running-jobs", limits.running_jobs, "Analyses computing at once", 1);
  section.Count("--max-queued-jobs", limits.queued_jobs, "Analyses waiting for their turn", 0);
  section.Count("--threads", limits.threads, "Threads for one analysis", 1);
  section.Size("--memory-budget", limits.memory_bytes, "Cache, jobs and --in-memory sessions",
               kAnySize);
  section
      .Add("--scratch-dir", "DIR", limits.scratch_dir,
           "For jobs beyond that budget. Default: --data-dir, or else /var/tmp")
      ->check(CLI::ExistingDirectory.description(""));
  section.Size("--scratch-limit", limits.scratch_bytes, "Their files there; 0 for none", kAnySize,
               "half of what is free", 0);
}

void AddTenantFlags(CLI::App& app, Limits& limits) {
  const Section section{app, "Tenants"};
  section.Count("--tenant-percent", limits.tenant_percent,
                "How much one of several tenants may hold of what the others leave", 1, 100);
  section.Size("--max-tenant-bytes", limits.tenant_bytes,
               "The values and labels of a tenant's sessions", kAnySize, "its allowance of disk");
  const auto time = [&](const char* name, TimeLimit& limit, const char* what) {
    const std::string help =
        fmt::format("{}; 0 for no limit. Default: {} with several tenants, or else 0", what,
                    limit.among_tenants);
    section.Add(name, "S", limit.given, help)->check(SecondsFrom(0));
  };
  time("--max-silent-seconds", limits.silent, "Waiting for a call's next request");
  time("--max-unread-seconds", limits.unread, "Waiting for a caller to read a reply");
  time("--max-job-seconds", limits.job, "An analysis, from its turn to its last reply");
}

void AddDatabaseFlags(CLI::App& app, Flags& flags) {
  const Section section{app, kStoreGroup};
  double& seconds = flags.limits.store_seconds;
  const std::string help =
      fmt::format("How long the store may take to answer. Default: {}", seconds);
  section.Add("--store-seconds", "S", seconds, help)->check(SecondsFrom(0.1));
  section.Count("--store-connections", flags.store_connections, "The most to open to PostgreSQL", 2,
                1000);
}

void AddAccessFlags(CLI::App& app, Flags& flags) {
  const auto file = [&](const char* name, std::string& path, const char* help) {
    // An unset variable in a script must not leave the server unguarded.
    const auto check = [](const std::string& text) {
      return text.empty() ? "the path is empty" : "";
    };
    return app.add_option(name, path, help)->check(check)->option_text("FILE")->group("Access");
  };
  file("--token-file", flags.token_file, "Require a token: each line holds a tenant and a token");
  CLI::Option* cert = file("--tls-cert", flags.tls_cert, "Serve TLS with this PEM chain");
  cert->needs(file("--tls-key", flags.tls_key, "The chain's private key")->needs(cert));
  file("--tls-client-ca", flags.tls_client_ca,
       "Require a client certificate that this authority signed")
      ->needs(cert);
  app.add_flag("--allow-unauthenticated", flags.allow_unauthenticated,
               "Listen beyond loopback without tokens or client certificates")
      ->option_text(" ")
      ->group("Access");
}

template <typename Value>
void AddChoice(CLI::App& app, const char* name, Value& value, const std::string& text,
               const std::map<std::string, Value>& choices, const char* usual) {
  const auto choose = [&value, name, text, choices](const std::string& word) {
    if (!choices.contains(word)) throw CLI::ValidationError(name, Quoted(word) + " is not " + text);
    value = choices.at(word);
  };
  app.add_option_function<std::string>(name, choose, fmt::format("{}. Default: {}", text, usual))
      ->option_text("WORD");
}

Address ReadAddress(const char* flag, const std::string& text) {
  const absl::StatusOr<Address> address = Address::Parse(text);
  if (!address.ok()) throw CLI::ValidationError(flag, MessageOf(address.status()));
  return *address;
}

// The three flags are one choice, so any of them on the command line overrides all three variables.
void ChooseStore(const std::vector<CLI::Option*>& options, Flags& flags) {
  if (std::ranges::all_of(options, &CLI::Option::empty)) {
    for (CLI::Option* option : options) {
      const char* value = std::getenv(VariableOf(*option).c_str());
      if (value != nullptr && *value != '\0') option->add_result(value)->run_callback();
    }
  } else if (flags.data_dir.empty() && flags.store_url.empty() && options.back()->empty()) {
    throw CLI::ValidationError("--data-dir or --store is empty");
  }
  const int chosen = !flags.data_dir.empty() + !flags.store_url.empty() + flags.in_memory;
  if (chosen > 1)
    throw CLI::ValidationError("give only one of --data-dir, --store and --in-memory");
  if (chosen == 0) flags.data_dir = "cotail-data";
  if (flags.limits.scratch_dir.empty()) flags.limits.scratch_dir = flags.data_dir;
}

}  // namespace

std::variant<Flags, int> ParseFlags(int argc, const char* const* argv) {
  Flags flags;
  std::string listen = api::kDefaultListen;
  std::string metrics_listen = "127.0.0.1:9464";
  CLI::App app("Keeps tables in sessions and finds the columns that become extreme together.",
               "cotail-server");
  app.get_formatter()->column_width(30);
  app.footer(
      "Each flag can also come from a variable, such as COTAIL_DATA_DIR for --data-dir.\n"
      "A SIZE is a whole number, of bytes or of a unit, as in 512MiB.");
  app.add_option("--listen", listen, "For gRPC. Default: " + listen)->option_text("HOST:PORT");
  app.add_option("--metrics-listen", metrics_listen,
                 "For Prometheus, or off. Default: " + metrics_listen)
      ->option_text("HOST:PORT");
  AddChoice(app, "--log-format", flags.log_format, "text or json",
            {{"text", Log::Format::kText}, {"json", Log::Format::kJson}}, "text");
  AddChoice(app, "--log-level", flags.log_level, "debug, info, warn, error or off",
            {{"debug", Log::Level::kDebug},
             {"info", Log::Level::kInfo},
             {"warn", Log::Level::kWarn},
             {"error", Log::Level::kError},
             {"off", Log::Level::kOff}},
            "info");
  app.add_option("--drain-seconds", flags.drain_seconds,
                 "How long calls may go on after SIGTERM. Default: 20")
      ->check(SecondsFrom(0))
      ->option_text("S");
  AddAccessFlags(app, flags);
  AddLimitFlags(app, flags.limits);
  AddTenantFlags(app, flags.limits);
  AddDatabaseFlags(app, flags);
  for (CLI::Option* option : app.get_options()) {
    if (option == app.get_help_ptr()) continue;
    option->envname(VariableOf(*option))->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
  }
  const std::vector<CLI::Option*> stores = {
      app.add_option("--data-dir", flags.data_dir, "In SQLite there. Default: cotail-data")
          ->option_text("DIR"),
      app.add_option("--store", flags.store_url, "In PostgreSQL: postgresql://...")
          ->option_text("URL"),
      app.add_flag("--in-memory", flags.in_memory, "Nowhere: they end with the process")};
  for (CLI::Option* option : stores) option->group(kStoreGroup);
  app.set_version_flag("--version", std::string("cotail-server ") + kVersion);

  try {
    app.parse(argc, argv);
    ChooseStore(stores, flags);
    flags.listen = ReadAddress("--listen", listen);
    if (metrics_listen != "off") {
      flags.metrics_listen = ReadAddress("--metrics-listen", metrics_listen);
    }
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    std::cerr << "cotail-server: " << error.what() << "\nTry `cotail-server --help`.\n";
    return 2;
  }
  return flags;
}

}  // namespace cotail::server
