#include "client/cli/input/row_source.h"

#include <fmt/format.h>
#include <malloc.h>

#include <algorithm>
#include <utility>

#include "client/cli/flags/command.h"
#include "client/cli/output/advice.h"
#include "client/cli/output/console.h"
#include "client/cli/output/layout.h"
#include "client/report/markup.h"
#include "cotail/api/errors.h"
#include "proto/api/status_macros.h"

namespace cotail::cli {
namespace {

absl::Status PointToInspect(const absl::Status& status, const std::string& pointer) {
  if (!absl::IsInvalidArgument(status)) return status;
  return absl::InvalidArgumentError(std::string(status.message()) + pointer);
}

}  // namespace

absl::StatusOr<RowSource> RowSource::Open(const std::vector<std::string>& paths,
                                          const table::ReadOptions& options, table::Tape* tape) {
  RowSource source;
  source.pointer_ = fmt::format(
      " (see `{}`)", report::ShellCommand({"inspect", paths.size() == 1 ? paths[0] : "FILE"}));
  auto reader = table::Reader::Open(paths, options, tape);
  if (!reader.ok()) return PointToInspect(reader.status(), source.pointer_);
  source.reader_ = *std::move(reader);
  source.name_ = NameOfFiles(paths);
  source.may_overlap_ = options.threads != 1;
  return source;
}

absl::StatusOr<v1::CreateSessionRequest> RowSource::SessionRequest(const std::string& name) const {
  if (columns().size() < 2) {
    const absl::Status status = reader_->RefuseOneColumn(
        fmt::format("{} has only one column of numbers to use, \"{}\", and at least two are needed",
                    name_, columns().front()));
    return absl::FailedPreconditionError(std::string(status.message()) + pointer_);
  }
  v1::CreateSessionRequest request;
  request.set_name(name);
  request.mutable_columns()->Assign(columns().begin(), columns().end());
  return request;
}

absl::Status RowSource::Arrange(std::vector<std::string> names, table::OtherColumns others,
                                std::string owner) {
  return PointToInspect(reader_->Arrange(std::move(names), others, std::move(owner)), pointer_);
}

void RowSource::CompareTimes(table::RepeatedTimes& times) {
  if (!understanding().has_times) return;
  times.StartFile(name_);
  times_ = &times;
}

absl::StatusOr<const table::Batch*> RowSource::Peek() {
  if (!peeked_) {
    auto read = reader_->Next();
    if (!read.ok()) return PointToInspect(read.status(), pointer_);
    peeked_ = *std::move(read);
  }
  return peeked_ ? &*peeked_ : nullptr;
}

absl::StatusOr<std::optional<v1::Batch>> RowSource::Next() {
  absl::Status status = Peek().status();
  CollectRemarks();
  if (!status.ok()) return status;
  if (!peeked_) return std::nullopt;

  table::Batch rows = *std::move(peeked_);
  peeked_.reset();
  if (auto warning = times_ != nullptr ? times_->Add(rows.labels) : std::nullopt)
    warnings_.push_back(std::move(warning->text));
  v1::Batch batch;
  batch.set_packed_values(std::move(rows.values));
  batch.mutable_labels()->Reserve(static_cast<int>(rows.labels.size()));
  for (std::string& label : rows.labels) batch.add_labels(std::move(label));

  rows_ += static_cast<std::int64_t>(rows.rows);
  std::string progress = "Reading: " + Count(rows_, "row");
  if (const std::uint64_t total = reader_->total_bytes().value_or(0); total > 0) {
    progress += fmt::format(" ({}%)", 100 * std::min(reader_->bytes_read(), total) / total);
  }
  ShowProgress(progress);
  return batch;
}

absl::Status RowSource::SendAll(client::Uploader& uploader) {
  while (true) {
    COTAIL_ASSIGN_OR_RETURN(std::optional<v1::Batch> batch, Next());
    if (!batch) {
      malloc_trim(0);  // The parser's buffers would otherwise add to the analysis's peak.
      return absl::OkStatus();
    }
    COTAIL_RETURN_IF_ERROR(uploader.Append(*std::move(batch)));
    if (!may_overlap_) COTAIL_RETURN_IF_ERROR(uploader.Flush());
  }
}

absl::Status RowSource::Explain(const absl::Status& status) const {
  const std::optional<std::int64_t> row = api::DetailsOf(status).row;
  return InFlagTerms(status, row && *row >= 0 && *row < rows_ ? reader_->Locate(*row) : "");
}

std::vector<std::string> RowSource::TakeWarnings() {
  CollectRemarks();
  return std::exchange(warnings_, {});
}

void RowSource::CollectRemarks() {
  for (table::Remark& remark : reader_->TakeRemarks()) {
    if (!remark.warning) Note(remark.text);
    (remark.warning ? warnings_ : notes_).push_back(std::move(remark.text));
  }
}

std::string NameOfFiles(std::vector<std::string> paths) {
  std::ranges::replace(paths, std::string("-"), std::string("standard input"));
  return Enumerate(paths);
}

std::vector<std::vector<std::string>> GroupByTable(const std::vector<std::string>& paths,
                                                   const table::ReadOptions& options) {
  if (options.join) return {paths};
  std::vector<std::vector<std::string>> groups;
  groups.reserve(paths.size());
  for (const std::string& path : paths) groups.push_back({path});
  return groups;
}

absl::Status CheckStandardInput(const std::vector<std::string>& paths) {
  if (std::ranges::count(paths, std::string("-")) <= 1) return absl::OkStatus();
  return UsageError("standard input (-) can be read only once");
}

}  // namespace cotail::cli
