// Reaching a server: credentials, the channel and the health check.

#include <google/protobuf/wrappers.pb.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/raw_stream.h"
#include "cotail/client/client.h"
#include "proto/api/status_macros.h"

namespace cotail::client {
namespace {

absl::StatusOr<std::string> ReadCredential(const std::string& path) {
  constexpr std::size_t kLargest = std::size_t{1} << 20;
  std::string text(kLargest, '\0');
  std::ifstream file(path, std::ios::binary);
  if (file) file.read(text.data(), kLargest);
  if (!file.eof()) {
    return absl::FailedPreconditionError(
        absl::StrCat("cannot read ", path, ": ", file ? "it is over 1 MiB" : std::strerror(errno)));
  }
  return text.substr(0, file.gcount());
}

absl::Status ReadPem(const std::string& path, const std::string& kind, std::string* pem) {
  if (path.empty()) return absl::OkStatus();
  COTAIL_ASSIGN_OR_RETURN(*pem, ReadCredential(path));
  if (!absl::StrContains(*pem, absl::AsciiStrToUpper(kind) + "-----")) {
    return absl::FailedPreconditionError(absl::StrCat(path, " holds no ", kind, " in PEM form"));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::shared_ptr<grpc::ChannelCredentials>> Credentials(
    const std::optional<TlsOptions>& tls) {
  if (!tls) return grpc::InsecureChannelCredentials();
  if (tls->cert_file.empty() != tls->key_file.empty()) {
    return absl::InvalidArgumentError("mutual TLS needs both a certificate and its key");
  }
  grpc::SslCredentialsOptions pem;
  COTAIL_RETURN_IF_ERROR(ReadPem(tls->ca_file, "certificate", &pem.pem_root_certs));
  COTAIL_RETURN_IF_ERROR(ReadPem(tls->cert_file, "certificate", &pem.pem_cert_chain));
  COTAIL_RETURN_IF_ERROR(ReadPem(tls->key_file, "private key", &pem.pem_private_key));
  return grpc::SslCredentials(pem);
}

grpc::ChannelArguments ChannelSettings(const ConnectOptions& options) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  // Notices a peer that vanished during a long, quiet call.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 30'000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 20'000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1000);
  // A new client does not inherit the failed connections of an earlier one.
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetInt(GRPC_ARG_SERVICE_CONFIG_DISABLE_RESOLUTION, 1);
  if (options.tls && !options.tls->server_name.empty()) {
    arguments.SetSslTargetNameOverride(options.tls->server_name);
  }
  return arguments;
}

// Debian ships no stubs for grpc.health.v1. On the wire its request is one string and its reply
// one number, as are these wrappers.
absl::StatusOr<bool> IsServing(const Connection& connection, const CallOptions& call) {
  constexpr int kServing = 1;
  google::protobuf::StringValue service;
  service.set_value(v1::CotailService::service_full_name());
  google::protobuf::Int32Value state;
  Attempt attempt(connection, "", call);
  RawStream<decltype(state), decltype(service)> stream(connection, "/grpc.health.v1.Health/Check",
                                                       attempt);
  stream.Write(service);
  stream.WritesDone();
  stream.Read(&state);
  COTAIL_RETURN_IF_ERROR(FromGrpc(stream.Finish()));
  return state.value() == kServing;
}

// Whether somebody took the connection and then dropped it.
bool WasDropped(const absl::Status& failure) {
  return std::ranges::any_of(
      std::array{"Socket closed", "reset by peer", "Broken pipe", "andshake"},
      [&](const char* words) { return absl::StrContains(failure.message(), words); });
}

// gRPC's account of a failed connection, in plain words where it is a usual one.
std::string WhyUnreachable(const absl::Status& failure, bool tls) {
  const auto says = [&](const char* words) { return absl::StrContains(failure.message(), words); };
  if (says("Connection refused")) return "connection refused; is cotail-server running there?";
  if (says("DNS resolution failed")) return "no such host";
  if (says("Peer name")) return "its certificate is for another name";
  if (tls && says("empty address list")) {
    return "TLS could not be set up; check the TLS files or, without --tls-ca, install "
           "ca-certificates";
  }
  if (says("lame") || says("secure client channel")) {
    return "the address or the TLS files are not valid";
  }
  if (says("andshake")) {
    return "the TLS handshake failed; does it use TLS, and is its certificate trusted here?";
  }
  if (WasDropped(failure)) {
    return tls ? "it closed the connection; does it need a client certificate?"
               : "it closed the connection; does it need TLS?";
  }
  return std::string(failure.message());
}

}  // namespace

absl::StatusOr<std::string> ReadTokenFile(const std::string& path) {
  absl::StatusOr<std::string> token = ReadCredential(path);
  if (!token.ok()) return token;
  absl::StripAsciiWhitespace(&*token);
  if (token->empty() || token->find_first_of(" \t\r\n") != std::string::npos) {
    return absl::FailedPreconditionError(path + " must hold one token and nothing else");
  }
  return token;
}

Client::Client(std::shared_ptr<const Connection> connection) : connection_(std::move(connection)) {}

absl::StatusOr<Client> Client::Connect(const std::string& address, const ConnectOptions& options) {
  return Connect(address, options, {});
}

absl::StatusOr<Client> Client::Connect(const std::string& address, const ConnectOptions& options,
                                       const CallOptions& call) {
  if (!FitsInHeader(options.token)) {
    return absl::InvalidArgumentError("a token is at most 4096 characters of printable ASCII");
  }
  COTAIL_ASSIGN_OR_RETURN(const auto credentials, Credentials(options.tls));
  // A new channel each time, as one that has failed repeats its error without trying.
  const auto open = [&] {
    return std::make_shared<const Connection>(
        grpc::CreateCustomChannel(address, credentials, ChannelSettings(options)), options.token,
        options.retry);
  };
  auto connection = open();
  const auto first = connection;
  Backoff backoff(*first, call);
  // A server that dies drops one connection and then refuses some. One that wants TLS drops all.
  constexpr int kMostDropsInARow = 3;
  bool was_there = false;
  for (int drops = 0;; connection = open()) {
    const absl::Status answer =
        IsServing(*connection,
                  {.deadline = std::chrono::system_clock::now() + options.connect_timeout})
            .status();
    // Any answer shows that somebody is there. If it is a proxy whose replicas are down, the calls'
    // retries deal with that.
    if (answer.ok() || connection->channel()->GetState(false) == GRPC_CHANNEL_READY) {
      return Client(std::move(connection));
    }
    drops = WasDropped(answer) ? drops + 1 : 0;
    was_there = was_there || drops > 0;
    const std::string why =
        absl::IsDeadlineExceeded(answer)
            ? absl::StrCat("no answer within ", options.connect_timeout.count() / 1000.0, " s")
            : WhyUnreachable(answer, options.tls.has_value());
    if (!was_there || drops == kMostDropsInARow ||
        !backoff.After(absl::UnavailableError(why)).ok()) {
      return absl::UnavailableError(
          absl::StrCat("cannot reach the server at ", address, ": ", why));
    }
  }
}

Client Client::InProcess(std::shared_ptr<grpc::Channel> channel) {
  return Client(std::make_shared<const Connection>(
      std::move(channel), "", RetryPolicy{.patience = std::chrono::milliseconds(0)}));
}

absl::Status Client::CheckHealth(const CallOptions& call) const {
  COTAIL_ASSIGN_OR_RETURN(const bool serving, IsServing(*connection_, call));
  if (serving) return absl::OkStatus();
  return absl::UnavailableError(
      "the server is not serving: it is shutting down, or its store is out of reach");
}

}  // namespace cotail::client
