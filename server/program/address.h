#pragma once

#include <absl/status/statusor.h>

#include <string>

namespace cotail::server {

// Where to listen.
struct Address {
  std::string host;  // An IPv6 address keeps its brackets.
  int port = 0;

  static absl::StatusOr<Address> Parse(const std::string& text);
  std::string ToString() const;

  // Whether all that the host resolves to is this machine's loopback.
  absl::StatusOr<bool> IsLoopback() const;
  // Binds the port for a moment, since the libraries that listen do not say why they cannot.
  absl::Status CheckFree() const;
  // A socket that listens at the first of the host's addresses that it can. Fills in a port of 0.
  absl::StatusOr<int> Listen();
};

}  // namespace cotail::server
