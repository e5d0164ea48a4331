#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "cotail/client/cancellation.h"

namespace cotail::v1 {
class Progress;
}

namespace cotail::client {

// How a call outlasts a dropped connection, a restart of the server or an outage of its store.
// Pauses double from the first to the longest, with jitter.
struct RetryPolicy {
  std::chrono::milliseconds first_pause{50};
  std::chrono::milliseconds longest_pause{2000};
  // Gives up after failing for this long. An acknowledged batch starts it anew. 0: never retry.
  std::chrono::milliseconds patience{60'000};
};

// Files are PEM.
struct TlsOptions {
  std::string ca_file;    // Who vouches for the server. Empty: the system's authorities.
  std::string cert_file;  // With `key_file`, the client's own certificate, for mutual TLS.
  std::string key_file;
  std::string server_name;  // The name in the server's certificate. Empty: the address's host.
};

struct ConnectOptions {
  std::optional<TlsOptions> tls;  // Unset: plain text.
  std::string token;              // Sent as a bearer token. Empty: none.
  std::chrono::milliseconds connect_timeout{5000};
  RetryPolicy retry;
};

struct CallOptions {
  // Covers the retries too.
  std::optional<std::chrono::system_clock::time_point> deadline;
  Cancellation* cancellation = nullptr;
  // Hears how far an analysis has come, on the calling thread.
  std::function<void(const v1::Progress&)> on_progress;
  // Hears of the first of a run of failures that will be retried, on any thread.
  std::function<void(const absl::Status&)> on_retry;
};

struct UploadOptions {
  // Names the source of the rows, so that a later upload can finish this one. Every upload under
  // the name gives the source from its first row: the rows that the session holds already are
  // checked and skipped. Empty: a name that is used once.
  std::string writer_id;
  // Append waits while this much is unacknowledged.
  std::size_t window_bytes = std::size_t{8} << 20;
  // Called on another thread when the upload has failed for good, for a caller that may be waiting
  // for its next rows. The Uploader's next call returns the error.
  std::function<void()> on_failure{};  // NOLINT(readability-redundant-member-init)
  // Kept with the writer. See v1::AppendObservationsRequest.
  std::uint32_t reading_rules = 0;
};

// The token in a file that holds nothing else but white space.
absl::StatusOr<std::string> ReadTokenFile(const std::string& path);

}  // namespace cotail::client
