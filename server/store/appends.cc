// What an append stores, the same in every store.
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <unordered_map>
#include <utility>

#include "proto/api/status_macros.h"
#include "server/store/editor.h"
#include "server/store/rules.h"

namespace cotail::server {
namespace {

// Replacing a row rewrites its block, so the blocks of a session by label are small.
constexpr std::size_t kKeyedBlockBytes = std::size_t{64} << 10U;

// A trimmed label is forgotten, and would come back as the newest row. Its time gives it away.
// The earlier of two rows sets the bound, so that one mistyped year cannot shut a feed out.
absl::StatusOr<std::optional<std::int64_t>> FindEarliestTime(Editor& editor, TimeOfLabel time_of) {
  const SessionInfo& session = editor.session();
  if (time_of == nullptr || session.first_row == 0 || session.kept_rows() == 0) return std::nullopt;
  COTAIL_ASSIGN_OR_RETURN(const std::string_view first, editor.ReadLabel(session.first_row));
  const std::optional<std::int64_t> first_time = time_of(first);
  COTAIL_ASSIGN_OR_RETURN(const std::string_view last, editor.ReadLabel(session.rows - 1));
  return std::min(first_time, time_of(last));
}

absl::Status CheckLabelled(const SessionInfo& session, const AppendRequest& request) {
  for (std::size_t row = 0; row < request.block->rows(); ++row) {
    if (!request.block->label(row).empty()) continue;
    return absl::FailedPreconditionError(
        fmt::format("row {} has no label, and session {} knows its rows by their labels",
                    request.position.offset + row, Quoted(session.name)));
  }
  return absl::OkStatus();
}

// For a session whose labels are its key.
struct LabelPlan {
  // The first row of each new label. Null if there is none.
  SharedBlock added;
  // For each other row: the session's row of that label, once `added` is in, and the batch's row.
  std::vector<std::pair<std::size_t, std::size_t>> known;
  // Left out as from before the rows that a trim has kept.
  std::size_t outdated_rows = 0;
};

// Changes nothing.
absl::StatusOr<LabelPlan> PlanByLabel(Editor& editor, const Block& batch, TimeOfLabel time_of) {
  const SessionInfo& session = editor.session();
  const std::vector<std::string_view> labels = batch.labels.From(0);
  COTAIL_ASSIGN_OR_RETURN(const auto rows, editor.records().FindLabels(labels));
  COTAIL_ASSIGN_OR_RETURN(const auto earliest, FindEarliestTime(editor, time_of));
  LabelPlan plan;
  std::vector<std::size_t> added;
  std::unordered_map<std::string_view, std::size_t> added_rows;
  for (std::size_t n = 0; n < labels.size(); ++n) {
    if (rows[n] && *rows[n] >= session.first_row) {
      plan.known.emplace_back(*rows[n], n);
    } else if (earliest && time_of(labels[n]).value_or(*earliest) < *earliest) {
      ++plan.outdated_rows;
    } else if (const auto [at, is_new] = added_rows.emplace(labels[n], session.rows + added.size());
               is_new) {
      added.push_back(n);
    } else {
      plan.known.emplace_back(at->second, n);
    }
  }
  std::ranges::sort(plan.known);
  if (!added.empty()) plan.added = std::make_shared<Block>(batch.Rows(added));
  return plan;
}

// Returns how many of the known rows were replaced.
absl::StatusOr<std::size_t> ApplyByLabel(Editor& editor, const Block& batch,
                                         const LabelPlan& plan) {
  if (const SharedBlock& added = plan.added) {
    COTAIL_RETURN_IF_ERROR(
        editor.records().AddLabels(added->labels.From(0), editor.session().rows));
    const std::size_t step = 1 + kKeyedBlockBytes * added->rows() / added->bytes();
    for (std::size_t row = 0; row < added->rows(); row += step) {
      COTAIL_RETURN_IF_ERROR(editor.Add(
          std::make_shared<Block>(added->Rows(row, std::min(row + step, added->rows())))));
    }
  }
  std::size_t replaced = 0;
  for (const auto& [row, from] : plan.known) {
    if (row < editor.session().first_row) continue;  // The added rows have pushed it out.
    COTAIL_ASSIGN_OR_RETURN(const std::string_view label, editor.ReadLabel(row));
    if (label != batch.label(from)) {
      return DamagedSession(editor.session().name,
                            fmt::format("its list of labels is wrong about row {}", row));
    }
    COTAIL_ASSIGN_OR_RETURN(const bool changed, editor.Replace(row, batch, from));
    replaced += changed ? 1 : 0;
  }
  return replaced;
}

absl::Status CheckRequest(const SessionInfo& session, const AppendRequest& request,
                          const WriterPosition& stands) {
  const Block& block = *request.block;
  if (block.columns < session.first_column_count || block.columns > session.column_count) {
    return absl::InvalidArgumentError(fmt::format("the batch has {} columns, but session {} has {}",
                                                  block.columns, Quoted(session.name),
                                                  session.column_count));
  }
  if (request.mend && (session.by_label || request.writer.empty() || block.rows() != 1)) {
    return absl::InvalidArgumentError(
        "a batch that mends has one row and a writer, and is for a session that is not by label");
  }
  if (!request.writer.empty() && request.position.offset > stands.offset) {
    return absl::OutOfRangeError(
        fmt::format("writer_offset is {}, but writer {} has stored only {} rows; send from there",
                    request.position.offset, Quoted(request.writer), stands.offset));
  }
  return session.by_label ? CheckLabelled(session, request) : absl::OkStatus();
}

class Appender {
 public:
  Appender(Editor& editor, Store::AdmitSize admit)
      : editor_(editor), session_(editor.session()), admit_(admit) {}

  // Adds a receipt to the outcome, or sets its status.
  absl::Status Take(const AppendRequest& request, AppendOutcome& outcome) {
    COTAIL_ASSIGN_OR_RETURN(WriterPosition stands, Find(request.writer));
    outcome.status = CheckRequest(session_, request, stands);
    if (!outcome.status.ok()) return absl::OkStatus();
    const std::size_t rows = request.block->rows();
    const std::size_t offset = request.position.offset;
    const std::size_t held = request.writer.empty() ? 0 : std::min(stands.offset - offset, rows);
    AppendReceipt receipt{.repeated_rows = held};
    const bool mends = request.mend && offset + 1 == stands.offset &&
                       request.mend->writer_checksum == stands.checksum;
    if (mends) {
      outcome.status = CheckKept(session_, request.mend->row);
      if (!outcome.status.ok()) return absl::OkStatus();
      COTAIL_ASSIGN_OR_RETURN(receipt.replaced_rows,
                              editor_.Replace(request.mend->row, *request.block, 0));
    } else if (held < rows) {
      COTAIL_RETURN_IF_ERROR(TakeNewRows(request, receipt, outcome.status));
      if (!outcome.status.ok()) return absl::OkStatus();
    }
    if (request.mend) receipt.unchanged_rows = receipt.repeated_rows - receipt.replaced_rows;
    if (!request.writer.empty() && (mends || held < rows)) {
      stands = {offset + rows, request.position.checksum,
                mends ? request.mend->row + 1 : session_.rows, request.position.reading_rules};
      moved_[request.writer] = stands;
    }
    if (request.forget_writer) moved_[request.writer] = stands = {};
    receipt.session_rows = session_.kept_rows();
    receipt.writer_offset = stands.offset;
    outcome.receipts.push_back(std::move(receipt));
    return absl::OkStatus();
  }

  absl::Status Finish() {
    for (const auto& [writer, position] : moved_) {
      COTAIL_RETURN_IF_ERROR(editor_.records().WriteWriter(writer, position));
    }
    return editor_.Finish();
  }

 private:
  absl::StatusOr<WriterPosition> Find(const std::string& writer) {
    if (writer.empty()) return WriterPosition();
    const auto known = moved_.find(writer);
    return known != moved_.end() ? known->second : editor_.records().ReadWriter(writer);
  }

  // Those after the receipt's `repeated_rows`.
  absl::Status TakeNewRows(const AppendRequest& request, AppendReceipt& receipt,
                           absl::Status& refusal) {
    const SharedBlock& whole = request.block;
    const SharedBlock rest =
        receipt.repeated_rows == 0
            ? whole
            : std::make_shared<Block>(whole->Rows(receipt.repeated_rows, whole->rows()));
    if (!session_.by_label) {
      refusal = Admit(*rest);
      receipt.stored = rest;
      return refusal.ok() ? editor_.Add(rest) : absl::OkStatus();
    }
    COTAIL_ASSIGN_OR_RETURN(const LabelPlan plan, PlanByLabel(editor_, *rest, request.time_of));
    if (plan.added) refusal = Admit(*plan.added);
    if (!refusal.ok()) return absl::OkStatus();
    COTAIL_ASSIGN_OR_RETURN(receipt.replaced_rows, ApplyByLabel(editor_, *rest, plan));
    receipt.stored = plan.added;
    receipt.unchanged_rows = plan.known.size() - receipt.replaced_rows;
    receipt.outdated_rows = plan.outdated_rows;
    receipt.repeated_rows = whole->rows() - (plan.added ? plan.added->rows() : 0);
    return absl::OkStatus();
  }

  absl::Status Admit(const Block& block) const {
    const std::size_t most = session_.keep_rows > 0 ? session_.keep_rows : SIZE_MAX;
    return admit_(std::min(session_.kept_rows() + block.rows(), most),
                  session_.bytes + block.bytes());
  }

  Editor& editor_;
  const SessionInfo& session_;
  Store::AdmitSize admit_;
  std::map<std::string, WriterPosition> moved_;
};

}  // namespace

absl::StatusOr<AppendOutcome> ApplyAppends(Editor& editor, std::span<const AppendRequest> requests,
                                           Store::AdmitSize admit) {
  Appender appender(editor, admit);
  AppendOutcome outcome;
  for (const AppendRequest& request : requests) {
    COTAIL_RETURN_IF_ERROR(appender.Take(request, outcome));
    if (!outcome.status.ok()) break;
  }
  COTAIL_RETURN_IF_ERROR(appender.Finish());
  return outcome;
}

}  // namespace cotail::server
