#include "client/cli/flags/server_flags.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

#include "absl/strings/ascii.h"
#include "client/cli/flags/command.h"
#include "client/cli/output/console.h"
#include "client/cli/output/layout.h"
#include "client/cli/process/process.h"
#include "proto/api/names.h"

namespace cotail::cli {
namespace {

constexpr double kLongestWaitSeconds = 1e8;

std::chrono::milliseconds FromSeconds(double seconds) {
  return std::chrono::ceil<std::chrono::milliseconds>(std::chrono::duration<double>(seconds));
}

// gRPC would take a bare host to mean port 443.
absl::Status CheckAddress(const std::string& address) {
  if (address.empty() || address.starts_with("unix:")) return absl::OkStatus();
  const std::size_t colon = address.rfind(':');
  int port = 0;
  if (colon == 0 || colon == std::string::npos || address.starts_with("http://") ||
      address.starts_with("https://") ||
      !ParseValue(address.substr(colon + 1), AtLeast(1).AtMost(65535), &port).ok()) {
    return absl::InvalidArgumentError("must be HOST:PORT, such as localhost:50051");
  }
  return absl::OkStatus();
}

bool StaysOnThisMachine(const std::string& address) {
  return std::ranges::any_of(
      std::initializer_list<const char*>{"localhost:", "127.", "[::1]:", "unix:"},
      [&](const char* start) { return address.starts_with(start); });
}

void ShowPhase(const v1::Progress& progress) {
  ShowProgress(progress.total() > 1
                   ? fmt::format("Working: {}, {} of {}", progress.phase(),
                                 Thousands(progress.done()), Thousands(progress.total()))
                   : "Working: " + progress.phase());
}

}  // namespace

void ServerFlags::Declare(Flags& flags, const std::string& purpose) {
  flags.Section("Server");
  flags
      .AddParsed("--server", "HOST:PORT", purpose,
                 [this](const std::string& text) { return CheckAddress(address_ = text); })
      .Environment("COTAIL_SERVER");
  // The variables differ from cotail-server's, since both programs may run in one container.
  flags
      .Add("--token-file", "FILE",
           "A file that holds your access token. Default: the token in COTAIL_TOKEN.", &token_file_)
      .Environment("COTAIL_CLIENT_TOKEN_FILE");
  flags.Switch("--tls", "Encrypt the connection. The next four flags imply it.", &tls_)
      .Environment("COTAIL_TLS");
  flags
      .Add("--tls-ca", "FILE", "The authority that vouches for the server. Default: the system's.",
           &tls_files_.ca_file)
      .Environment("COTAIL_TLS_CA");
  flags
      .Add("--tls-name", "NAME", "The name in the server's certificate, if it is not HOST.",
           &tls_files_.server_name)
      .Environment("COTAIL_TLS_NAME");
  flags.Add("--client-cert", "FILE", "Your certificate, for mutual TLS.", &tls_files_.cert_file)
      .Environment("COTAIL_CLIENT_CERT");
  flags.Add("--client-key", "FILE", "Its private key.", &tls_files_.key_file)
      .Environment("COTAIL_CLIENT_KEY");
  flags.Add("--timeout", "SECONDS", "Fail any call that runs this long after the command started.",
            &timeout_seconds_, Above(0).AtMost(kLongestWaitSeconds));
  flags.Add("--retry-for", "SECONDS",
            "How long to keep trying after losing the server. Default: 60.", &retry_seconds_,
            AtLeast(0).AtMost(kLongestWaitSeconds));
}

absl::Status ServerFlags::Require(const std::string& what) const {
  if (is_remote()) return absl::OkStatus();
  return UsageError(what + " needs a server: give --server HOST:PORT or set COTAIL_SERVER");
}

void ServerFlags::DefaultTo(const std::string& address, double timeout_seconds) {
  if (address_.empty()) address_ = address;
  if (!timeout_seconds_) timeout_seconds_ = timeout_seconds;
}

absl::StatusOr<client::Client> ServerFlags::Connect() const {
  if (tls_files_.cert_file.empty() != tls_files_.key_file.empty()) {
    return UsageError("--client-cert and --client-key go together");
  }
  client::ConnectOptions options;
  options.retry.patience = FromSeconds(retry_seconds_);
  if (timeout_seconds_) {
    options.connect_timeout = std::min(options.connect_timeout, FromSeconds(*timeout_seconds_));
  }
  if (uses_tls()) options.tls = tls_files_;
  if (!token_file_.empty()) {
    absl::StatusOr<std::string> token = client::ReadTokenFile(token_file_);
    if (!token.ok()) return token.status();
    options.token = *std::move(token);
  } else if (const char* token = std::getenv("COTAIL_TOKEN")) {
    options.token = std::string(absl::StripAsciiWhitespace(token));
  }
  if (!options.token.empty() && !options.tls && !StaysOnThisMachine(address_)) {
    Warn("Your token goes to " + address_ + " unencrypted. Add --tls.");
  }
  return client::Client::Connect(address_, options,
                                 {.deadline = Call().deadline, .cancellation = &Interruption()});
}

client::CallOptions ServerFlags::Call() const {
  client::CallOptions call{.cancellation = &Interruption(), .on_progress = ShowPhase};
  if (timeout_seconds_) call.deadline = start_ + FromSeconds(*timeout_seconds_);
  call.on_retry = [address = address_, seconds = retry_seconds_](const absl::Status& failure) {
    Note(fmt::format("The server at {} is unavailable ({}). Trying again for up to {:g} s.",
                     address, std::string(failure.message()), seconds));
  };
  return call;
}

absl::Status ServerFlags::Advise(const absl::Status& status) const {
  if (absl::IsDeadlineExceeded(status) && timeout_seconds_) {
    return absl::DeadlineExceededError(
        fmt::format("the work was not done within the --timeout of {:g} s", *timeout_seconds_));
  }
  if (absl::IsUnauthenticated(status)) {
    return absl::UnauthenticatedError(std::string(status.message()) +
                                      " (give your token with --token-file or in COTAIL_TOKEN)");
  }
  return status;
}

absl::Status CheckName(const std::string& name) {
  if (api::IsName(name)) return absl::OkStatus();
  return absl::InvalidArgumentError(std::string("must be ") + api::kNameRule);
}

Flags::Parser NameParser(std::string* name) {
  return [name](const std::string& text) { return CheckName(*name = text); };
}

}  // namespace cotail::cli
