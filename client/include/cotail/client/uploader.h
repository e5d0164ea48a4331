#pragma once

#include <cstdint>
#include <memory>

#include "absl/status/status.h"
#include "cotail/v1/session.pb.h"

namespace cotail::client {

struct UploadTotals {
  std::int64_t held_rows = 0;      // What the session held under the writer id at the start.
  std::int64_t uploaded_rows = 0;  // Acknowledged since, less the KnownRows.
  std::int64_t session_rows = 0;   // The session's size when last heard of.
};

// Acknowledged rows that made no new row. See v1::AppendObservationsResponse.
struct KnownRows {
  std::int64_t replaced = 0;
  std::int64_t unchanged = 0;
  std::int64_t outdated = 0;
};

// Appends rows to a session in the background, in order and exactly once, across the failures that
// the RetryPolicy outlasts. Made by Client::StartUpload, and used from one thread.
//
// The first error is final. Rows acknowledged before it stay.
class Uploader {
 public:
  class Impl;
  explicit Uploader(std::unique_ptr<Impl> impl);
  Uploader(Uploader&&) noexcept;
  Uploader& operator=(Uploader&&) noexcept;
  // Abandons the rows that are not yet acknowledged.
  ~Uploader();

  // Queues rows in the session's column order. A batch that is moved in is never copied; a large
  // one goes out as several. Waits only for room in the window.
  absl::Status Append(v1::Batch batch);
  // Waits until every row given so far is acknowledged.
  absl::Status Flush();
  // Flushes and ends the upload.
  absl::Status Finish();

  // Thread-safe.
  UploadTotals totals() const;
  KnownRows known_rows() const;
  // The `reading_rules` that the session held under the writer id at the start.
  std::uint32_t held_rules() const;

 private:
  std::unique_ptr<Impl> impl_;
};

// Whether an Uploader refused its rows because they do not start with those that the session holds
// under the writer id. It has then stored nothing. A last row that was only cut short, as by a
// read in mid-write, is mended instead.
bool IsChangedSource(const absl::Status& status);

}  // namespace cotail::client
