// Changes to a session's rows, the same in every store.
#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "server/store/records.h"

namespace cotail::server {

// One atomic change. It keeps `session` up to date, and the caller stores that after Finish.
// A block is never altered: a new one takes its place, under a new revision of the session.
class Editor {
 public:
  Editor(Records& records, SessionInfo& session, absl::Time now);

  Records& records() { return records_; }
  const SessionInfo& session() const { return session_; }

  // Adds rows at the end, and trims to the session's `keep_rows`.
  absl::Status Add(const SharedBlock& block);
  // Of a kept row. The view lasts until the next call. Reading in order of rows is fastest.
  absl::StatusOr<std::string_view> ReadLabel(std::size_t row);
  // Gives a kept row the cells of row `from` of `source`, and its label. Cells that `source` is too
  // narrow for stay. Returns whether that changed anything.
  absl::StatusOr<bool> Replace(std::size_t row, const Block& source, std::size_t from);
  // The session must have its columns. A refusal changes nothing.
  absl::Status Update(const SessionUpdate& update, Store::AdmitColumns admit);
  // Rewrites the first kept block without its trimmed rows, so that those can go too.
  absl::Status CutFirstBlock();

  absl::Status Finish();

 private:
  absl::Status Open(std::size_t row);
  absl::Status Close();
  absl::Status Supersede(std::size_t first_row, Block block);
  void KeepLast(std::size_t rows);

  Records& records_;
  SessionInfo& session_;
  const absl::Time now_;
  const std::size_t first_row_before_;
  const std::int64_t next_revision_;

  std::optional<StoredBlock> open_;
  // What the open block is to become, once a row of it is replaced.
  std::optional<BlockDraft> draft_;
};

// Store::AppendAll, up to and including Editor::Finish. It fails only if the records do: a refusal
// is in the outcome, so that what came before it commits.
absl::StatusOr<AppendOutcome> ApplyAppends(Editor& editor, std::span<const AppendRequest> requests,
                                           Store::AdmitSize admit);

}  // namespace cotail::server
