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

#include "proto/api/status_macros.h"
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

// The socket, or -1 with errno set.
int Bind(const addrinfo& place) {
  const int descriptor = socket(place.ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  if (descriptor < 0) return -1;
  const int yes = 1;
  const int no = 0;
  setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
  // As for gRPC, [::] takes IPv4 too.
  setsockopt(descriptor, IPPROTO_IPV6, IPV6_V6ONLY, &no, sizeof no);
  if (bind(descriptor, place.ai_addr, place.ai_addrlen) == 0) return descriptor;
  const int error = errno;
  close(descriptor);
  errno = error;
  return -1;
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
  return Invalid("the address", Quoted(text), "HOST:PORT, such as 127.0.0.1:50051 or [::]:50051");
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
    const int descriptor = Bind(*place);
    error = descriptor < 0 ? errno : 0;
    if (descriptor >= 0) close(descriptor);
    if (error == EADDRINUSE) return CannotListen(*this, "the port is already in use");
    bound |= error == 0;
  }
  return bound ? absl::OkStatus() : CannotListen(*this, std::generic_category().message(error));
}

absl::StatusOr<int> Address::Listen() {
  COTAIL_ASSIGN_OR_RETURN(const Resolved resolved, Resolve(*this));
  int descriptor = -1;
  // IPv4 first, which is where a name such as localhost is most often looked for.
  for (const int family : {AF_INET, AF_INET6}) {
    for (const addrinfo* place = resolved.get(); place != nullptr; place = place->ai_next) {
      if (descriptor < 0 && place->ai_family == family) descriptor = Bind(*place);
    }
  }
  sockaddr_in6 bound{};  // Both families have their port in the same place.
  socklen_t size = sizeof bound;
  if (descriptor < 0 || listen(descriptor, SOMAXCONN) != 0 ||
      getsockname(descriptor, reinterpret_cast<sockaddr*>(&bound), &size) != 0) {
    return CannotListen(*this, std::generic_category().message(errno));
  }
  port = ntohs(bound.sin6_port);
  return descriptor;
}

}  // namespace cotail::server
