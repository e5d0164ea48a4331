#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "server/call.h"
#include "server/calls/request.h"
#include "server/resources/read_ahead.h"

namespace cotail::server {

// A call on a gRPC stream, held to the limits on requests and replies. Destroy it
// after the call's status is sent, since only that ends a read that still waits.
class GrpcCall final : public Call {
 public:
  GrpcCall(Backend& backend, RawStream& stream) : backend_(backend), stream_(stream) {}

  // Gives back what the requests received so far hold.
  void ReleaseRequests();
  // `check_token` fails once the caller is that tenant no more.
  void Admit(std::string tenant, std::function<absl::Status()> check_token) {
    tenant_ = std::move(tenant);
    check_token_ = std::move(check_token);
  }
  const std::string& session() const { return session_; }

  const std::string& tenant() const override { return tenant_; }
  void NoteSession(const std::string& name) override;
  absl::StatusOr<bool> Receive(google::protobuf::Message& request) override;
  void StartReadingAhead(const google::protobuf::Message& type) override;
  bool HasRequest() const override { return next_ < received_.size(); }
  absl::Status Send(const google::protobuf::Message& reply) override;
  void Heed(std::weak_ptr<const JobLease> lease) override { lease_ = std::move(lease); }
  absl::Status CheckWanted() const override;

 private:
  struct Received {
    Admission admission;
    // Null if it was parsed in place.
    std::unique_ptr<google::protobuf::Message> request;

    // The floor bounds the number of small requests at hand.
    std::size_t weight() const { return std::max(admission.wire_bytes, std::size_t{64} << 10U); }
  };

  absl::Status Write(const google::protobuf::Message& reply);

  Backend& backend_;
  RawStream& stream_;
  std::string tenant_;
  std::function<absl::Status()> check_token_;
  std::weak_ptr<const JobLease> lease_;
  std::string session_;
  // The requests that came together. They are held until Receive has to wait again.
  std::vector<Received> received_;
  std::size_t next_ = 0;
  std::optional<ReadAhead<Received>> ahead_;
};

}  // namespace cotail::server
