// The command line of cotail-server, and its COTAIL_* variables.
#pragma once

#include <optional>
#include <string>
#include <variant>

#include "server/limits.h"
#include "server/program/address.h"
#include "server/store/store.h"
#include "server/telemetry/log.h"

namespace cotail::server {

struct Flags {
  Address listen;
  std::optional<Address> metrics_listen;

  // Exactly one of these three is set.
  std::string data_dir;
  std::string store_url;
  bool in_memory = false;
  std::size_t store_connections = PostgresOptions().connections;

  std::string token_file;
  std::string tls_cert;
  std::string tls_key;
  std::string tls_client_ca;
  bool allow_unauthenticated = false;

  Log::Format log_format = Log::Format::kText;
  Log::Level log_level = Log::Level::kInfo;
  double drain_seconds = 20;
  Limits limits = Limits::ForServer();
};

// Or the status to exit with, once help or an error has been printed.
std::variant<Flags, int> ParseFlags(int argc, const char* const* argv);

}  // namespace cotail::server
