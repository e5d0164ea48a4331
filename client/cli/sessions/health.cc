#include <cstdlib>

#include "api/status_macros.h"
#include "client/cli/flags/command.h"
#include "client/cli/flags/server_flags.h"
#include "client/cli/output/console.h"

namespace cotail::cli {
namespace {

// Where a cotail-server that shares this environment answers, as in a container's health check.
std::string LocalServerAddress() {
  const char* variable = std::getenv("COTAIL_LISTEN");
  const std::string listen = variable == nullptr ? "" : variable;
  if (listen.empty()) return "localhost:50051";
  const bool is_everywhere = listen.starts_with("0.0.0.0:") || listen.starts_with("[::]:");
  return is_everywhere ? "localhost" + listen.substr(listen.rfind(':')) : listen;
}

class HealthCommand : public Command {
 public:
  void Declare(Flags& flags) override {
    flags.Describe(
        "Asks a server whether it is serving, and exits with 0 if it is and 1 if not. Waits for 5 "
        "seconds unless --timeout says otherwise.",
        "cotail health\ncotail health --server cotail.example.org:443 --tls");
    server_.Declare(flags,
                    "The server to ask. Default: this machine, at the port of COTAIL_LISTEN or "
                    "50051.");
  }

  absl::Status Run() override {
    server_.DefaultTo(LocalServerAddress(), /*timeout_seconds=*/5);
    COTAIL_ASSIGN_OR_RETURN(const client::Client client, server_.Connect());
    COTAIL_RETURN_IF_ERROR(server_.Advise(client.CheckHealth(server_.Call())));
    return Print("SERVING\n");
  }

 private:
  ServerFlags server_;
};

}  // namespace

std::unique_ptr<Command> MakeHealthCommand() { return std::make_unique<HealthCommand>(); }

}  // namespace cotail::cli
