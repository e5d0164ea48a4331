#include "server/calls/service.h"

#include <fmt/core.h>

#include <chrono>
#include <cmath>
#include <list>
#include <random>

#include "proto/api/options.h"
#include "proto/api/status_macros.h"
#include "proto/api/wire_errors.h"
#include "server/backend.h"
#include "server/status/errors.h"

namespace cotail::server {
namespace {

constexpr char kRequestIdHeader[] = "x-request-id";
// The message is sent percent-encoded, and twice more in the details. At this length, with a
// column's name, that still fits gRPC's 8 KiB of metadata.
constexpr std::size_t kMostErrorBytes = 900;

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
  if (RefusalOf(status) == Refusal::kSilent) return Log::Level::kInfo;  // Usual for a live feed.
  if (absl::IsInternal(status) || absl::IsDataLoss(status) || absl::IsUnknown(status)) {
    return Log::Level::kError;
  }
  const bool turned_away = absl::IsResourceExhausted(status) || absl::IsUnavailable(status) ||
                           absl::IsUnauthenticated(status);
  return turned_away ? Log::Level::kWarn : Log::Level::kInfo;
}

// With its advice, and short enough to send.
absl::Status ForCaller(const absl::Status& status) {
  if (status.ok()) return status;
  api::ErrorDetails details = api::DetailsOf(status);
  const std::string message = Shorten(MessageOf(status), kMostErrorBytes);
  const std::string advice = api::Advice(details.reason);
  details.fault =
      details.fault.empty() && !advice.empty() ? message : Shorten(details.fault, kMostErrorBytes);
  return api::WithDetails(status, details, message + advice);
}

}  // namespace

Service::Service(Backend& backend, Tokens tokens, grpc::ServerBuilder& builder)
    : backend_(backend), queue_(builder.AddCompletionQueue()) {
  SetTokens(std::move(tokens));
  builder.RegisterAsyncGenericService(&generic_);
  for (const Method& method : Methods()) backend_.metrics.DeclareMethod(method.name);
}

void Service::AcceptCalls() {
  std::list<std::future<void>> calls;
  for (auto stream = std::make_shared<RawStream>(); stream->Accept(generic_, *queue_);
       stream = std::make_shared<RawStream>()) {
    std::erase_if(calls, [](const std::future<void>& call) {
      return call.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
    });
    const absl::Status started = CatchErrors([&] {
      COTAIL_RETURN_IF_ERROR(CheckLimit(Refusal::kStreams, "the number of calls", calls.size() + 1,
                                        backend_.traffic.most_calls()));
      // The call lets go of its stream as it ends, since shutting down waits for that.
      calls.push_back(std::async(std::launch::async, [this, stream]() mutable {
        Serve(*std::exchange(stream, nullptr));
      }));
      return absl::OkStatus();
    });
    if (!started.ok()) stream->Finish(api::ToGrpc(started));
  }
}

void Service::SetTokens(Tokens tokens) {
  backend_.shares.set_tenants(tokens.CountTenants());
  const std::lock_guard lock(mutex_);
  tokens_ = std::make_shared<const Tokens>(std::move(tokens));
}

std::shared_ptr<const Tokens> Service::tokens() const {
  const std::lock_guard lock(mutex_);
  return tokens_;
}

absl::Status Service::Authenticate(const grpc::ServerContext& context, GrpcCall& call) const {
  const std::string_view header = ReadHeader(context, "authorization");
  std::shared_ptr<const Tokens> passed = tokens();
  COTAIL_ASSIGN_OR_RETURN(const std::string tenant, passed->Authenticate(header));
  call.Admit(tenant, [this, header, tenant, passed]() mutable {
    std::shared_ptr<const Tokens> current = tokens();
    if (current != passed && current->Authenticate(header).value_or("") != tenant) {
      return Refuse(Refusal::kUnauthenticated, "the token has been withdrawn");
    }
    passed = std::move(current);
    return absl::OkStatus();
  });
  return absl::OkStatus();
}

absl::Status Service::Handle(const Method& method, GrpcCall& call) {
  COTAIL_RETURN_IF_ERROR(backend_.traffic.CheckBefore(Traffic::State::kDraining));
  Traffic::Pass open;
  if (api::DescribeService().FindMethodByName(method.name)->server_streaming()) {
    COTAIL_ASSIGN_OR_RETURN(open, backend_.traffic.OpenStream(call.tenant()));
  }
  return method.handle(backend_, call);
}

void Service::Serve(RawStream& stream) {
  grpc::GenericServerContext& context = stream.context();
  const auto found = std::ranges::find(Methods(), context.method(), [](const Method& known) {
    return fmt::format("/{}/{}", api::DescribeService().full_name(), known.name);
  });
  if (found == Methods().end()) return stream.Finish({grpc::UNIMPLEMENTED, "no such method"});
  const Method& method = *found;
  const auto start = std::chrono::steady_clock::now();
  Traffic::Pass thread;
  GrpcCall call(backend_, stream);
  const absl::Status status = ForCaller(CatchErrors([&] {
    COTAIL_RETURN_IF_ERROR(Authenticate(context, call));
    COTAIL_ASSIGN_OR_RETURN(thread, backend_.traffic.OpenCall(call.tenant()));
    return Handle(method, call);
  }));
  call.ReleaseRequests();
  const double seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();

  const std::string id = RequestId(context);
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
                        {"error", MessageOf(status)}});
  }
  stream.Finish(api::ToGrpc(status));
}

}  // namespace cotail::server
