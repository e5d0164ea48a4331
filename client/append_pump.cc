#include "client/append_pump.h"

#include <chrono>
#include <utility>

namespace cotail::client {
namespace {

// An open stream holds a thread of the server and may time out in a proxy, so a quiet one is ended.
constexpr std::chrono::seconds kQuietStream(2);

}  // namespace

AppendPump::AppendPump(std::shared_ptr<const Connection> connection, std::string session,
                       CallOptions call, const UploadOptions& options)
    : connection_(std::move(connection)),
      session_(std::move(session)),
      most_bytes_(options.window_bytes),
      on_failure_(options.on_failure),
      forward_stop_(call.cancellation, [this] { stop_.Cancel(); }),
      call_(std::move(call)) {
  call_.cancellation = &stop_;
  thread_ = std::thread(&AppendPump::Run, this);
}

AppendPump::~AppendPump() {
  stop_.Cancel();
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  changed_.notify_all();
  if (thread_.joinable()) thread_.join();
}

absl::Status AppendPump::Push(const grpc::ByteBuffer& request) {
  const std::size_t length = request.Length();
  std::unique_lock lock(mutex_);
  changed_.wait(
      lock, [&] { return !failure_.ok() || window_.empty() || bytes_ + length <= most_bytes_; });
  if (!failure_.ok()) return failure_;
  if (closing_) return absl::FailedPreconditionError("the upload has been finished");
  window_.push_back(request);
  bytes_ += length;
  changed_.notify_all();
  return absl::OkStatus();
}

absl::Status AppendPump::Drain() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return !failure_.ok() || window_.empty(); });
  return failure_;
}

absl::Status AppendPump::Close() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  changed_.notify_all();
  if (thread_.joinable()) thread_.join();
  return Drain();
}

AppendPump::Counts AppendPump::counts() const {
  const std::lock_guard lock(mutex_);
  return counts_;
}

void AppendPump::Run() {
  Backoff backoff(*connection_, call_);
  std::unique_lock lock(mutex_);
  while (failure_.ok()) {
    changed_.wait(lock, [&] { return closing_ || !window_.empty(); });
    if (window_.empty()) break;
    sent_ = 0;
    stream_ended_ = false;
    const std::int64_t rows_before = counts_.acknowledged_rows;

    lock.unlock();
    absl::Status status = RunStream(backoff.Route(session_));
    lock.lock();

    const bool advanced = counts_.acknowledged_rows > rows_before;
    if (advanced) backoff.Reset();
    counts_.has_sent_again |= !status.ok() && !window_.empty();
    // A stream that breaks with nothing on it has lost nothing.
    if (window_.empty() || (status.ok() && advanced)) continue;
    if (status.ok()) status = absl::UnavailableError("the server ended the upload early");

    lock.unlock();
    status = backoff.After(status);
    lock.lock();
    failure_ = status;
  }
  changed_.notify_all();
  const bool failed = !failure_.ok();
  lock.unlock();
  if (failed && on_failure_) on_failure_();
}

absl::Status AppendPump::RunStream(const std::string& route) {
  Attempt attempt(*connection_, route, call_);
  const auto stream = std::make_unique<RawStream<v1::AppendObservationsResponse>>(
      *connection_, "/cotail.v1.CotailService/AppendObservations", attempt);
  std::thread reader([&] { ReadAcknowledgements(*stream); });
  WriteRequests(*stream);
  reader.join();
  return FromGrpc(stream->Finish());
}

void AppendPump::WriteRequests(Stream& stream) {
  std::unique_lock lock(mutex_);
  while (!stream_ended_) {
    if (sent_ < window_.size()) {
      const grpc::ByteBuffer request = window_[sent_++];
      lock.unlock();
      if (!stream.Write(request)) return;
      lock.lock();
    } else if (closing_ || (changed_.wait_for(lock, kQuietStream) == std::cv_status::timeout &&
                            window_.empty())) {
      lock.unlock();
      stream.WritesDone();
      return;
    }
  }
}

void AppendPump::ReadAcknowledgements(Stream& stream) {
  for (v1::AppendObservationsResponse ack; stream.Read(&ack);) {
    const std::lock_guard lock(mutex_);
    if (sent_ == 0) continue;  // It answers nothing that was sent.
    bytes_ -= window_.front().Length();
    window_.pop_front();
    --sent_;
    counts_.acknowledged_rows += ack.stored_rows() + ack.repeated_rows();
    counts_.known.replaced += ack.replaced_rows();
    counts_.known.unchanged += ack.unchanged_rows();
    counts_.known.outdated += ack.outdated_rows();
    counts_.session_rows = ack.session_rows();
    changed_.notify_all();
  }
  const std::lock_guard lock(mutex_);
  stream_ended_ = true;
  changed_.notify_all();
}

}  // namespace cotail::client
