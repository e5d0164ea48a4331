#include <chrono>
#include <cstdlib>
#include <thread>

#include "client/cli/flags/command.h"
#include "client/cli/flags/server_flags.h"
#include "client/cli/output/console.h"
#include "proto/api/health_socket.h"
#include "proto/api/status_macros.h"

namespace cotail::cli {
namespace {

// Where a cotail-server that shares this environment listens, as in a container's health check.
std::string LocalListen() {
  const char* variable = std::getenv("COTAIL_LISTEN");
  return variable == nullptr || *variable == '\0' ? api::kDefaultListen : variable;
}

std::string LocalServerAddress() {
  const std::string listen = LocalListen();
  const bool by_name = listen == api::kDefaultListen || listen.starts_with("0.0.0.0:") ||
                       listen.starts_with("[::]:");
  return by_name ? "localhost" + listen.substr(listen.rfind(':')) : listen;
}

class HealthCommand : public Command {
 public:
  void Declare(Flags& flags) override {
    flags.Describe(
        "Asks a server whether it is serving, and exits with 0 if it is and 1 if not. Waits for 5 "
        "seconds unless --timeout or --wait says otherwise.",
        "cotail health --wait 30\ncotail health --server cotail.example.org:443 --tls");
    server_.Declare(flags,
                    "The server to ask. Default: this machine, at the port of COTAIL_LISTEN or "
                    "50051.");
    flags.Add("--wait", "SECONDS", "Keep asking for this long, as of a server that is starting.",
              &wait_seconds_, AtLeast(0).AtMost(86400));
  }

  absl::Status Run() override {
    constexpr std::chrono::milliseconds kBetweenQuestions(50);
    const auto end =
        std::chrono::steady_clock::now() + std::chrono::duration<double>(wait_seconds_);
    const bool is_local = !server_.is_remote() && !server_.uses_tls();
    server_.DefaultTo(LocalServerAddress(), /*timeout_seconds=*/5 + wait_seconds_);
    while (true) {
      const absl::Status status = Ask(is_local);
      if (status.ok()) return Print("SERVING\n");
      if (!absl::IsUnavailable(status) || std::chrono::steady_clock::now() >= end)
        return server_.Advise(status);
      std::this_thread::sleep_for(kBetweenQuestions);
    }
  }

 private:
  absl::Status Ask(bool is_local) const {
    if (is_local) {
      // Its port may want TLS, with a name, an authority and a client's certificate unknown here.
      const auto near = client::Client::Connect(api::HealthSocket(LocalListen()),
                                                {.retry = {.patience = std::chrono::seconds(0)}});
      if (near.ok()) return near->CheckHealth(server_.Call());
    }
    COTAIL_ASSIGN_OR_RETURN(const client::Client client, server_.Connect());
    return client.CheckHealth(server_.Call());
  }

  double wait_seconds_ = 0;
  ServerFlags server_;
};

}  // namespace

std::unique_ptr<Command> MakeHealthCommand() { return std::make_unique<HealthCommand>(); }

}  // namespace cotail::cli
