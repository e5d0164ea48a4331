// Tables with known groups, and the parts of a result that tests compare.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <set>
#include <vector>

#include "core/random.h"
#include "cotail/core/groups.h"

namespace cotail::core {

using ColumnSet = std::set<std::size_t>;
inline constexpr double kGap = std::numeric_limits<double>::quiet_NaN();

inline ColumnSet Span(std::size_t begin, std::size_t end) {
  ColumnSet columns;
  while (begin < end) columns.insert(begin++);
  return columns;
}

// A cell is the largest of its own noise and its groups' shocks, each blurred.
inline Matrix PlantedTable(std::size_t rows, std::size_t columns,
                           const std::vector<ColumnSet>& groups, std::uint64_t seed = 0,
                           double noise = 0.5) {
  Random random(seed, Stream::kSimulation, 2);
  Matrix table(rows, columns);
  for (std::size_t i = 0; i < rows; ++i) {
    for (double& cell : table.row(i)) cell = noise / random.Uniform();
    for (const ColumnSet& group : groups) {
      const double shock = 1 / random.Uniform();
      for (const std::size_t j : group) {
        table(i, j) = std::max(table(i, j), shock * (0.5 + random.Uniform()));
      }
    }
  }
  return table;
}

inline Matrix WithGaps(Matrix table, double share) {
  Random random(0, Stream::kSimulation, 3);
  for (double& cell : table.values()) cell = random.Uniform() < share ? kGap : cell;
  return table;
}

inline Standardized Ranked(const Matrix& table) {
  return {TableView::Of(table), {.missing = Missing::kNotExtreme}};
}

inline Grouping GroupsOf(const Matrix& table) { return FindGroups(Ranked(table)); }

inline ColumnSet ColumnsOf(const TailGroup& group) {
  return {group.members.columns.begin(), group.members.columns.end()};
}

inline std::vector<ColumnSet> ColumnsOf(const Grouping& grouping) {
  std::vector<ColumnSet> sets;
  sets.reserve(grouping.groups.size());
  for (const TailGroup& group : grouping.groups) sets.push_back(ColumnsOf(group));
  return sets;
}

}  // namespace cotail::core
