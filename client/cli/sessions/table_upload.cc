#include "client/cli/sessions/table_upload.h"

#include <fmt/format.h>
#include <xxhash.h>

#include <algorithm>
#include <utility>

#include "client/cli/output/console.h"
#include "client/cli/output/layout.h"
#include "client/table/bytes/source.h"
#include "proto/api/status_macros.h"

namespace cotail::cli {
namespace {

// A table is known by its first row, not by its path. It keeps its writer when it grows, moves or
// comes through a pipe, and gets a new one when its path is reused for other rows. Sessions keep
// these ids, so the formula must not change. `columns` are those that the session began with.
std::string WriterId(const table::Batch& first, std::size_t columns, const std::string& name) {
  const std::string row = first.values.substr(0, columns * sizeof(double)) +
                          (first.labels.empty() ? "" : first.labels[0]) + '\xff' + name;
  const XXH128_hash_t hash = XXH3_128bits(row.data(), row.size());
  return fmt::format("append-{:016x}{:016x}", hash.high64, hash.low64);
}

int FirstColumns(const v1::Session& session) {
  return session.columns_size() - session.added_columns();
}

// The session without the added columns after the last that the table has.
v1::Session AsFarAsItHas(v1::Session session, const RowSource& rows) {
  const table::Understanding& found = rows.understanding();
  const auto has_last = [&] {
    if (found.header_line == 0 &&
        std::cmp_greater_equal(rows.columns().size(), session.columns_size()))
      return true;
    return std::ranges::count(found.columns, *session.columns().rbegin(),
                              &table::Understanding::Column::name) > 0;
  };
  for (int added = session.added_columns(); added > 0 && !has_last(); --added) {
    session.mutable_columns()->RemoveLast();
  }
  return session;
}

}  // namespace

TableUpload::TableUpload(const client::Client& client, client::CallOptions call,
                         std::vector<std::string> paths, table::ReadOptions options,
                         std::string writer)
    : client_(client),
      call_(std::move(call)),
      paths_(std::move(paths)),
      options_(std::move(options)),
      writer_(std::move(writer)),
      tape_(paths_.size() > 1 || table::CanReadAgain(paths_[0])
                ? nullptr
                : std::make_unique<table::Tape>(paths_[0])),
      current_(Open(options_)) {}

absl::StatusOr<v1::CreateSessionRequest> TableUpload::SessionRequest(const std::string& name,
                                                                     bool by_label) const {
  if (!current_.rows) return current_.status;
  COTAIL_ASSIGN_OR_RETURN(v1::CreateSessionRequest request, current_.rows->SessionRequest(name));
  request.set_by_label(by_label);
  const table::Understanding& found = current_.rows->understanding();
  if (!by_label || found.has_times ||
      std::ranges::count(found.columns, "label", &table::Understanding::Column::role) > 0)
    return request;
  return absl::FailedPreconditionError(
      fmt::format("--by-label needs labels, and {} has none; --label names their column",
                  current_.rows->name()));
}

absl::Status TableUpload::Send(const v1::Session& session, table::RepeatedTimes* times) {
  current_.status = Start(current_, session);
  const bool known = current_.IsKnown();
  Reading earlier;
  if (!known) {
    earlier = StartEarlier(session);
    if (earlier.IsInDoubt()) return earlier.status;
  }
  if (tape_) tape_->Stop();
  if (earlier.IsKnown()) return Finish(earlier, session, times);
  if (earlier.uploader && !current_.fits) {
    Warn(fmt::format(
        "{} is read as Cotail 0.1.0 read it, since only then has it the columns of session {}.",
        earlier.rows->name(), session.name()));
    return Finish(earlier, session, times);
  }
  earlier = {};
  absl::Status status = Finish(current_, session, times);
  if (!known || !client::IsChangedSource(status)) return status;
  // The two readings may start with the same row.
  earlier = StartEarlier(session);
  return earlier.IsKnown() ? Finish(earlier, session, nullptr) : status;
}

TableUpload::Reading TableUpload::Open(const table::ReadOptions& options) const {
  absl::StatusOr<RowSource> rows = RowSource::Open(paths_, options, tape_.get());
  if (!rows.ok()) return {rows.status()};
  return {.rows = *std::move(rows)};
}

absl::Status TableUpload::Start(Reading& reading, const v1::Session& session) const {
  if (!reading.rows) return reading.status;
  const v1::Session target = AsFarAsItHas(session, *reading.rows);
  absl::Status arranged =
      reading.rows->Arrange({target.columns().begin(), target.columns().end()},
                            table::OtherColumns::kRefuse, "session " + session.name());
  reading.fits = arranged.ok();
  if (!reading.fits) return arranged;
  COTAIL_ASSIGN_OR_RETURN(const table::Batch* first, reading.rows->Peek());
  if (first == nullptr) return absl::OkStatus();
  const std::string writer =
      session.by_label() ? "" : WriterId(*first, FirstColumns(session), writer_);
  COTAIL_ASSIGN_OR_RETURN(
      client::Uploader uploader,
      client_.StartUpload(target, {.writer_id = writer, .on_failure = table::StopWaitingForInput},
                          call_));
  reading.uploader.emplace(std::move(uploader));
  return absl::OkStatus();
}

TableUpload::Reading TableUpload::StartEarlier(const v1::Session& session) const {
  const bool is_empty = session.first_row() + session.row_count() == 0;
  if ((is_empty && current_.fits) || session.by_label() ||
      !(tape_ || std::ranges::all_of(paths_, table::CanReadAgain)))
    return {};
  const auto start = [&](bool table::ReadOptions::*way) {
    table::ReadOptions options = options_;
    options.*way = true;
    Reading reading = Open(options);
    reading.status = Start(reading, session);
    return reading;
  };
  if (current_.rows && current_.rows->understanding().rewrites_times) {
    Reading reading = start(&table::ReadOptions::times_as_written);
    if (reading.IsKnown() || reading.IsInDoubt()) return reading;
  }
  return options_.join || options_.transpose ? Reading() : start(&table::ReadOptions::first_rules);
}

absl::Status TableUpload::Finish(Reading& reading, const v1::Session& session,
                                 table::RepeatedTimes* times) {
  if (!reading.rows) return reading.status;
  RowSource& rows = *reading.rows;
  absl::Status status = reading.status;
  if (std::optional<client::Uploader>& uploader = reading.uploader) {
    // The last reading has told of the same rows, if there was one.
    if (const std::int64_t held = uploader->totals().held_rows; held > 0 && !totals_) {
      Note(fmt::format("Skipping the first {} of {}, which session {} has already.",
                       Count(held, "row"), rows.name(), session.name()));
    }
    if (times != nullptr) rows.CompareTimes(*times);
    status = rows.SendAll(*uploader);
    const absl::Status sent = uploader->Finish();  // The rows above a bad line are stored too.
    if (!sent.ok() && (status.ok() || absl::IsCancelled(status))) status = sent;
    totals_ = uploader->totals();
    known_rows_ = uploader->known_rows();
    if (known_rows_.replaced > 0 && !session.by_label()) {
      Note(fmt::format("Mended row {} of {}, which was cut short when it was appended.",
                       Thousands(totals_->held_rows), rows.name()));
    }
  }
  for (const std::string& warning : rows.TakeWarnings()) Warn(warning);
  return rows.Explain(status);
}

}  // namespace cotail::cli
