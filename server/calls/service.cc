#include "server/calls/service.h"

#include <fmt/core.h>
#include <grpcpp/impl/rpc_service_method.h>
#include <grpcpp/support/method_handler.h>

#include <chrono>
#include <cmath>
#include <optional>
#include <random>

#include "server/backend.h"
#include "server/status/errors.h"
#include "server/status/macros.h"

namespace cotail::server {
namespace {

constexpr char kRequestIdHeader[] = "x-request-id";
// Percent-encoded, this many bytes still fit gRPC's 8 KiB of metadata.
constexpr std::size_t kMostErrorBytes = 2000;

std::string_view ReadHeader(const grpc::ServerContext& context, const char* name) {
  const auto found = context.client_metadata().find(name);
  if (found == context.client_metadata().end()) return {};
  return {found->second.data(), found->second.size()};
}

std::string RequestId(const grpc::ServerContext& context) {
  const std::string_view given = ReadHeader(context, kRequestIdHeader);
  const auto is_plain = [](char c) { return c > ' ' && c <= '~'; };
  if (!given.empty() && given.size() <= 128 && std::ranges::all_of(given, is_plain)) {
    return std::string(given);
  }
  thread_local std::random_device random;
  return fmt::format("{:08x}{:08x}", random(), random());
}

std::string PeerAddress(const grpc::ServerContext& context) {
  const std::string peer = context.peer();
  return peer.starts_with("ipv4:") ? peer.substr(5) : peer;
}

Log::Level LevelOf(const absl::Status& status) {
  if (absl::IsInternal(status) || absl::IsDataLoss(status) || absl::IsUnknown(status)) {
    return Log::Level::kError;
  }
  const bool turned_away = absl::IsResourceExhausted(status) || absl::IsUnavailable(status) ||
                           absl::IsUnauthenticated(status);
  return turned_away ? Log::Level::kWarn : Log::Level::kInfo;
}

}  // namespace

// gRPC's handler of a stream, with a GrpcCall that lasts until the status is sent.
class Service::Handler final : public grpc::internal::MethodHandler {
 public:
  Handler(Service& service, const Method& method) : service_(service), method_(method) {}

  void RunHandler(const HandlerParameter& parameter) override {
    std::optional<GrpcCall> call;
    const auto serve = [&](Service* service, grpc::ServerContext* context, RawStream* stream) {
      return service->Serve(method_, *context, call.emplace(service->backend_, *context, *stream));
    };
    grpc::internal::BidiStreamingHandler<Service, grpc::ByteBuffer, google::protobuf::Message>(
        serve, &service_)
        .RunHandler(parameter);
  }

 private:
  Service& service_;
  const Method& method_;
};

Service::Service(Backend& backend, Tokens tokens) : backend_(backend), tokens_(std::move(tokens)) {
  for (const Method& method : Methods()) {
    paths_.push_back(fmt::format("/{}/{}", DescribeService().full_name(), method.name));
    AddMethod(new grpc::internal::RpcServiceMethod(paths_.back().c_str(),
                                                   grpc::internal::RpcMethod::BIDI_STREAMING,
                                                   new Handler(*this, method)));
    backend_.metrics.DeclareMethod(method.name);
  }
}

grpc::Status Service::Serve(const Method& method, grpc::ServerContext& context, GrpcCall& call) {
  const auto start = std::chrono::steady_clock::now();
  const absl::Status status = CatchErrors([&]() -> absl::Status {
    COTAIL_ASSIGN_OR_RETURN(std::string tenant,
                            tokens_.Authenticate(ReadHeader(context, "authorization")));
    call.set_tenant(std::move(tenant));
    COTAIL_RETURN_IF_ERROR(backend_.traffic.CheckBefore(Traffic::State::kDraining));
    Traffic::Pass open;
    if (method.streams) {
      COTAIL_ASSIGN_OR_RETURN(open, backend_.traffic.OpenStream());
    }
    return method.handle(backend_, call);
  });
  call.ReleaseRequests();
  const double seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();

  const std::string id = RequestId(context);
  const std::string error = Shorten(MessageOf(status), kMostErrorBytes);
  context.AddTrailingMetadata(kRequestIdHeader, id);
  backend_.metrics.RecordCall(method.name, status, seconds);
  if (const Log::Level level = LevelOf(status); backend_.log.Shows(level)) {
    backend_.log.Write(level, "call",
                       {{"method", method.name},
                        {"status", absl::StatusCodeToString(status.code())},
                        {"duration_ms", std::round(seconds * 1e4) / 10},
                        {"request_id", id},
                        {"tenant", call.tenant()},
                        {"peer", PeerAddress(context)},
                        {"session", call.session()},
                        {"error", error}});
  }
  return {static_cast<grpc::StatusCode>(status.code()), error};
}

}  // namespace cotail::server
