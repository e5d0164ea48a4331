#pragma once

// Arranges the columns so that each group shows as a block.

#include <cstddef>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "cotail/client/results.h"

namespace cotail::report {

using Positions = std::unordered_map<std::string_view, std::size_t>;
Positions PositionsOf(const v1::Sample& sample);

// Columns are named by their position in the sample.
struct ColumnLayout {
  // For each cluster, its face.
  std::vector<std::vector<std::size_t>> faces;
  // For each column, the number of faces that hold it.
  std::vector<int> memberships;
  // For each column, the cluster in which it weighs most among those whose face holds it. The
  // number of clusters stands for none.
  std::vector<std::size_t> homes;
  // The columns by home, then by falling weight there. Those with no home come last, by the cluster
  // in which they weigh most.
  std::vector<std::size_t> order;
};

ColumnLayout LayOutColumns(const client::Clustering& clustering);
// A group stands for a cluster, its columns for the face, and their strengths for the weights.
ColumnLayout LayOutColumns(const client::Grouping& grouping);

// At most `most` columns, in rising order, taken in turn from the top of each block.
std::vector<std::size_t> StrongestColumns(const ColumnLayout& layout, std::size_t most);

}  // namespace cotail::report
