#include "server/host.h"

#include <fmt/core.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <algorithm>
#include <thread>

#include "cotail/v1/cotail.grpc.pb.h"
#include "proto/api/options.h"
#include "server/backend.h"
#include "server/calls/service.h"

namespace cotail::server {
namespace {

constexpr std::chrono::minutes kIdleInCache(10);

void Configure(const Limits& limits, grpc::ServerBuilder& builder) {
  // gRPC takes in a whole message before it looks at its size, so leave a near
  // miss to GrpcCall, which can name the flag and count it.
  builder.SetMaxReceiveMessageSize(static_cast<int>(std::min<std::size_t>(
      std::max(2 * limits.message_bytes, std::size_t{32} << 20U), INT32_MAX)));
  grpc::ResourceQuota quota;
  quota.Resize(std::max(limits.memory_bytes / 4, 4 * limits.message_bytes));
  builder.SetResourceQuota(quota);
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // Finds callers that vanished, whose streams would stay open for ever.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 5'000);
}

void SetReady(grpc::Server& server, bool ready) {
  if (grpc::HealthCheckServiceInterface* health = server.GetHealthCheckService()) {
    health->SetServingStatus("", ready);
    health->SetServingStatus(api::DescribeService().full_name(), ready);
    health->SetServingStatus("liveness", true);
  }
}

}  // namespace

Host::Host() = default;

absl::StatusOr<std::unique_ptr<Host>> Host::Start(std::shared_ptr<Store> store, Options options) {
  std::unique_ptr<Host> host(new Host());
  host->backend_ = std::make_unique<Backend>(std::move(store), options.limits, options.log);
  grpc::EnableDefaultHealthCheckService(options.health);
  grpc::ServerBuilder builder;
  Configure(options.limits, builder);
  host->service_ = std::make_unique<Service>(*host->backend_, std::move(options.tokens), builder);
  if (!options.address.empty()) {
    // Reflection lists only registered services. No call is for this host, so none reaches it.
    host->listed_ = std::make_unique<v1::CotailService::Service>();
    builder.RegisterService("reflection.invalid", host->listed_.get());
    builder.AddListeningPort(options.address, options.credentials, &host->port_);
  }
  host->server_ = builder.BuildAndStart();
  if (!host->server_) {
    return absl::UnavailableError(fmt::format("cannot listen on {}", options.address));
  }
  host->service_->Start();
  SetReady(*host->server_, true);
  return host;
}

Host::~Host() {
  if (!server_) return;
  backend_->traffic.Advance(Traffic::State::kStopping);
  server_->Shutdown(std::chrono::system_clock::now());
  if (health_server_) health_server_->Shutdown(std::chrono::system_clock::now());
  service_->Wait();
}

std::shared_ptr<grpc::Channel> Host::InProcessChannel() { return server_->InProcessChannel({}); }

void Host::Maintain() {
  backend_->CheckStore();
  UpdateHealth();
  backend_->cache.DropIdle(kIdleInCache);
}

void Host::UpdateHealth() {
  const std::lock_guard lock(health_mutex_);
  const bool ready = backend_->IsStoreUp();
  SetReady(*server_, ready);
  if (health_server_) {
    SetReady(*health_server_,
             ready && backend_->traffic.CheckBefore(Traffic::State::kDraining).ok());
  }
}

bool Host::ServeHealthAt(const std::string& address) {
  grpc::ServerBuilder builder;
  builder.AddListeningPort(address, grpc::InsecureServerCredentials());
  const std::lock_guard lock(health_mutex_);
  health_server_ = builder.BuildAndStart();
  if (health_server_) SetReady(*health_server_, backend_->IsStoreUp());
  return health_server_ != nullptr;
}

void Host::SetTokens(Tokens tokens) { service_->SetTokens(std::move(tokens)); }

void Host::Drain(std::chrono::steady_clock::time_point deadline, absl::FunctionRef<bool()> hurry) {
  backend_->traffic.Advance(Traffic::State::kDraining);
  // From here on, health is NOT_SERVING whatever Maintain finds.
  if (auto* health = server_->GetHealthCheckService()) health->Shutdown();
  UpdateHealth();
  while (backend_->traffic.working() > 0 && std::chrono::steady_clock::now() < deadline &&
         !hurry()) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  backend_->traffic.Advance(Traffic::State::kStopping);
  // Time for interrupted jobs to say why, and for last replies to leave.
  server_->Shutdown(std::chrono::system_clock::now() + std::chrono::milliseconds(500));
  service_->Wait();
}

}  // namespace cotail::server
