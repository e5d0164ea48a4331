#include "server/jobs/times.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "cotail/v1/method.pb.h"
#include "proto/api/status_macros.h"
#include "server/status/errors.h"

namespace cotail::server {

absl::StatusOr<core::Moment> ReadBound(std::string_view field, const std::string& text) {
  // A result repeats the text, and a fraction of a second could make it any length.
  constexpr std::size_t kMostBytes = 64;
  std::optional<core::Moment> bound = core::ReadBound(text);
  if (bound && text.size() <= kMostBytes) return *std::move(bound);
  return Invalid(field, Quoted(text), core::kBoundRule);
}

absl::Status NoTime(std::size_t row, std::string_view label) {
  const std::string fault = fmt::format(
      "choosing rows by time needs a label such as 2024-03-01 or 2024-03-01T14:30, and this row "
      "has {}",
      label.empty() ? "none" : Quoted(label));
  return api::WithDetails(absl::FailedPreconditionError(fmt::format("row {}: {}", row, fault)),
                          {.row = row, .fault = fault});
}

absl::StatusOr<TimeFilter> TimeFilter::Read(const v1::Times& times) {
  if (times.months_size() > 12) {
    return Invalid("the number of months", std::to_string(times.months_size()), "at most 12");
  }
  TimeFilter filter;
  if (!times.from_time().empty()) {
    COTAIL_ASSIGN_OR_RETURN(const core::Moment from, ReadBound("from_time", times.from_time()));
    filter.first_ = from.First();
  }
  if (!times.to_time().empty()) {
    COTAIL_ASSIGN_OR_RETURN(const core::Moment to, ReadBound("to_time", times.to_time()));
    filter.last_ = to.Last();
  }
  if (filter.last_ < filter.first_) {
    return Invalid("to_time", Quoted(times.to_time()), Quoted(times.from_time()) + " or later");
  }
  for (const int month : times.months()) {
    if (month < 1 || month > 12) return Invalid("months", std::to_string(month), "from 1 to 12");
    filter.months_.set(month);
  }
  return filter;
}

absl::StatusOr<bool> TimeFilter::Takes(std::size_t row, std::string_view label) const {
  const std::optional<core::Moment> time = core::ReadTime(label);
  if (!time || (months_.any() && !time->has_month())) return NoTime(row, label);
  const std::int64_t start = time->First();
  return first_ <= start && start <= last_ && (months_.none() || months_[time->FirstMonth()]);
}

absl::Status VisitRows(Store& store, Call& call, const SessionKey& key, const Extent& rows,
                       VisitRow visit) {
  return store.ReadBlocks(key, rows, [&](std::size_t first_row, const SharedBlock& block) {
    const std::size_t end = std::min(rows.end, first_row + block->rows());
    for (std::size_t row = std::max(rows.begin, first_row); row < end; ++row) {
      COTAIL_RETURN_IF_ERROR(visit(row, *block, row - first_row));
    }
    return call.CheckWanted();
  });
}

}  // namespace cotail::server
