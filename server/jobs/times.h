// Choosing rows by the times in their labels.
#pragma once

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include <bitset>
#include <cstdint>
#include <string>
#include <string_view>

#include "core/time/moment.h"
#include "server/call.h"
#include "server/store/store.h"

namespace cotail::v1 {
class Times;
}

namespace cotail::server {

absl::StatusOr<core::Moment> ReadBound(std::string_view field, const std::string& text);
// For a row whose time is needed.
absl::Status NoTime(std::size_t row, std::string_view label);

class TimeFilter {
 public:
  static absl::StatusOr<TimeFilter> Read(const v1::Times& times);

  // A row stands at the start of the period that its label names.
  absl::StatusOr<bool> Takes(std::size_t row, std::string_view label) const;

 private:
  std::int64_t first_ = INT64_MIN;
  std::int64_t last_ = INT64_MAX;
  std::bitset<13> months_;  // From 1. None: all.
};

// `row` is the session's number for row `i` of the block.
using VisitRow =
    absl::FunctionRef<absl::Status(std::size_t row, const Block& block, std::size_t i)>;
// Reads past the cache, a few megabytes at a time, for as long as the call is wanted.
absl::Status VisitRows(Store& store, Call& call, const SessionKey& key, const Extent& rows,
                       VisitRow visit);

}  // namespace cotail::server
