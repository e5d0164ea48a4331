#pragma once

#include <cstddef>
#include <optional>

#include "core/survey.h"
#include "cotail/core/prepare.h"

namespace cotail::core {

// What preparing one column found, beside its ranks.
struct ColumnFacts {
  // Whether its tail is Tail::kBoth, though it has but one sign.
  bool has_one_sign = false;
  // Prepared::top_ties, with a season.
  std::size_t season_top_ties = 0;
  // Among its rewritten cells.
  std::optional<CellFault> fault;
  // Only a fit needs it, so a digest may leave it out.
  Drift drift;
};

}  // namespace cotail::core
