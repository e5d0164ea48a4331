#pragma once

#include <grpcpp/support/byte_buffer.h>

#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

#include "absl/status/status.h"
#include "client/connection.h"
#include "client/packed_rows.h"
#include "cotail/client/uploader.h"

namespace cotail::client {

// Keeps a bounded window of encoded append requests, and sends them on a thread of its own until
// each is acknowledged. After a failure it sends the whole window again: the writer's offsets make
// the server skip what it has.
class AppendPump {
 public:
  struct Counts {
    std::int64_t acknowledged_rows = 0;
    KnownRows known;
    bool has_sent_again = false;
    std::optional<std::int64_t> session_rows;
  };

  AppendPump(std::shared_ptr<const Connection> connection, std::string session, CallOptions call,
             const UploadOptions& options);
  ~AppendPump();

  // Waits for room.
  absl::Status Push(const grpc::ByteBuffer& request);
  // Waits for an empty window.
  absl::Status Drain();
  // Drains, and ends the call in good order.
  absl::Status Close();

  Counts counts() const;

 private:
  using Stream = RawStream<v1::AppendObservationsResponse>;

  void Run();
  absl::Status RunStream(const std::string& route);
  void WriteRequests(Stream& stream);
  void ReadAcknowledgements(Stream& stream);

  const std::shared_ptr<const Connection> connection_;
  const std::string session_;
  const std::size_t most_bytes_;
  const std::function<void()> on_failure_;
  // Set off by the caller's cancellation or by the destructor.
  Cancellation stop_;
  const Cancellation::Hook forward_stop_;
  CallOptions call_;

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<grpc::ByteBuffer> window_;
  std::size_t bytes_ = 0;
  std::size_t sent_ = 0;  // The requests of the window that went out on the current stream.
  bool stream_ended_ = false;
  bool closing_ = false;
  absl::Status failure_;
  Counts counts_;

  std::thread thread_;
};

}  // namespace cotail::client
