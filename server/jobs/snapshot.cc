#include "server/jobs/snapshot.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "proto/api/status_macros.h"
#include "server/jobs/inline_table.h"
#include "server/status/errors.h"
#include "server/wire/names.h"
#include "server/wire/options.h"

namespace cotail::server {
namespace {

absl::StatusOr<SessionInfo> OpenSession(Backend& backend, Call& call, const v1::Snapshot& wanted,
                                        Snapshot& snapshot) {
  COTAIL_ASSIGN_OR_RETURN(const SessionKey key,
                          KeyFor(call, "snapshot.session", wanted.session(), wanted.session_uid()));
  std::optional<Extent> earlier;
  if (wanted.has_revision())
    earlier = Extent(wanted.range().begin(), wanted.range().end(), wanted.revision());
  absl::StatusOr<HeldSession> held = backend.store->HoldSession(key, earlier);
  if (absl::IsNotFound(held.status())) backend.cache.Drop(key.tenant, key.name, key.uid);
  if (!held.ok()) return held.status();
  const SessionInfo& info = held->info;
  snapshot.store = backend.store;
  snapshot.session = {key.tenant, key.name, info.uid};
  snapshot.kept_alive.push_back(held->hold);
  snapshot.cached = backend.cache.Open(key.tenant, key.name, info.uid, info.rows);
  // No key matches these any more. Dropping them keeps a long feed from filling the cache.
  snapshot.cached->DropIf([&](const CacheKey& item) {
    return !earlier && item.kind != CacheKind::kScorer &&
           (item.end <= info.first_row || item.revision != info.revision ||
            item.width != info.column_count);
  });
  return std::move(held->info);
}

absl::Status ChooseRange(const v1::Snapshot& wanted, const SessionInfo& info, Snapshot& snapshot) {
  snapshot.begin = wanted.has_range() ? wanted.range().begin() : info.first_row;
  snapshot.end = wanted.has_range() ? wanted.range().end() : info.rows;
  snapshot.revision = wanted.has_revision() ? wanted.revision() : info.revision;
  if (snapshot.end > info.rows) {
    return absl::OutOfRangeError(fmt::format(
        "range.end is {}, but session {} has {} rows{}", snapshot.end, Quoted(info.name), info.rows,
        info.first_row > 0 ? ", the trimmed ones counted" : ""));
  }
  if (snapshot.begin < info.first_row && !wanted.has_revision()) {
    return absl::OutOfRangeError(
        fmt::format("range.begin is {}, but session {} is trimmed up to row {}", snapshot.begin,
                    Quoted(info.name), info.first_row));
  }
  if (snapshot.begin < snapshot.end) snapshot.runs = {{snapshot.begin, snapshot.end}};
  return absl::OkStatus();
}

void ChooseLast(std::size_t count, Snapshot& snapshot) {
  std::size_t surplus = snapshot.rows() - std::min(count, snapshot.rows());
  if (surplus == 0) return;
  auto run = snapshot.runs.begin();
  for (; surplus >= run->end - run->begin; ++run) surplus -= run->end - run->begin;
  snapshot.begin = run->begin += surplus;
  snapshot.runs.erase(snapshot.runs.begin(), run);
  snapshot.is_last_rows = true;
}

absl::Status ChooseColumns(const v1::Snapshot& wanted, const SessionInfo& info,
                           Snapshot& snapshot) {
  if (wanted.columns().empty() || std::ranges::equal(wanted.columns(), info.columns)) {
    snapshot.names = info.columns;
    return absl::OkStatus();
  }
  snapshot.names.assign(wanted.columns().begin(), wanted.columns().end());
  if (snapshot.names.size() > 1) {
    COTAIL_RETURN_IF_ERROR(
        CheckColumnNames(snapshot.names, {.columns = kMostColumns, .name_bytes = kMostNameBytes}));
  }
  std::unordered_map<std::string_view, std::size_t> positions;
  for (const std::string& name : info.columns) positions.emplace(name, positions.size());
  for (const std::string& name : snapshot.names) {
    const auto found = positions.find(name);
    if (found == positions.end()) {
      return api::WithDetails(absl::FailedPreconditionError(fmt::format(
                                  "session {} has no column {}", Quoted(info.name), Quoted(name))),
                              {.field = "snapshot.columns", .column = name});
    }
    snapshot.positions.push_back(found->second);
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Snapshot> Snapshot::Take(Backend& backend, Call& call, const v1::Snapshot& wanted) {
  if (wanted.columns_size() == 1) return Invalid("the number of columns", "1", "at least 2");
  COTAIL_ASSIGN_OR_RETURN(Snapshot snapshot, TakeAny(backend, call, wanted));
  if (!snapshot.runs.empty()) return snapshot;
  if (snapshot.times.ByteSizeLong() > 0)
    return absl::FailedPreconditionError("no row is of the chosen times");
  return absl::FailedPreconditionError(fmt::format(
      "{} has no rows", wanted.has_range() ? "the range" : "session " + Quoted(wanted.session())));
}

absl::StatusOr<Snapshot> Snapshot::TakeAny(Backend& backend, Call& call,
                                           const v1::Snapshot& wanted) {
  if (wanted.has_revision() && !wanted.has_range())
    return Invalid("range", "unset", "given with revision");
  COTAIL_RETURN_IF_ERROR(CheckRange("range", wanted.range(), SIZE_MAX));
  Snapshot snapshot;
  COTAIL_ASSIGN_OR_RETURN(const SessionInfo info,
                          wanted.has_table() ? OpenInlineTable(backend, call, wanted, snapshot)
                                             : OpenSession(backend, call, wanted, snapshot));
  snapshot.expire_time = info.expire_time();
  snapshot.width = info.column_count;
  snapshot.has_added_columns = info.first_column_count < info.column_count;
  const std::size_t cells = sizeof(double) * info.column_count;
  const std::size_t stored =
      info.kept_rows() == 0 ? 0 : (info.bytes + info.kept_rows() - 1) / info.kept_rows();
  // Beside the command's own table, the store has only the labels.
  snapshot.mean_row_bytes =
      backend.own_table && !snapshot.is_inline ? cells + stored : std::max(cells, stored);
  COTAIL_RETURN_IF_ERROR(ChooseRange(wanted, info, snapshot));
  COTAIL_RETURN_IF_ERROR(ChooseColumns(wanted, info, snapshot));
  COTAIL_RETURN_IF_ERROR(snapshot.ChooseTimes(backend, call, wanted.times()));
  if (wanted.has_last_rows()) {
    COTAIL_ASSIGN_OR_RETURN(const std::size_t last, ReadCount("last_rows", wanted.last_rows(), 1));
    ChooseLast(last, snapshot);
  }
  return snapshot;
}

absl::Status Snapshot::ChooseTimes(Backend& backend, Call& call, const v1::Times& wanted) {
  // Rows in order of time make a few runs. Shuffled ones make many, and pay for them in lots.
  constexpr std::size_t kRunsALot = 4096;
  if (wanted.ByteSizeLong() == 0) return absl::OkStatus();
  COTAIL_ASSIGN_OR_RETURN(const TimeFilter filter, TimeFilter::Read(wanted));
  times = wanted;
  std::vector<Run> chosen;
  COTAIL_RETURN_IF_ERROR(ForEachRow(call, [&](std::size_t row, const Block& block, std::size_t i) {
    COTAIL_ASSIGN_OR_RETURN(const bool taken, filter.Takes(row, block.label(i)));
    if (!taken) return absl::OkStatus();
    if (chosen.empty() || chosen.back().end < row) {
      chosen.push_back({row});
      if (chosen.size() % kRunsALot == 0) {
        COTAIL_ASSIGN_OR_RETURN(
            Reservation memory,
            backend.ReserveForRequest(call.tenant(), 2 * kRunsALot * sizeof(Run)));
        kept_alive.push_back(std::make_shared<Reservation>(std::move(memory)));
      }
    }
    chosen.back().end = row + 1;
    return absl::OkStatus();
  }));
  runs = std::move(chosen);
  begin = runs.empty() ? end : runs.front().begin;
  end = runs.empty() ? end : runs.back().end;
  return absl::OkStatus();
}

std::size_t Snapshot::rows() const {
  std::size_t count = 0;
  for (const Run& run : runs) count += run.end - run.begin;
  return count;
}

absl::Status Snapshot::ForEachRow(Call& call, VisitRow visit) const {
  auto run = runs.begin();
  return VisitRows(*store, call, session, {begin, end, revision},
                   [&](std::size_t row, const Block& block, std::size_t i) {
                     if (row == run->end) ++run;
                     return row < run->begin ? absl::OkStatus() : visit(row, block, i);
                   });
}

CacheKey Snapshot::KeyOf(CacheKind kind, Run some, std::string detail) const {
  return {kind, some.begin, some.end, std::move(detail), revision, width};
}

v1::Sample Snapshot::Describe() const {
  v1::Sample sample;
  if (!is_inline) sample.set_session(session.name);
  sample.set_session_uid(session.uid);
  sample.set_revision(revision);
  if (times.ByteSizeLong() > 0) *sample.mutable_times() = times;
  sample.set_skipped_rows(end - begin - rows());
  sample.mutable_range()->set_begin(begin);
  sample.mutable_range()->set_end(end);
  sample.mutable_columns()->Assign(names.begin(), names.end());
  return sample;
}

}  // namespace cotail::server
