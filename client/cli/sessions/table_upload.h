#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "client/cli/input/row_source.h"
#include "client/table/bytes/tape.h"
#include "cotail/client/client.h"

namespace cotail::cli {

// Adds to a session the rows of one table that it lacks.
//
// A session knows a table by its values and labels, and the same file may once have been read
// otherwise: by version 0.1.0, or while it was too short to tell the order of its dates. So a table
// that the session does not know is read in those ways too, and goes on in the one that it knows.
// The first version's way is also taken if only then the columns fit.
class TableUpload {
 public:
  // Opens the table. `client` must outlive it. `writer` is the name from --writer.
  TableUpload(const client::Client& client, client::CallOptions call,
              std::vector<std::string> paths, table::ReadOptions options, std::string writer);

  absl::StatusOr<v1::CreateSessionRequest> SessionRequest(const std::string& name,
                                                          bool by_label) const;
  // Call once. See RowSource::CompareTimes for `times`, which may be null.
  absl::Status Send(const v1::Session& session, table::RepeatedTimes* times);
  // Unset if the upload did not start.
  const std::optional<client::UploadTotals>& totals() const { return totals_; }
  const client::KnownRows& known_rows() const { return known_rows_; }

 private:
  // The table by one set of rules. It has an uploader unless `status` says why not.
  struct Reading {
    bool IsKnown() const { return uploader && uploader->totals().held_rows > 0; }
    // Without the server's word on it, its rows might be stored twice.
    bool IsInDoubt() const { return !status.ok() && !absl::IsInvalidArgument(status); }

    absl::Status status;
    std::optional<RowSource> rows;
    bool fits = true;  // Whether it has the session's columns.
    std::optional<client::Uploader> uploader;
  };

  Reading Open(const table::ReadOptions& options) const;
  absl::Status Start(Reading& reading, const v1::Session& session) const;
  // The earlier reading that the session knows, or else that by the first rules, if there is one.
  Reading StartEarlier(const v1::Session& session) const;
  absl::Status Finish(Reading& reading, const v1::Session& session, table::RepeatedTimes* times);

  const client::Client& client_;
  client::CallOptions call_;
  std::vector<std::string> paths_;
  table::ReadOptions options_;
  std::string writer_;
  std::unique_ptr<table::Tape> tape_;  // For a pipe.
  Reading current_;
  std::optional<client::UploadTotals> totals_;
  client::KnownRows known_rows_;
};

}  // namespace cotail::cli
