#include "client/report/column_layout.h"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace cotail::report {

Positions PositionsOf(const v1::Sample& sample) {
  Positions positions;
  for (const std::string& name : sample.columns()) positions.emplace(name, positions.size());
  return positions;
}

ColumnLayout LayOutColumns(const client::Clustering& clustering) {
  const auto positions = PositionsOf(clustering.result.sample());
  const std::size_t d = positions.size();
  const std::size_t k = clustering.clusters.size();

  ColumnLayout layout{.faces = std::vector<std::vector<std::size_t>>(k),
                      .memberships = std::vector<int>(d),
                      .homes = std::vector<std::size_t>(d, k),
                      .order = std::vector<std::size_t>(d)};
  std::vector<double> weights(d, -1);
  for (std::size_t c = 0; c < k; ++c) {
    const v1::Cluster& cluster = clustering.clusters[c];
    for (const std::string& name : cluster.face()) {
      const std::size_t j = positions.at(name);
      layout.faces[c].push_back(j);
      ++layout.memberships[j];
      if (cluster.centroid(j) > weights[j]) {
        weights[j] = cluster.centroid(j);
        layout.homes[j] = c;
      }
    }
  }
  std::vector<std::size_t> heaviest_in = layout.homes;
  for (std::size_t c = 0; c < k; ++c) {
    for (std::size_t j = 0; j < d; ++j) {
      if (layout.homes[j] < k || clustering.clusters[c].centroid(j) <= weights[j]) continue;
      weights[j] = clustering.clusters[c].centroid(j);
      heaviest_in[j] = c;
    }
  }
  std::iota(layout.order.begin(), layout.order.end(), 0);
  std::ranges::stable_sort(layout.order, {}, [&](std::size_t j) {
    return std::tuple(layout.homes[j], heaviest_in[j], -weights[j]);
  });
  return layout;
}

ColumnLayout LayOutColumns(const client::Grouping& grouping) {
  const auto positions = PositionsOf(grouping.result.sample());
  const std::size_t d = positions.size();
  ColumnLayout layout{.memberships = std::vector<int>(d), .order = std::vector<std::size_t>(d)};
  for (const int home : grouping.result.home())
    layout.homes.push_back(home < 0 ? grouping.groups.size() : home);
  std::vector<double> strengths(d);
  for (const v1::Group& group : grouping.groups) {
    std::vector<std::size_t>& face = layout.faces.emplace_back();
    for (int n = 0; n < group.columns_size(); ++n) {
      const std::size_t j = face.emplace_back(positions.at(group.columns(n)));
      ++layout.memberships[j];
      if (layout.homes[j] + 1 == layout.faces.size()) strengths[j] = group.strengths(n);
    }
  }
  std::iota(layout.order.begin(), layout.order.end(), 0);
  std::ranges::stable_sort(
      layout.order, {}, [&](std::size_t j) { return std::pair(layout.homes[j], -strengths[j]); });
  return layout;
}

std::vector<std::size_t> StrongestColumns(const ColumnLayout& layout, std::size_t most) {
  std::vector<std::size_t> taken(layout.faces.size() + 1);
  std::vector<std::size_t> place_in_block(layout.order.size());
  for (const std::size_t j : layout.order) place_in_block[j] = taken[layout.homes[j]]++;

  std::vector<std::size_t> columns = layout.order;
  std::ranges::stable_sort(columns, {}, [&](std::size_t j) { return place_in_block[j]; });
  columns.resize(std::min(most, columns.size()));
  std::ranges::sort(columns);
  return columns;
}

}  // namespace cotail::report
