#pragma once

#include <absl/status/statusor.h>

#include <memory>
#include <string>

namespace google::protobuf {
class Message;
}

namespace cotail::server {

class Digests;
class JobLease;

// An authenticated call, as its handler sees it. For the handler's thread alone.
class Call {
 public:
  virtual ~Call() = default;

  virtual const std::string& tenant() const = 0;
  // Names the session in the call's log line.
  virtual void NoteSession(const std::string& name) = 0;

  // Waits for the next request. False once the caller has sent its last.
  virtual absl::StatusOr<bool> Receive(google::protobuf::Message& request) = 0;
  // From now on, requests are read while the handler works. `type` is their default instance.
  virtual void StartReadingAhead(const google::protobuf::Message& type) = 0;
  // Whether the next request came with the last, and so Receive would not wait.
  virtual bool HasRequest() const = 0;
  virtual absl::Status Send(const google::protobuf::Message& reply) = 0;

  // Holds the call to a job's lease, for as long as the job keeps that.
  virtual void Heed(std::weak_ptr<const JobLease> lease) = 0;
  // An error once the call is cancelled or past its deadline, its token is withdrawn, its job's
  // lease has ended or the server is stopping.
  virtual absl::Status CheckWanted() const = 0;

  // Set where an analysis is to make digests, or to start from them.
  virtual Digests* digests() { return nullptr; }
};

}  // namespace cotail::server
