#include "server/program/access.h"

#include <fmt/core.h>
#include <grpcpp/security/server_credentials.h>
#include <openssl/pem.h>

#include <cerrno>
#include <fstream>
#include <memory>
#include <sstream>
#include <system_error>

#include "api/status_macros.h"
#include "server/status/errors.h"

namespace cotail::server {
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

// Null if `text` holds no such object, or only one that needs a passphrase.
template <typename Object>
std::shared_ptr<Object> ParsePem(const std::string& text,
                                 Object* (*read)(BIO*, Object**, pem_password_cb*, void*),
                                 void (*release)(Object*)) {
  const std::shared_ptr<BIO> source(BIO_new_mem_buf(text.data(), std::ssize(text)), BIO_free);
  return {read(
              source.get(), nullptr, [](char*, int, int, void*) { return -1; }, nullptr),
          release};
}

// Checks the files itself, since gRPC would only fail to start.
absl::StatusOr<std::shared_ptr<grpc::ServerCredentials>> ReadTls(const Flags& flags) {
  constexpr char kNoCertificate[] = "it holds no PEM certificate";
  COTAIL_ASSIGN_OR_RETURN(const std::string chain, ReadSecretFile("--tls-cert", flags.tls_cert));
  COTAIL_ASSIGN_OR_RETURN(const std::string key, ReadSecretFile("--tls-key", flags.tls_key));
  const auto certificate = ParsePem(chain, PEM_read_bio_X509, X509_free);
  if (!certificate) return FileFault("--tls-cert", flags.tls_cert, kNoCertificate);
  const auto parsed_key = ParsePem(key, PEM_read_bio_PrivateKey, EVP_PKEY_free);
  if (!parsed_key || X509_check_private_key(certificate.get(), parsed_key.get()) != 1) {
    return FileFault("--tls-key", flags.tls_key, "it is not the certificate's unencrypted PEM key");
  }
  grpc::SslServerCredentialsOptions tls;
  tls.pem_key_cert_pairs.push_back({key, chain});
  if (!flags.tls_client_ca.empty()) {
    tls.client_certificate_request = GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY;
    COTAIL_ASSIGN_OR_RETURN(tls.pem_root_certs,
                            ReadSecretFile("--tls-client-ca", flags.tls_client_ca));
    if (!ParsePem(tls.pem_root_certs, PEM_read_bio_X509, X509_free)) {
      return FileFault("--tls-client-ca", flags.tls_client_ca, kNoCertificate);
    }
  }
  return grpc::SslServerCredentials(tls);
}

absl::StatusOr<Tokens> ReadTokens(const std::string& path) {
  COTAIL_ASSIGN_OR_RETURN(const std::string text, ReadSecretFile("--token-file", path));
  std::istringstream lines(text);
  absl::StatusOr<Tokens> tokens = Tokens::Parse(lines);
  if (tokens.ok()) return tokens;
  return FileFault("--token-file", path, MessageOf(tokens.status()));
}

}  // namespace

absl::Status SetUpAccess(const Flags& flags, Host::Options& options) {
  if (!flags.token_file.empty()) {
    COTAIL_ASSIGN_OR_RETURN(options.tokens, ReadTokens(flags.token_file));
  }
  options.credentials = grpc::InsecureServerCredentials();
  if (!flags.tls_cert.empty()) {
    COTAIL_ASSIGN_OR_RETURN(options.credentials, ReadTls(flags));
  }
  COTAIL_ASSIGN_OR_RETURN(const bool loopback, flags.listen.IsLoopback());
  if (loopback || !flags.tls_client_ca.empty()) return absl::OkStatus();
  if (options.tokens.required()) {
    if (flags.tls_cert.empty()) {
      options.log.Write(Log::Level::kWarn, "without TLS, tokens cross the network in the clear");
    }
  } else if (flags.allow_unauthenticated) {
    options.log.Write(Log::Level::kWarn, "whoever reaches the port can read and delete sessions");
  } else {
    return absl::FailedPreconditionError(
        fmt::format("refusing to listen on {} without authentication: give --token-file or "
                    "--tls-client-ca, or else --allow-unauthenticated",
                    flags.listen.ToString()));
  }
  return absl::OkStatus();
}

}  // namespace cotail::server
