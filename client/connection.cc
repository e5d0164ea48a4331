#include "client/connection.h"

#include <algorithm>
#include <random>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

namespace cotail::client {
namespace {

constexpr std::size_t kLongestHeader = 4096;

// A lost connection has several guises, the more so behind a proxy.
bool IsTransient(const absl::Status& status) {
  switch (status.code()) {
    case absl::StatusCode::kUnavailable:
    case absl::StatusCode::kCancelled:  // By a server that is shutting down.
      return true;
    case absl::StatusCode::kUnknown:
    case absl::StatusCode::kInternal:
      return absl::StrContains(status.message(), "Stream removed") ||
             absl::StrContains(status.message(), "RST_STREAM");
    default:
      return false;
  }
}

bool IsCancelled(const CallOptions& call) {
  return call.cancellation != nullptr && call.cancellation->cancelled();
}

}  // namespace

Connection::Connection(std::shared_ptr<grpc::Channel> channel, std::string token, RetryPolicy retry)
    : channel_(std::move(channel)),
      stub_(v1::CotailService::NewStub(channel_)),
      token_(std::move(token)),
      retry_(retry) {}

Attempt::Attempt(const Connection& connection, const std::string& session, const CallOptions& call)
    : hook_(call.cancellation, [this] { context_.TryCancel(); }) {
  if (!connection.token().empty()) {
    context_.AddMetadata("authorization", "Bearer " + connection.token());
  }
  // Lets a proxy send one session's calls to the replica that has it in memory.
  if (!session.empty() && FitsInHeader(session)) context_.AddMetadata("x-session-id", session);
  if (call.deadline) context_.set_deadline(*call.deadline);
}

absl::Status Backoff::After(const absl::Status& failure) {
  if (IsCancelled(call_)) return absl::CancelledError("cancelled");
  const RetryPolicy& policy = connection_.retry();
  if (!IsTransient(failure) || policy.patience.count() <= 0) return failure;

  has_failed_ = true;
  const auto now = std::chrono::steady_clock::now();
  if (!failing_since_) {
    failing_since_ = now;
    pause_ = policy.first_pause;
    if (call_.on_retry) call_.on_retry(failure);
  }
  const auto left =
      std::chrono::ceil<std::chrono::milliseconds>(*failing_since_ + policy.patience - now);
  if (left.count() <= 0) {
    return absl::UnavailableError(absl::StrCat(
        "gave up after trying for ", policy.patience.count() / 1000.0, " s: ", failure.message()));
  }
  std::random_device entropy;
  const std::chrono::milliseconds jittered(
      std::uniform_int_distribution<std::int64_t>(pause_.count() / 2, pause_.count())(entropy));
  pause_ = std::min(2 * pause_, policy.longest_pause);
  return Pause(std::min(jittered, left));
}

absl::Status Backoff::Pause(std::chrono::milliseconds length) const {
  constexpr std::chrono::milliseconds kGlance(20);
  const auto end = std::chrono::steady_clock::now() + length;
  grpc::Channel& channel = *connection_.channel();
  while (std::chrono::steady_clock::now() < end) {
    const auto now = std::chrono::system_clock::now();
    if (IsCancelled(call_)) return absl::CancelledError("cancelled");
    if (call_.deadline && now >= *call_.deadline) {
      return absl::DeadlineExceededError("the deadline passed while the server was unavailable");
    }
    // Not a sleep: a channel reconnects only while somebody waits on it.
    channel.WaitForStateChange(channel.GetState(/*try_to_connect=*/true), now + kGlance);
  }
  return absl::OkStatus();
}

absl::Status Retry(const Connection& connection, const std::string& session,
                   const CallOptions& call,
                   const std::function<grpc::Status(grpc::ClientContext*)>& attempt) {
  for (Backoff backoff(connection, call);;) {
    absl::Status status =
        FromGrpc(attempt(Attempt(connection, backoff.Route(session), call).context()));
    if (status.ok()) return status;
    status = backoff.After(status);
    if (!status.ok()) return status;
  }
}

bool FitsInHeader(const std::string& text) {
  return text.size() <= kLongestHeader &&
         std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~'; });
}

}  // namespace cotail::client
