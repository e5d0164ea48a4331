#pragma once

#include <cstdint>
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
// otherwise: by earlier table::Rules, or while it was too short to tell the order of its dates. So
// its writer is looked for in each of those ways. The table goes on by the version that the writer
// has recorded, or else by the first that gives the rows held. A session by label has no
// writers, so there the table is read in the way that writes labels as the session's are written.
class TableUpload {
 public:
  // Opens the table. `client` must outlive it. `name` is from --writer.
  TableUpload(const client::Client& client, client::CallOptions call,
              std::vector<std::string> paths, table::ReadOptions options, std::string name);

  absl::StatusOr<v1::CreateSessionRequest> SessionRequest(const std::string& name,
                                                          bool by_label) const;
  // Call once. A `session` that keeps no units is given the table's, for the command's next one.
  // `earlier` has the times of the command's other tables, or is null.
  absl::Status Send(v1::Session& session, table::RepeatedTimes* earlier);
  // Unset if the upload did not start.
  const std::optional<client::UploadTotals>& totals() const { return totals_; }
  const client::KnownRows& known_rows() const { return known_rows_; }

 private:
  // The table by one set of rules. It can be sent once, unless `status` says why not.
  struct Reading {
    table::Rules rules;
    absl::Status status;
    std::optional<RowSource> rows;
    bool fits = true;      // Whether it has the session's columns.
    v1::Session target;    // The session, without the added columns that it lacks.
    std::string first_id;  // The writer that its first row names. Empty without one.
  };

  // Where a writer stands in the session.
  struct Writer {
    std::string id;
    std::int64_t rows = 0;
    std::uint32_t version = 0;  // Of the rules. 0 if none is recorded.
  };

  Reading Open(const table::Rules& rules) const;
  absl::Status Arrange(Reading& reading) const;
  // It lasts until the next call.
  Reading& Read(const table::Rules& rules);
  bool CanReadAgain() const;
  absl::Status CompareMeasures(v1::Session& session) const;
  std::vector<table::Rules> PossibleRules() const;
  absl::StatusOr<table::Rules> RulesOfLabels();
  absl::StatusOr<Writer> FindWriter(const table::Rules& rules);
  // Unset if the session does not know the table.
  std::optional<absl::Status> Continue();
  absl::Status Upload(Reading& reading, const std::string& writer);
  absl::Status SendRows(Reading& reading, const std::string& writer);

  const client::Client& client_;
  client::CallOptions call_;
  std::vector<std::string> paths_;
  table::ReadOptions options_;
  std::string name_;
  std::unique_ptr<table::Tape> tape_;  // For a pipe.
  Reading current_;
  std::optional<Reading> other_;
  v1::Session session_;
  table::RepeatedTimes* earlier_ = nullptr;
  bool was_refused_ = false;  // Whether the last Upload failed to give the rows that are held.
  std::optional<client::UploadTotals> totals_;
  client::KnownRows known_rows_;
};

}  // namespace cotail::cli
