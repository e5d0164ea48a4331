#pragma once

#include <string>

namespace cotail::api {

inline constexpr char kDefaultListen[] = "127.0.0.1:50051";

// Where a server that listens on `listen` with TLS also answers health checks, and nothing else, in
// plain text. It is in reach of the server's own machine or container alone, and is no file.
inline std::string HealthSocket(const std::string& listen) {
  return "unix-abstract:cotail-health-" + listen;
}

}  // namespace cotail::api
