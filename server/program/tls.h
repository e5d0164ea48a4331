// TLS for a server whose certificates change while it runs.
#pragma once

#include <grpc/grpc_security.h>
#include <grpcpp/security/server_credentials.h>

#include <memory>
#include <mutex>
#include <optional>
#include <string>

namespace cotail::server {

// PEM text that has been checked.
struct Certificates {
  std::string chain;
  std::string key;
  std::string client_authority;  // Empty: clients need no certificate.
};

// gRPC's C++ credentials are either fixed or follow the files by themselves, unchecked. Its C
// interface asks before each handshake. It must outlive the server. Thread-safe.
class RenewableTls final : public grpc::ServerCredentials {
 public:
  explicit RenewableTls(Certificates first) : mutual_(!first.client_authority.empty()) {
    Renew(std::move(first));
  }

  // For the connections that are made from now on.
  void Renew(Certificates next);

 private:
  // What gRPC has not fetched yet.
  struct Pending {
    std::mutex mutex;
    std::optional<Certificates> certificates;
  };

  static grpc_ssl_certificate_config_reload_status Fetch(void* pending,
                                                         grpc_ssl_server_certificate_config** out);
  int AddPortToServer(const std::string& address, grpc_server* server) override;
  void SetAuthMetadataProcessor(const std::shared_ptr<grpc::AuthMetadataProcessor>&) override {}

  const bool mutual_;
  Pending pending_;
};

}  // namespace cotail::server
