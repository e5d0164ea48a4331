#include "client/cli/input/row_source.h"

#include <fmt/format.h>
#include <malloc.h>

#include <algorithm>
#include <utility>

#include "api/status_macros.h"
#include "client/cli/flags/command.h"
#include "client/cli/output/advice.h"
#include "client/cli/output/console.h"
#include "client/cli/output/layout.h"
#include "cotail/api/errors.h"

namespace cotail::cli {

absl::StatusOr<RowSource> RowSource::Open(const std::vector<std::string>& paths,
                                          const table::ReadOptions& options) {
  RowSource source;
  COTAIL_ASSIGN_OR_RETURN(source.reader_, table::Reader::Open(paths, options));
  std::vector<std::string> names = paths;
  std::ranges::replace(names, std::string("-"), std::string("standard input"));
  source.name_ = Enumerate(names);
  source.may_overlap_ = options.threads != 1;
  return source;
}

absl::StatusOr<v1::CreateSessionRequest> RowSource::SessionRequest(const std::string& name) const {
  if (columns().size() < 2) {
    return absl::FailedPreconditionError(
        fmt::format("{} has only one column of numbers to use, \"{}\", and at least two are needed",
                    name_, columns().front()));
  }
  v1::CreateSessionRequest request;
  request.set_name(name);
  request.mutable_columns()->Assign(columns().begin(), columns().end());
  return request;
}

absl::Status RowSource::Arrange(std::vector<std::string> names, table::OtherColumns others,
                                std::string owner) {
  return reader_->Arrange(std::move(names), others, std::move(owner));
}

absl::StatusOr<std::optional<v1::Batch>> RowSource::Next() {
  absl::StatusOr<std::optional<table::Batch>> read = reader_->Next();
  CollectRemarks();
  if (!read.ok()) return read.status();
  if (!read->has_value()) return std::nullopt;

  table::Batch& rows = **read;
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

absl::Status CheckStandardInput(const std::vector<std::string>& paths) {
  if (std::ranges::count(paths, std::string("-")) <= 1) return absl::OkStatus();
  return UsageError("standard input (-) can be read only once");
}

}  // namespace cotail::cli
