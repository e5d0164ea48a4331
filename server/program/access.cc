#include "server/program/access.h"

#include <fmt/core.h>
#include <grpc/grpc.h>
#include <grpc/grpc_security.h>
#include <grpcpp/security/server_credentials.h>
#include <openssl/err.h>
#include <openssl/pem.h>

#include <cerrno>
#include <fstream>
#include <memory>
#include <mutex>
#include <optional>
#include <sstream>
#include <string>
#include <system_error>
#include <utility>
#include <vector>

#include "proto/api/status_macros.h"
#include "server/status/errors.h"

namespace cotail::server {

// PEM text that has been checked.
struct Certificates {
  std::string chain;
  std::string key;
  std::string client_authority;  // Empty: clients need no certificate.
};

namespace {

absl::Status FileFault(const char* flag, const std::string& path, const std::string& cause) {
  return absl::InvalidArgumentError(fmt::format("{} {}: {}", flag, path, cause));
}

absl::StatusOr<std::string> ReadSecretFile(const char* flag, const std::string& path) {
  std::string text(std::size_t{16} << 20U, '\0');
  std::ifstream file(path, std::ios::binary);
  file.read(text.data(), std::ssize(text));
  if (file) return FileFault(flag, path, "the file is larger than 16 MiB");
  if (!file.eof()) return FileFault(flag, path, std::generic_category().message(errno));
  return text.substr(0, file.gcount());
}

std::shared_ptr<BIO> OpenText(const std::string& text) {
  return {BIO_new_mem_buf(text.data(), std::ssize(text)), BIO_free};
}

int GiveNoPassphrase(char*, int, int, void*) { return -1; }

// Those of a file, which must all be whole: it may have been read while it was written.
absl::StatusOr<std::vector<std::shared_ptr<X509>>> ParseCertificates(const char* flag,
                                                                     const std::string& path,
                                                                     const std::string& text) {
  std::vector<std::shared_ptr<X509>> found;
  const std::shared_ptr<BIO> source = OpenText(text);
  while (X509* next = PEM_read_bio_X509(source.get(), nullptr, GiveNoPassphrase, nullptr)) {
    found.emplace_back(next, X509_free);
  }
  const bool at_end = ERR_GET_REASON(ERR_peek_last_error()) == PEM_R_NO_START_LINE;
  ERR_clear_error();
  if (found.empty()) return FileFault(flag, path, "it holds no PEM certificate");
  if (at_end) return found;
  return FileFault(flag, path, fmt::format("its certificate {} is damaged", found.size() + 1));
}

// Checks the files itself, since gRPC would only fail to start, or keep the old ones in silence.
absl::StatusOr<Certificates> ReadTls(const Flags& flags) {
  Certificates pem;
  COTAIL_ASSIGN_OR_RETURN(pem.chain, ReadSecretFile("--tls-cert", flags.tls_cert));
  COTAIL_ASSIGN_OR_RETURN(pem.key, ReadSecretFile("--tls-key", flags.tls_key));
  COTAIL_ASSIGN_OR_RETURN(const auto chain,
                          ParseCertificates("--tls-cert", flags.tls_cert, pem.chain));
  const std::shared_ptr<EVP_PKEY> key(
      PEM_read_bio_PrivateKey(OpenText(pem.key).get(), nullptr, GiveNoPassphrase, nullptr),
      EVP_PKEY_free);
  if (!key || X509_check_private_key(chain.front().get(), key.get()) != 1) {
    return FileFault("--tls-key", flags.tls_key, "it is not the certificate's unencrypted PEM key");
  }
  if (flags.tls_client_ca.empty()) return pem;
  COTAIL_ASSIGN_OR_RETURN(pem.client_authority,
                          ReadSecretFile("--tls-client-ca", flags.tls_client_ca));
  COTAIL_RETURN_IF_ERROR(
      ParseCertificates("--tls-client-ca", flags.tls_client_ca, pem.client_authority).status());
  return pem;
}

absl::StatusOr<Tokens> ReadTokens(const std::string& path) {
  if (path.empty()) return Tokens();
  COTAIL_ASSIGN_OR_RETURN(const std::string text, ReadSecretFile("--token-file", path));
  std::istringstream lines(text);
  absl::StatusOr<Tokens> tokens = Tokens::Parse(lines);
  if (tokens.ok()) return tokens;
  return FileFault("--token-file", path, MessageOf(tokens.status()));
}

}  // namespace

// gRPC's C++ credentials are either fixed or follow the files by themselves, unchecked. Its C
// interface asks before each handshake. It must outlive the server. Thread-safe.
class RenewableTls final : public grpc::ServerCredentials {
 public:
  explicit RenewableTls(Certificates first)
      : mutual_(!first.client_authority.empty()), pending_(std::move(first)) {}

  // For the connections that are made from now on.
  void Renew(Certificates next) {
    const std::lock_guard lock(mutex_);
    pending_ = std::move(next);
  }

 private:
  static grpc_ssl_certificate_config_reload_status Fetch(void* self,
                                                         grpc_ssl_server_certificate_config** out) {
    auto& tls = *static_cast<RenewableTls*>(self);
    const std::lock_guard lock(tls.mutex_);
    const std::optional<Certificates> next = std::exchange(tls.pending_, std::nullopt);
    if (!next) return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_UNCHANGED;
    const grpc_ssl_pem_key_cert_pair pair{next->key.c_str(), next->chain.c_str()};
    // gRPC insists on an authority even where it asks no client for a certificate.
    const std::string& authority =
        next->client_authority.empty() ? next->chain : next->client_authority;
    *out = grpc_ssl_server_certificate_config_create(authority.c_str(), &pair, 1);
    return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
  }

  int AddPortToServer(const std::string& address, grpc_server* server) override {
    grpc_server_credentials* credentials = grpc_ssl_server_credentials_create_with_options(
        grpc_ssl_server_credentials_create_options_using_config_fetcher(
            mutual_ ? GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY
                    : GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE,
            Fetch, this));
    const int port = grpc_server_add_http2_port(server, address.c_str(), credentials);
    grpc_server_credentials_release(credentials);
    return port;
  }

  void SetAuthMetadataProcessor(const std::shared_ptr<grpc::AuthMetadataProcessor>&) override {}

  const bool mutual_;
  std::mutex mutex_;
  std::optional<Certificates> pending_;  // What gRPC has not fetched yet.
};

absl::Status Access::Reload(Host& host) {
  COTAIL_ASSIGN_OR_RETURN(Tokens tokens, ReadTokens(flags_.token_file));
  if (tls_) {
    COTAIL_ASSIGN_OR_RETURN(Certificates certificates, ReadTls(flags_));
    tls_->Renew(std::move(certificates));
  }
  host.SetTokens(std::move(tokens));
  return absl::OkStatus();
}

absl::Status Access::SetUp(Host::Options& options) {
  COTAIL_ASSIGN_OR_RETURN(options.tokens, ReadTokens(flags_.token_file));
  options.credentials = grpc::InsecureServerCredentials();
  if (!flags_.tls_cert.empty()) {
    COTAIL_ASSIGN_OR_RETURN(Certificates certificates, ReadTls(flags_));
    options.credentials = tls_ = std::make_shared<RenewableTls>(std::move(certificates));
  }
  COTAIL_ASSIGN_OR_RETURN(const bool loopback, flags_.listen.IsLoopback());
  if (loopback || !flags_.tls_client_ca.empty()) return absl::OkStatus();
  if (options.tokens.required()) {
    if (flags_.tls_cert.empty()) {
      options.log.Write(Log::Level::kWarn, "without TLS, tokens cross the network in the clear");
    }
  } else if (flags_.allow_unauthenticated) {
    options.log.Write(Log::Level::kWarn, "whoever reaches the port can read and delete sessions");
  } else {
    return absl::FailedPreconditionError(
        fmt::format("refusing to listen on {} without authentication: give --token-file or "
                    "--tls-client-ca, or else --allow-unauthenticated",
                    flags_.listen.ToString()));
  }
  return absl::OkStatus();
}

}  // namespace cotail::server
