#include "server/program/tls.h"

#include <grpc/grpc.h>

#include <utility>

namespace cotail::server {

void RenewableTls::Renew(Certificates next) {
  const std::lock_guard lock(pending_.mutex);
  pending_.certificates = std::move(next);
}

grpc_ssl_certificate_config_reload_status RenewableTls::Fetch(
    void* pending, grpc_ssl_server_certificate_config** out) {
  auto& [mutex, certificates] = *static_cast<Pending*>(pending);
  const std::lock_guard lock(mutex);
  const std::optional<Certificates> next = std::exchange(certificates, std::nullopt);
  if (!next) return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_UNCHANGED;
  const grpc_ssl_pem_key_cert_pair pair{next->key.c_str(), next->chain.c_str()};
  // gRPC insists on an authority even where it asks no client for a certificate.
  const std::string& authority =
      next->client_authority.empty() ? next->chain : next->client_authority;
  *out = grpc_ssl_server_certificate_config_create(authority.c_str(), &pair, 1);
  return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
}

int RenewableTls::AddPortToServer(const std::string& address, grpc_server* server) {
  grpc_server_credentials* credentials = grpc_ssl_server_credentials_create_with_options(
      grpc_ssl_server_credentials_create_options_using_config_fetcher(
          mutual_ ? GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY
                  : GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE,
          Fetch, &pending_));
  const int port = grpc_server_add_http2_port(server, address.c_str(), credentials);
  grpc_server_credentials_release(credentials);
  return port;
}

}  // namespace cotail::server
