#include "tests/client/flaky_server.h"

#include <grpcpp/server_builder.h>

#include <chrono>
#include <stdexcept>
#include <thread>
#include <utility>

namespace cotail::client {

class FlakyServer::Relay : public v1::CotailService::Service {
 public:
  explicit Relay(FlakyServer& owner)
      : owner_(owner), stub_(v1::CotailService::NewStub(owner.real_channel())) {}

#define COTAIL_RELAY_UNARY(Name)                                                    \
  grpc::Status Name(grpc::ServerContext* context, const v1::Name##Request* request, \
                    v1::Name##Response* response) override {                        \
    const Fault fault = owner_.Admit(*context);                                     \
    if (fault.replies == 0) return Failure(fault);                                  \
    grpc::ClientContext onward;                                                     \
    const grpc::Status status = stub_->Name(&onward, *request, response);           \
    return fault.replies == 1 ? Failure(fault) : status;                            \
  }
  COTAIL_RELAY_UNARY(CreateSession)
  COTAIL_RELAY_UNARY(GetSession)
  COTAIL_RELAY_UNARY(UpdateSession)
  COTAIL_RELAY_UNARY(DeleteSession)
  COTAIL_RELAY_UNARY(GetWriter)
  COTAIL_RELAY_UNARY(GetFit)
#undef COTAIL_RELAY_UNARY

  grpc::Status AppendObservations(
      grpc::ServerContext* context,
      grpc::ServerReaderWriter<v1::AppendObservationsResponse, v1::AppendObservationsRequest>*
          stream) override {
    return TwoWay(*context, *stream, &v1::CotailService::Stub::AppendObservations);
  }

  grpc::Status Score(
      grpc::ServerContext* context,
      grpc::ServerReaderWriter<v1::ScoreResponse, v1::ScoreRequest>* stream) override {
    return TwoWay(*context, *stream, &v1::CotailService::Stub::Score);
  }

  grpc::Status Cluster(grpc::ServerContext* context, const v1::ClusterRequest* request,
                       grpc::ServerWriter<v1::ClusterResponse>* stream) override {
    Fault fault = owner_.Admit(*context);
    if (fault.replies == 0 || !AwaitRelease(*context)) return Failure(fault);
    grpc::ClientContext onward;
    const auto real = stub_->Cluster(&onward, *request);
    for (v1::ClusterResponse part; real->Read(&part); stream->Write(part)) {
      if (!part.has_progress() && --fault.replies == 0) return Abandon(onward, *real, fault);
    }
    return real->Finish();
  }

  grpc::Status ExportRows(grpc::ServerContext* context, const v1::ExportRowsRequest* request,
                          grpc::ServerWriter<v1::ExportRowsResponse>* stream) override {
    Fault fault = owner_.Admit(*context);
    grpc::ClientContext onward;
    const auto real = stub_->ExportRows(&onward, *request);
    for (v1::ExportRowsResponse part; real->Read(&part); stream->Write(part)) {
      if (--fault.replies == 0) return Abandon(onward, *real, fault);
    }
    return real->Finish();
  }

 private:
  static grpc::Status Failure(const Fault& fault) { return {fault.code, "a planned fault"}; }

  template <typename Stream>
  static grpc::Status Abandon(grpc::ClientContext& onward, Stream& real, const Fault& fault) {
    onward.TryCancel();
    real.Finish();
    return Failure(fault);
  }

  bool AwaitRelease(const grpc::ServerContext& context) const {
    while (owner_.stalled && !context.IsCancelled()) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    return !context.IsCancelled();
  }

  // For requests that get one reply each.
  template <typename Request, typename Response>
  grpc::Status TwoWay(const grpc::ServerContext& context,
                      grpc::ServerReaderWriter<Response, Request>& stream,
                      std::unique_ptr<grpc::ClientReaderWriter<Request, Response>> (
                          v1::CotailService::Stub::*method)(grpc::ClientContext*)) {
    Fault fault = owner_.Admit(context);
    if (fault.replies == 0 || !AwaitRelease(context)) return Failure(fault);
    grpc::ClientContext onward;
    const auto real = (*stub_.*method)(&onward);
    Request request;
    for (Response reply; stream.Read(&request) && real->Write(request) && real->Read(&reply);) {
      if (--fault.replies == 0) return Abandon(onward, *real, fault);
      stream.Write(reply);
    }
    real->WritesDone();
    return real->Finish();
  }

  FlakyServer& owner_;
  std::unique_ptr<v1::CotailService::Stub> stub_;
};

void FlakyServer::Plan(std::deque<Fault> faults) {
  const std::lock_guard lock(mutex_);
  faults_ = std::move(faults);
  calls = 0;
}

void FlakyServer::Drop() {
  if (server_ != nullptr) server_->Shutdown(std::chrono::system_clock::now());
  server_.reset();
}

void FlakyServer::Listen() {
  relay_ = std::make_unique<Relay>(*this);
  grpc::ServerBuilder builder;
  builder.AddListeningPort(address(), grpc::InsecureServerCredentials(), &port_);
  server_ = builder.RegisterService(relay_.get()).BuildAndStart();
  if (server_ == nullptr) throw std::runtime_error("cannot listen on loopback");
}

std::map<std::string, std::string> FlakyServer::last_metadata() {
  const std::lock_guard lock(mutex_);
  return metadata_;
}

FlakyServer::Fault FlakyServer::Admit(const grpc::ServerContext& context) {
  const std::lock_guard lock(mutex_);
  ++calls;
  metadata_.clear();
  for (const auto& [key, value] : context.client_metadata()) {
    metadata_[std::string(key.begin(), key.end())].assign(value.begin(), value.end());
  }
  if (faults_.empty()) return {.replies = -1};
  const Fault fault = faults_.front();
  faults_.pop_front();
  return fault;
}

}  // namespace cotail::client
