#include "server/program/address.h"

#include <absl/strings/numbers.h>
#include <fmt/core.h>
#include <netdb.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#include <memory>
#include <system_error>

#include "api/status_macros.h"
#include "server/status/errors.h"

namespace cotail::server {
namespace {

using Resolved = std::unique_ptr<addrinfo, decltype(&freeaddrinfo)>;

absl::Status CannotListen(const Address& address, const std::string& cause) {
  return absl::UnavailableError(fmt::format("cannot listen on {}: {}", address.ToString(), cause));
}

absl::StatusOr<Resolved> Resolve(const Address& address) {
  std::string host = address.host;
  if (host.starts_with('[')) host = host.substr(1, host.size() - 2);
  const addrinfo hints{.ai_socktype = SOCK_STREAM};
  addrinfo* first = nullptr;
  const int code = getaddrinfo(host.c_str(), std::to_string(address.port).c_str(), &hints, &first);
  if (code != 0) return CannotListen(address, gai_strerror(code));
  return Resolved(first, freeaddrinfo);
}

bool IsLoopbackSocket(const sockaddr* socket) {
  if (socket->sa_family == AF_INET6) {
    return IN6_IS_ADDR_LOOPBACK(&reinterpret_cast<const sockaddr_in6*>(socket)->sin6_addr);
  }
  return ntohl(reinterpret_cast<const sockaddr_in*>(socket)->sin_addr.s_addr) >> 24U == 127;
}

// Returns errno, or 0.
int TryBinding(const addrinfo& place) {
  const int descriptor = socket(place.ai_family, SOCK_STREAM, 0);
  if (descriptor < 0) return errno;
  const int yes = 1;
  setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
  const int error = bind(descriptor, place.ai_addr, place.ai_addrlen) == 0 ? 0 : errno;
  close(descriptor);
  return error;
}

}  // namespace

absl::StatusOr<Address> Address::Parse(const std::string& text) {
  const std::size_t colon = text.rfind(':');
  Address address{.host = text.substr(0, colon)};
  const std::string& host = address.host;
  const bool is_host = host.starts_with('[') ? host.ends_with(']')
                                             : !host.empty() && host.find(':') == std::string::npos;
  if (is_host && colon != std::string::npos &&
      absl::SimpleAtoi(text.substr(colon + 1), &address.port) && address.port >= 0 &&
      address.port <= 65535) {
    return address;
  }
  return Invalid("the address", Quote(text), "HOST:PORT, such as 127.0.0.1:50051 or [::]:50051");
}

std::string Address::ToString() const { return fmt::format("{}:{}", host, port); }

absl::StatusOr<bool> Address::IsLoopback() const {
  COTAIL_ASSIGN_OR_RETURN(const Resolved resolved, Resolve(*this));
  for (const addrinfo* place = resolved.get(); place != nullptr; place = place->ai_next) {
    if (!IsLoopbackSocket(place->ai_addr)) return false;
  }
  return true;
}

absl::Status Address::CheckFree() const {
  COTAIL_ASSIGN_OR_RETURN(const Resolved resolved, Resolve(*this));
  // A name may also resolve to a family that this machine lacks, so one success will do.
  int error = 0;
  bool bound = false;
  for (const addrinfo* place = resolved.get(); place != nullptr; place = place->ai_next) {
    error = TryBinding(*place);
    if (error == EADDRINUSE) return CannotListen(*this, "the port is already in use");
    bound |= error == 0;
  }
  return bound ? absl::OkStatus() : CannotListen(*this, std::generic_category().message(error));
}

}  // namespace cotail::server
