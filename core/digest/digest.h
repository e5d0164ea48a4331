// Lets a table be analysed without its cells. Each tile of its columns, with all of its rows and
// their times, is reduced to digests wherever it lies. Those are combined into a Prepared that
// gives the same clusters, groups, regions, chi and checks as the whole table would.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <variant>
#include <vector>

#include "core/digest/digested_ranks.h"
#include "core/prepare/column_facts.h"
#include "core/survey.h"
#include "cotail/core/extremes.h"
#include "cotail/core/prepare.h"

namespace cotail::core {

// What an analysis reads beyond what groups and the checks do.
struct DigestNeeds {
  // Each column's ranks above this quantile.
  double level = 1;
  // Every rank in the rows of largest norm.
  std::optional<ExtremeOptions> extremes;
};

// What one round of digests has shown that the next must know. It is empty for the first, and
// there are at most three. Rows rise, and count from 0 in the order of their times.
struct DigestBrief {
  // Those that a gap in any tile costs.
  std::vector<std::uint32_t> dropped_rows;
  // Among the rest, those that may be extreme.
  std::vector<std::uint32_t> whole_rows;
};

struct ColumnDigest {
  ColumnSurvey survey;
  // The rows that it was ranked in. 0 if it was not, and then the rest is empty.
  std::size_t rows = 0;
  ColumnFacts facts;
  // One, or two with a window: before it and after.
  std::vector<RankDigest> ranks;
};

// One for each column. A fault of the data is not thrown, but left for CombineDigests to name.
std::vector<ColumnDigest> DigestTile(TableView tile, const PrepareOptions& options,
                                     const DigestNeeds& needs, const DigestBrief& brief,
                                     const Control& control);

// `table` has names, times and `absent_rows`, and `digests` one for each of its columns, made with
// these same arguments. Returns the table, or the brief for another round. Throws as Prepared does,
// and for digests that are malformed.
std::variant<Prepared, DigestBrief> CombineDigests(TableView table, const PrepareOptions& options,
                                                   const DigestNeeds& needs,
                                                   const DigestBrief& brief,
                                                   std::vector<ColumnDigest> digests,
                                                   const Control& control);

}  // namespace cotail::core
