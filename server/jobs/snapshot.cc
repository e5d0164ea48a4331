#include "server/jobs/snapshot.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "api/status_macros.h"
#include "server/status/errors.h"
#include "server/wire/names.h"
#include "server/wire/options.h"

namespace cotail::server {
namespace {

absl::Status ChooseRows(const v1::Snapshot& wanted, const SessionInfo& info, Snapshot& snapshot) {
  snapshot.end = info.rows;
  if (wanted.has_last_rows()) {
    COTAIL_ASSIGN_OR_RETURN(const std::size_t last, ReadCount("last_rows", wanted.last_rows(), 1));
    snapshot.begin = info.rows - std::min(last, info.rows);
    snapshot.is_last_rows = snapshot.begin > 0;
  } else if (wanted.has_range()) {
    COTAIL_RETURN_IF_ERROR(CheckRange("range", wanted.range(), SIZE_MAX));
    snapshot.begin = wanted.range().begin();
    snapshot.end = wanted.range().end();
  }
  if (snapshot.end > info.rows) {
    return absl::OutOfRangeError(fmt::format("range.end is {}, but session {} has {} rows",
                                             snapshot.end, Quote(info.name), info.rows));
  }
  if (snapshot.begin < snapshot.end) return absl::OkStatus();
  return absl::FailedPreconditionError(fmt::format(
      "{} has no rows", wanted.has_range() ? "the range" : "session " + Quote(info.name)));
}

absl::Status ChooseColumns(const v1::Snapshot& wanted, const SessionInfo& info,
                           Snapshot& snapshot) {
  if (wanted.columns().empty() || std::ranges::equal(wanted.columns(), info.columns)) {
    snapshot.names = info.columns;
    return absl::OkStatus();
  }
  snapshot.names.assign(wanted.columns().begin(), wanted.columns().end());
  COTAIL_RETURN_IF_ERROR(
      CheckColumnNames(snapshot.names, {.columns = kMostColumns, .name_bytes = kMostNameBytes}));
  std::unordered_map<std::string_view, std::size_t> positions;
  for (const std::string& name : info.columns) positions.emplace(name, positions.size());
  for (const std::string& name : snapshot.names) {
    const auto found = positions.find(name);
    if (found == positions.end()) {
      return api::WithDetails(absl::FailedPreconditionError(fmt::format(
                                  "session {} has no column {}", Quote(info.name), Quote(name))),
                              {.field = "snapshot.columns", .column = name});
    }
    snapshot.positions.push_back(found->second);
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Snapshot> Snapshot::Take(Backend& backend, Call& call, const v1::Snapshot& wanted) {
  COTAIL_ASSIGN_OR_RETURN(const SessionKey key,
                          KeyFor(call, "snapshot.session", wanted.session(), wanted.session_uid()));
  const absl::StatusOr<SessionInfo> info = backend.store->GetSession(key);
  if (absl::IsNotFound(info.status())) backend.cache.Drop(key.tenant, key.name, key.uid);
  if (!info.ok()) return info.status();

  Snapshot snapshot{.session = {key.tenant, key.name, info->uid}, .width = info->column_count};
  COTAIL_RETURN_IF_ERROR(ChooseRows(wanted, *info, snapshot));
  COTAIL_RETURN_IF_ERROR(ChooseColumns(wanted, *info, snapshot));
  snapshot.mean_row_bytes = (info->bytes + info->rows - 1) / info->rows;
  snapshot.expire_time = info->expire_time();
  snapshot.cached = backend.cache.Open(key.tenant, key.name, info->uid, info->rows);
  return snapshot;
}

v1::Sample Snapshot::Describe() const {
  v1::Sample sample;
  sample.set_session(session.name);
  sample.set_session_uid(session.uid);
  sample.mutable_range()->set_begin(begin);
  sample.mutable_range()->set_end(end);
  sample.mutable_columns()->Assign(names.begin(), names.end());
  return sample;
}

}  // namespace cotail::server
