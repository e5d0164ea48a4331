#include "client/cli/sessions/table_upload.h"

#include <fmt/format.h>
#include <xxhash.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <map>
#include <set>
#include <span>
#include <string_view>
#include <utility>

#include "absl/strings/ascii.h"
#include "client/cli/output/console.h"
#include "client/cli/output/layout.h"
#include "client/table/bytes/source.h"
#include "core/time/moment.h"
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

// The variables and units of the table's first `columns`, where its file says. Sessions keep this
// text, so its form must not change.
std::string MeasuresOf(const RowSource& rows, std::size_t columns) {
  const std::span chosen = std::span(rows.columns()).first(columns);
  const std::set<std::string_view> names(chosen.begin(), chosen.end());
  std::set<std::string> measures;
  for (const table::Understanding::Column& column : rows.understanding().columns) {
    if (!column.measure.empty() && names.contains(column.name)) measures.insert(column.measure);
  }
  return fmt::to_string(fmt::join(measures, ", "));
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

// The rules from Rules::kNaming on agree on such a label, if it is as the file has it.
bool IsPlainTime(const std::string& label) {
  static_assert(table::Rules::kNewest == 3, "See whether the new rules can change other labels.");
  const std::optional<core::Moment> time = core::ReadTime(label);
  return time && time->zone.empty() && !time->is_terse;
}

// How a label is written: "0/0/9 0:0 a" for "3/14/2021 9:00 EST". Python's _rules.py has the same.
std::string FormOf(std::string_view label) {
  std::string form;
  std::size_t digits = 0;
  for (const char c : label) {
    digits = absl::ascii_isdigit(c) ? digits + 1 : 0;
    const char kind = digits > 0 ? '0' : absl::ascii_isalpha(c) ? 'a' : c;
    if (digits > 2) form.back() = '9';
    if (digits < 2 && (kind != 'a' || !form.ends_with('a'))) form += kind;
  }
  return form;
}

// The last rows of a session by label.
struct StoredRows {
  // 0 if most of those of `rows` that it has are the same, 2 if most differ, and 1 if nothing
  // tells. One row that differs may be a correction.
  int Disagreement(const table::Batch& rows) const {
    int lead = 0;
    for (std::size_t i = 0; i < rows.labels.size(); ++i) {
      double value = 0;
      std::memcpy(&value, &rows.values[rows.values.size() / rows.rows * i], sizeof(value));
      const auto stored = first_values.find(rows.labels[i]);
      if (stored != first_values.end() && value != 0 && !std::isnan(value))
        lead += stored->second == value ? 1 : -1;
    }
    return lead > 0 ? 0 : lead < 0 && rows.rows > 1 ? 2 : 1;
  }

  std::set<std::string> forms;
  std::map<std::string, double> first_values;
};

absl::StatusOr<StoredRows> ReadStoredRows(const client::Client& client, const v1::Session& session,
                                          const client::CallOptions& call) {
  constexpr std::int64_t kRowsSeen = 10'000;  // A year of hours, with its winter and summer time.
  v1::Snapshot snapshot;
  snapshot.set_session(session.name());
  snapshot.set_session_uid(session.uid());
  snapshot.set_last_rows(kRowsSeen);
  snapshot.add_columns(session.columns(0));
  StoredRows stored;
  const auto take = [&](const v1::ExportRowsResponse& part) {
    const std::string& values = part.rows().batch().packed_values();
    for (std::size_t at = 0; const std::string& label : part.rows().batch().labels()) {
      stored.forms.insert(FormOf(label));
      if (at + sizeof(double) <= values.size())
        std::memcpy(&stored.first_values[label], &values[at], sizeof(double));
      at += sizeof(double);
    }
    return absl::OkStatus();
  };
  COTAIL_RETURN_IF_ERROR(client.ExportRows(snapshot, take, call));
  return stored;
}

}  // namespace

TableUpload::TableUpload(const client::Client& client, client::CallOptions call,
                         std::vector<std::string> paths, table::ReadOptions options,
                         std::string name)
    : client_(client),
      call_(std::move(call)),
      paths_(std::move(paths)),
      options_(std::move(options)),
      name_(std::move(name)),
      tape_(paths_.size() > 1 || table::CanReadAgain(paths_[0])
                ? nullptr
                : std::make_unique<table::Tape>(paths_[0])),
      current_(Open(options_.rules)) {}

absl::StatusOr<v1::CreateSessionRequest> TableUpload::SessionRequest(const std::string& name,
                                                                     bool by_label) const {
  if (!current_.rows) return current_.status;
  COTAIL_ASSIGN_OR_RETURN(v1::CreateSessionRequest request, current_.rows->SessionRequest(name));
  request.set_by_label(by_label);
  request.set_measures(MeasuresOf(*current_.rows, request.columns_size()));
  const table::Understanding& found = current_.rows->understanding();
  if (!by_label || found.has_times ||
      std::ranges::count(found.columns, "label", &table::Understanding::Column::role) > 0)
    return request;
  return absl::FailedPreconditionError(
      fmt::format("--by-label needs labels, and {} has none; --label names their column",
                  current_.rows->name()));
}

absl::Status TableUpload::Send(v1::Session& session, table::RepeatedTimes* earlier) {
  session_ = session;
  earlier_ = earlier;
  current_.status = Arrange(current_);
  absl::Status alike = CompareMeasures(session);  // A table that the session has goes on anyway.
  if (session.by_label()) {
    COTAIL_RETURN_IF_ERROR(alike);
    COTAIL_ASSIGN_OR_RETURN(const table::Rules rules, RulesOfLabels());
    if (rules != current_.rules) {
      Note(fmt::format("{} is read in an earlier way, which gives labels like those of session {}.",
                       NameOfFiles(paths_), session.name()));
    }
    return Upload(Read(rules), "");
  }
  COTAIL_ASSIGN_OR_RETURN(const Writer own, FindWriter(current_.rules));
  if (session.first_row() + session.row_count() > 0) {
    if (std::optional<absl::Status> status = Continue()) return *std::move(status);
  }
  if (!alike.ok()) return alike;
  for (auto version = table::Rules::kNewest - 1; version > 0 && !current_.fits && CanReadAgain();
       --version) {
    COTAIL_ASSIGN_OR_RETURN(const Writer writer, FindWriter({version}));
    Reading& reading = Read({version});
    if (!reading.status.ok()) continue;
    Warn(
        fmt::format("{} is read as an earlier Cotail read it, since only then has it the columns "
                    "of session {}.",
                    NameOfFiles(paths_), session.name()));
    return Upload(reading, writer.id);
  }
  return Upload(current_, own.id);
}

TableUpload::Reading TableUpload::Open(const table::Rules& rules) const {
  table::ReadOptions options = options_;
  options.rules = rules;
  absl::StatusOr<RowSource> rows = RowSource::Open(paths_, options, tape_.get());
  if (!rows.ok()) return {rules, rows.status()};
  return {.rules = rules, .rows = *std::move(rows)};
}

absl::Status TableUpload::Arrange(Reading& reading) const {
  if (!reading.rows) return reading.status;
  reading.target = AsFarAsItHas(session_, *reading.rows);
  const auto& columns = reading.target.columns();
  absl::Status arranged = reading.rows->Arrange(
      {columns.begin(), columns.end()}, table::OtherColumns::kRefuse, "session " + session_.name());
  reading.fits = arranged.ok();
  if (!reading.fits) return arranged;
  COTAIL_ASSIGN_OR_RETURN(const table::Batch* first, reading.rows->Peek());
  if (first == nullptr) return absl::OkStatus();
  reading.first_id = WriterId(*first, FirstColumns(session_), name_);
  return absl::OkStatus();
}

TableUpload::Reading& TableUpload::Read(const table::Rules& rules) {
  if (rules == current_.rules || !CanReadAgain()) return current_;
  if (other_ && other_->rules == rules) return *other_;
  other_.reset();  // A join holds all its rows.
  Reading& reading = other_.emplace(Open(rules));
  reading.status = Arrange(reading);
  return reading;
}

bool TableUpload::CanReadAgain() const {
  return tape_ || std::ranges::all_of(paths_, table::CanReadAgain);
}

absl::Status TableUpload::CompareMeasures(v1::Session& session) const {
  if (!current_.status.ok()) return absl::OkStatus();
  const std::string& name = current_.rows->name();
  const std::string own = MeasuresOf(*current_.rows, FirstColumns(session_));
  if (own.empty() || own == session.measures()) return absl::OkStatus();
  if (!session.measures().empty()) {
    return absl::FailedPreconditionError(
        fmt::format("{} holds {}, and cannot be added to session {}, which holds {}", name, own,
                    session.name(), session.measures()));
  }
  if (session.row_count() > 0) {
    Note(fmt::format("{} holds {}. Session {} keeps no units, so see that its rows hold the same.",
                     name, own, session.name()));
  }
  session.set_measures(own);
  return absl::OkStatus();
}

// The likeliest for a writer without a version come first, as a long pipe allows only one upload.
std::vector<table::Rules> TableUpload::PossibleRules() const {
  if (!CanReadAgain()) return {current_.rules};
  std::vector<table::Rules> possible;
  for (auto version = table::Rules::kNaming; version <= table::Rules::kNewest; ++version)
    possible.push_back({version});
  if (!current_.rows || current_.rows->understanding().rewrites_times) {
    for (auto version = table::Rules::kNaming; version <= table::Rules::kNewest; ++version)
      possible.push_back({.version = version, .iso_times = false});
  }
  for (auto version = table::Rules::kNaming - 1; version > 0; --version)
    possible.push_back({version});
  return possible;
}

// Those that give the fewest of the first labels a form that the session lacks; of equals, the
// newest. In NetCDF, earlier rules may give other times of the same form, so there values tell.
absl::StatusOr<table::Rules> TableUpload::RulesOfLabels() {
  const table::Rules naming{table::Rules::kNaming};
  if (session_.row_count() == 0) return current_.rules;
  if (current_.first_id.empty())
    return !current_.fits && !Read(naming).first_id.empty() ? naming : current_.rules;
  const table::Understanding& found = current_.rows->understanding();
  if (!found.rewrites_times && std::ranges::all_of((*current_.rows->Peek())->labels, IsPlainTime)) {
    return current_.rules;
  }
  COTAIL_ASSIGN_OR_RETURN(const StoredRows stored, ReadStoredRows(client_, session_, call_));
  const auto judge = [&](Reading& reading) {
    const table::Batch& rows = **reading.rows->Peek();
    const auto is_new = [&](const std::string& label) {
      return !stored.forms.contains(FormOf(label));
    };
    const std::set<std::string_view> distinct(rows.labels.begin(), rows.labels.end());
    return std::pair(std::ranges::count_if(rows.labels, is_new) +
                         (found.format == "NetCDF" ? stored.Disagreement(rows) : 0),
                     rows.labels.size() - distinct.size());
  };
  auto [fewest, repeats] = judge(current_);
  table::Rules best = current_.rules;
  for (const table::Rules& rules : PossibleRules()) {
    // The first release had no sessions by label.
    if (fewest == 0 || rules.version == 1) break;
    Reading& reading = Read(rules);
    if (reading.first_id.empty() || (*reading.rows->Peek())->labels.empty()) continue;
    // A reading that leaves out the clock would have a day's rows replace each other.
    if (const auto [unknown, repeated] = judge(reading); unknown < fewest && repeated <= repeats) {
      fewest = unknown;
      best = rules;
    }
  }
  return best;
}

// The oldest version from kNaming on that can read the table names it. Any failure but that of a
// reading is returned, since the table's rows might otherwise be stored twice.
absl::StatusOr<TableUpload::Writer> TableUpload::FindWriter(const table::Rules& rules) {
  for (auto version = std::min(table::Rules::kNaming, rules.version); version <= rules.version;
       ++version) {
    const Reading& reading = Read({.version = version, .iso_times = rules.iso_times});
    if (!reading.status.ok() && !absl::IsInvalidArgument(reading.status)) return reading.status;
    if (reading.first_id.empty()) continue;
    // A header that was taken for a row is the same in every file.
    if (version < rules.version && !current_.first_id.empty() &&
        reading.rows->understanding().header_line == 0 &&
        current_.rows->understanding().header_line > 0)
      continue;
    COTAIL_ASSIGN_OR_RETURN(const client::Uploader asked,
                            client_.StartUpload(session_, {.writer_id = reading.first_id}, call_));
    return Writer{reading.first_id, asked.totals().held_rows, asked.held_rules()};
  }
  return Writer();
}

std::optional<absl::Status> TableUpload::Continue() {
  std::optional<absl::Status> refusal;
  std::optional<Writer> known;
  for (const table::Rules& rules : PossibleRules()) {
    const absl::StatusOr<Writer> writer = FindWriter(rules);
    if (!writer.ok()) return refusal.value_or(writer.status());
    if (writer->rows == 0) continue;
    if (!known) known = *writer;
    if (writer->version != 0 && writer->version != rules.version) continue;
    absl::Status status = Upload(Read(rules), writer->id);
    if (!was_refused_) return status;
    if (!refusal) refusal = std::move(status);
  }
  if (refusal || !known) return refusal;
  // Its version is out of reach, but the checksum tells whether the newest reads the same rows.
  absl::Status status = Upload(current_, known->id);
  if (!client::IsChangedSource(status) || known->version <= table::Rules::kNewest) return status;
  return absl::FailedPreconditionError(fmt::format(
      "{} starts with the same row as a table that a newer Cotail appended to session {}, and this "
      "one reads other rows from it. None of it was added. Upgrade Cotail, or if it is another "
      "table, give a new --writer NAME",
      NameOfFiles(paths_), session_.name()));
}

absl::Status TableUpload::Upload(Reading& reading, const std::string& writer) {
  was_refused_ = !reading.status.ok();
  if (!reading.rows) return reading.status;
  RowSource& rows = *reading.rows;
  absl::Status status = reading.status;
  if (status.ok()) status = SendRows(reading, writer);
  for (const std::string& warning : rows.TakeWarnings()) Warn(warning);
  return rows.Explain(status);
}

absl::Status TableUpload::SendRows(Reading& reading, const std::string& writer) {
  RowSource& rows = *reading.rows;
  const client::UploadOptions options{.writer_id = writer,
                                      .on_failure = table::StopWaitingForInput,
                                      .reading_rules = reading.rules.version};
  COTAIL_ASSIGN_OR_RETURN(client::Uploader uploader,
                          client_.StartUpload(reading.target, options, call_));
  if (tape_) tape_->Stop();
  if (&reading == &current_) other_.reset();
  if (!totals_) {  // A later attempt has the same rows.
    if (const std::int64_t held = uploader.totals().held_rows; held > 0) {
      Note(fmt::format("Skipping the first {} of {}, which session {} has already.",
                       Count(held, "row"), rows.name(), session_.name()));
    }
    if (earlier_ != nullptr && !session_.by_label()) rows.CompareTimes(*earlier_);
  }
  const absl::Status read = rows.SendAll(uploader);
  const absl::Status sent = uploader.Finish();  // The rows above a bad line are stored too.
  was_refused_ = client::IsChangedSource(sent);
  totals_ = uploader.totals();
  known_rows_ = uploader.known_rows();
  if (known_rows_.replaced > 0 && !session_.by_label()) {
    Note(fmt::format("Mended row {} of {}, which was cut short when it was appended.",
                     Thousands(totals_->held_rows), rows.name()));
  }
  return !sent.ok() && (read.ok() || absl::IsCancelled(read)) ? sent : read;
}

}  // namespace cotail::cli
