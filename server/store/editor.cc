#include "server/store/editor.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "proto/api/status_macros.h"
#include "server/store/rules.h"

namespace cotail::server {
namespace {

// One missing cell is as good as another, and 0 is not -0.
bool IsSameCell(double a, double b) {
  return std::isnan(a) ? std::isnan(b) : a == b && std::signbit(a) == std::signbit(b);
}

}  // namespace

// Revisions follow the clock, so that none comes again after a backup is restored.
Editor::Editor(Records& records, SessionInfo& session, absl::Time now)
    : records_(records),
      session_(session),
      now_(std::max(session.update_time, WholeMicroseconds(now))),
      first_row_before_(session.first_row),
      next_revision_(std::max(session.revision + 1, absl::ToUnixMicros(now))) {}

absl::Status Editor::Add(const SharedBlock& block) {
  COTAIL_RETURN_IF_ERROR(records_.AddBlock({session_.rows, 0, block}));
  session_.rows += block->rows();
  session_.bytes += block->bytes();
  session_.update_time = now_;
  if (session_.keep_rows > 0) KeepLast(session_.keep_rows);
  return absl::OkStatus();
}

absl::StatusOr<std::string_view> Editor::ReadLabel(std::size_t row) {
  COTAIL_RETURN_IF_ERROR(Open(row));
  row -= open_->first_row;
  return draft_ ? draft_->label(row) : open_->block->label(row);
}

absl::StatusOr<bool> Editor::Replace(std::size_t row, const Block& source, std::size_t from) {
  COTAIL_ASSIGN_OR_RETURN(const std::string_view label, ReadLabel(row));
  row -= open_->first_row;
  const std::span<const double> held = draft_ ? draft_->row(row) : open_->block->row(row);
  const std::span<const double> given = source.row(from);
  bool same = label == source.label(from);
  for (std::size_t j = 0; same && j < given.size(); ++j) {
    same = IsSameCell(given[j], j < held.size() ? held[j] : NAN);
  }
  if (same) return false;
  if (!draft_) draft_.emplace(*open_->block, session_.column_count);
  draft_->Set(row, given, source.label(from));
  session_.update_time = now_;
  return true;
}

absl::Status Editor::Update(const SessionUpdate& update, Store::AdmitColumns admit) {
  if (!update.added_columns.empty()) {
    std::vector<std::string> columns = session_.columns;
    for (const std::string& name : update.added_columns) {
      if (std::ranges::count(session_.columns, name) > 0) return ColumnExists(session_.name, name);
      columns.push_back(name);
    }
    COTAIL_RETURN_IF_ERROR(admit(columns));
    session_.column_count = columns.size();
    session_.columns = std::move(columns);
  }
  if (update.ttl) {
    session_.ttl.reset();
    if (*update.ttl != absl::InfiniteDuration()) session_.ttl = *update.ttl;
    session_.update_time = now_;  // Or a quiet session would expire on the spot.
  }
  session_.keep_rows = update.keep_rows.value_or(session_.keep_rows);
  if (session_.keep_rows > 0) KeepLast(session_.keep_rows);
  KeepLast(update.trim_to_rows);
  KeepLast(session_.rows - std::min(update.trim_before_row, session_.rows));
  return absl::OkStatus();
}

absl::Status Editor::CutFirstBlock() {
  if (session_.kept_rows() == 0) return absl::OkStatus();
  COTAIL_RETURN_IF_ERROR(Open(session_.first_row));
  const std::size_t trimmed = session_.first_row - open_->first_row;
  if (trimmed == 0) return absl::OkStatus();
  return Supersede(session_.first_row, open_->block->Rows(trimmed, open_->block->rows()));
}

absl::Status Editor::Finish() {
  COTAIL_RETURN_IF_ERROR(Close());
  if (session_.first_row == first_row_before_) return absl::OkStatus();
  COTAIL_ASSIGN_OR_RETURN(const std::size_t freed,
                          records_.MeasureBlocks(first_row_before_, session_.first_row));
  session_.bytes -= std::min(freed, session_.bytes);
  session_.held_bytes += freed;
  return absl::OkStatus();
}

absl::Status Editor::Open(std::size_t row) {
  if (open_ && open_->first_row <= row && row < open_->end()) return absl::OkStatus();
  COTAIL_RETURN_IF_ERROR(Close());
  COTAIL_ASSIGN_OR_RETURN(open_, records_.ReadBlock(row));
  return absl::OkStatus();
}

absl::Status Editor::Close() {
  if (draft_) COTAIL_RETURN_IF_ERROR(Supersede(open_->first_row, draft_->Finish()));
  draft_.reset();
  open_.reset();
  return absl::OkStatus();
}

absl::Status Editor::Supersede(std::size_t first_row, Block block) {
  session_.revision = next_revision_;
  session_.bytes = session_.bytes + block.bytes() - open_->block->bytes();
  if (open_->revision < next_revision_) session_.held_bytes += open_->block->bytes();
  COTAIL_RETURN_IF_ERROR(records_.RetireBlock(open_->first_row, next_revision_));
  open_ = {first_row, next_revision_, std::make_shared<Block>(std::move(block))};
  return records_.AddBlock(*open_);
}

void Editor::KeepLast(std::size_t rows) {
  session_.first_row = session_.rows - std::min(rows, session_.kept_rows());
}

}  // namespace cotail::server
