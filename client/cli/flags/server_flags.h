#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "client/cli/flags/flags.h"
#include "cotail/client/client.h"

namespace cotail::cli {

// Which server to call, and how.
class ServerFlags {
 public:
  // `purpose` is the help of --server.
  void Declare(Flags& flags, const std::string& purpose);

  bool is_remote() const { return !address_.empty(); }
  bool uses_tls() const {
    return tls_ || !(tls_files_.ca_file + tls_files_.cert_file + tls_files_.server_name).empty();
  }
  // A usage error unless there is a server. `what` needs it.
  absl::Status Require(const std::string& what) const;
  // Connects to the remote server.
  absl::StatusOr<client::Client> Connect() const;

  // With the deadline of --timeout, progress on the terminal, and cancellation on Ctrl-C.
  client::CallOptions Call() const;
  // Adds what to do about an error that these flags can mend.
  absl::Status Advise(const absl::Status& status) const;

  const std::string& address() const { return address_; }
  void DefaultTo(const std::string& address, double timeout_seconds);

 private:
  std::string address_;
  std::string token_file_;
  bool tls_ = false;
  client::TlsOptions tls_files_;
  std::optional<double> timeout_seconds_;
  double retry_seconds_ = 60;
  std::chrono::system_clock::time_point start_ = std::chrono::system_clock::now();
};

// Takes the name of a session or a fit.
Flags::Parser NameParser(std::string* name);
absl::Status CheckName(const std::string& name);

}  // namespace cotail::cli
