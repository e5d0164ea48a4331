#include "server/store/appends.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "proto/api/status_macros.h"
#include "server/store/by_label.h"
#include "server/store/rules.h"

namespace cotail::server {
namespace {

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
