#include "client/cli/analyses/reply_faults.h"

#include <algorithm>
#include <cstdint>
#include <set>
#include <string>

namespace cotail::cli {
namespace {

// Whether all are from `first` up to, and not including, `end`.
bool AreWithin(const google::protobuf::RepeatedField<int>& numbers, int first, std::int64_t end) {
  return std::ranges::all_of(numbers, [&](int number) { return number >= first && number < end; });
}

using ColumnSet = std::set<std::string>;

ColumnSet ColumnSetOf(const v1::Sample& sample) {
  return {sample.columns().begin(), sample.columns().end()};
}

bool AreAmong(const google::protobuf::RepeatedPtrField<std::string>& names,
              const ColumnSet& columns) {
  return std::ranges::all_of(names, [&](const auto& name) { return columns.contains(name); });
}

}  // namespace

std::string_view MisfitOf(const client::Clustering& clustering) {
  const v1::ClusterResult& result = clustering.result;
  const ColumnSet columns = ColumnSetOf(result.sample());
  const int width = result.sample().columns_size();
  const int k = result.options().k();
  if (std::ssize(columns) != width || !AreWithin(result.ungrouped_positions(), 0, width) ||
      !AreWithin(result.unplaced_positions(), 0, width)) {
    return "its columns";
  }
  const auto cluster_fits = [&](const v1::Cluster& cluster) {
    return cluster.centroid_size() == width && AreAmong(cluster.face(), columns);
  };
  if (k < 1 || std::ssize(clustering.clusters) != k ||
      !std::ranges::all_of(clustering.clusters, cluster_fits)) {
    return "its clusters";
  }
  const auto row_fits = [&](const client::Assignment& row) {
    return row.cluster >= 0 && row.cluster < k;
  };
  if (result.extremes() < k || std::ssize(clustering.assignments) != result.extremes() ||
      !std::ranges::all_of(clustering.assignments, row_fits)) {
    return "its assignments";
  }
  return result.has_sweep() && result.sweep().points().empty() ? "its sweep's points" : "";
}

std::string_view MisfitOf(const client::Grouping& grouping) {
  const v1::GroupsResult& result = grouping.result;
  const ColumnSet columns = ColumnSetOf(result.sample());
  const int width = result.sample().columns_size();
  if (std::ssize(columns) != width || result.home_size() != width ||
      result.common_size() != width) {
    return "its columns";
  }
  if (!AreWithin(result.home(), -1, std::ssize(grouping.groups))) return "its groups";
  for (int g = 0; g < std::ssize(grouping.groups); ++g) {
    const v1::Group& group = grouping.groups[g];
    if (group.strengths_size() != group.columns_size() || !AreAmong(group.columns(), columns) ||
        (group.has_parent() && (group.parent() < 0 || group.parent() >= g))) {
      return "its groups";
    }
    if (grouping.episodes[g].empty() && group.episodes() > 0) return "its episodes";
  }
  return "";
}

std::string_view MisfitOf(const v1::SweepResult& sweep) {
  return sweep.options().methods().empty() || sweep.findings().points().empty() ? "its points" : "";
}

std::string_view MisfitOf(const client::ChiMatrix& chi) {
  if (!AreWithin(chi.result.order(), 0, chi.result.sample().columns_size())) return "its columns";
  return chi.values.size() == chi.size() * chi.size() ? "" : "its rows";
}

std::string_view MisfitOf(const client::DamexFaces& damex) {
  std::int64_t extremes = 0;
  for (const v1::DamexFace& face : damex.faces) {
    if (!AreWithin(face.column_positions(), 0, damex.result.sample().columns_size()))
      return "its faces";
    extremes += face.count();
  }
  return extremes == damex.result.extremes() ? "" : "its faces";
}

}  // namespace cotail::cli
