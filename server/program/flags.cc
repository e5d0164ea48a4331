#include "server/program/flags.h"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <cstdlib>
#include <iostream>
#include <map>

#include "proto/api/health_socket.h"
#include "server/program/limit_flags.h"
#include "server/status/errors.h"
#include "server/version.h"

namespace cotail::server {
namespace {

constexpr char kStoreGroup[] = "Where sessions are kept";

std::string VariableOf(const CLI::Option& option) {
  std::string name = absl::AsciiStrToUpper(option.get_lnames().front());
  std::ranges::replace(name, '-', '_');
  return "COTAIL_" + name;
}

void AddDatabaseFlags(CLI::App& app, Flags& flags) {
  app.add_option("--store-seconds", flags.limits.store_seconds,
                 fmt::format("How long the store may take to answer. Default: {}",
                             flags.limits.store_seconds))
      ->check(SecondsFrom(0.1))
      ->option_text("S")
      ->group(kStoreGroup);
  app.add_option(
         "--store-connections", flags.store_connections,
         fmt::format("The most to open to PostgreSQL. Default: {}", flags.store_connections))
      ->check(CLI::Range(2, 1000).description(""))
      ->option_text("N")
      ->group(kStoreGroup);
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
