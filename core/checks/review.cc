#include "cotail/core/review.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/checks/artefacts.h"
#include "core/checks/far_tail.h"
#include "core/checks/few_episodes.h"
#include "core/checks/membership.h"
#include "core/checks/table_checks.h"
#include "core/groups/episodes.h"
#include "core/parallel.h"

namespace cotail::core {
namespace checking {
namespace {

// The quantile at which one column alone reaches a threshold.
double LevelOfThreshold(const Standardized& data, double threshold) {
  return data.options().margins == Margins::kRanks ? std::exp(-1 / threshold) : kHighQuantile;
}

Review StartReview(const Prepared& table, double level, std::span<const Check> own,
                   std::size_t groups, const Control& control) {
  control.Report("checks", 0, 1);
  Review review{.checks = CheckTable(table, level), .groups = std::vector<GroupReview>(groups)};
  review.checks.insert(review.checks.end(), own.begin(), own.end());
  return review;
}

Review ReviewPairs(const Prepared& table, double level, std::span<const Check> own,
                   const Control& control) {
  Review review = StartReview(table, level, own, 0, control);
  const HighRows high(table.data(), control);
  const Dependence dependence(high);
  CheckTime(table, dependence, ProbeSets(dependence, control), control, review);
  if (!review.is_undone && !dependence.IsAnyDependent(control)) DoubtAll(dependence, review);
  return review;
}

// For each row its cluster, or the number of clusters if it is not extreme.
std::vector<std::uint32_t> ClustersOfRows(const Standardized& data, const Clustering& clustering) {
  std::vector<std::uint32_t> clusters(data.rows(), clustering.clusters.size());
  for (std::size_t i = 0; i < data.rows(); ++i) {
    if (data.norms()[i] < clustering.threshold) continue;
    const std::size_t row = data.source_row(i);
    const auto at = std::ranges::lower_bound(clustering.assignments, row, {}, &Assignment::row);
    if (at != clustering.assignments.end() && at->row == row) clusters[i] = at->cluster;
  }
  return clusters;
}

void JoinExtremes(const Standardized& data, std::span<const std::uint32_t> clusters,
                  std::size_t cluster, double persistence, GroupReview& group) {
  std::vector<double> norms(data.rows());
  for (std::size_t i = 0; i < norms.size(); ++i)
    norms[i] = clusters[i] == cluster ? data.norms()[i] : 0;
  std::vector<Episode> episodes =
      grouping::JoinEpisodes(data, norms, grouping::EpisodeReach(persistence));
  group.episode_count = episodes.size();
  group.episodes.resize(std::min(episodes.size(), kHandfulOfEpisodes));
  const auto key = [](const Episode& each) { return std::pair(-each.size, each.peak_row); };
  std::ranges::partial_sort_copy(episodes, group.episodes, {}, key, key);
}

}  // namespace
}  // namespace checking

Review ReviewClusters(const Prepared& table, const Clustering& clustering, const Control& control) {
  using namespace checking;  // NOLINT(google-build-using-namespace)
  const Standardized& data = table.data();
  std::vector<Columns> faces;
  faces.reserve(clustering.clusters.size());
  for (const Cluster& cluster : clustering.clusters) faces.push_back(cluster.face.columns);
  Review review = StartReview(table, LevelOfThreshold(data, clustering.threshold),
                              clustering.checks, faces.size(), control);
  const HighRows high(data, control);
  const Dependence dependence(high);
  const std::vector<std::uint32_t> clusters = ClustersOfRows(data, clustering);
  std::vector<std::uint8_t> is_loose(faces.size());
  ParallelFor(std::size_t{0}, faces.size(), [&](std::size_t c) {
    control.ThrowIfCancelled();
    review.groups[c].far_tail = MeasureFarTail(high, faces[c]);
    JoinExtremes(data, clusters, c, high.Persistence(faces[c]), review.groups[c]);
    is_loose[c] =
        faces[c].size() > 1 && IsLoose(dependence, faces, c, review.groups[c].episode_count) ? 1
                                                                                             : 0;
  });
  CheckTime(table, dependence, faces, control, review);

  std::vector<std::size_t> loose;
  bool has_group = false;
  for (std::size_t c = 0; c < faces.size(); ++c) {
    if (is_loose[c] != 0 && review.groups[c].doubts.empty()) loose.push_back(c);
    has_group |= faces[c].size() > 1 && is_loose[c] == 0 &&
                 review.groups[c].episode_count > kHandfulOfEpisodes;
  }
  if (has_group || review.is_undone || dependence.IsAnyDependent(control)) {
    Doubt(data.table(), faces, loose, "no_dependence",
          "the columns are extreme together no more often than other columns are: they are what "
          "was left over. Another `k`, or `groups`, may sort them better.",
          review);
  } else {
    DoubtAll(dependence, review);
  }
  PlaceColumns(dependence, faces, control, review);
  CheckEpisodes(dependence, faces, review);
  return review;
}

Review ReviewGroups(const Prepared& table, const Grouping& grouping, const Control& control) {
  using namespace checking;  // NOLINT(google-build-using-namespace)
  // It counts values tied at the top as extreme, unless they are half of the column.
  constexpr double kLevelOfHalfTied = 0.75;
  Review review = StartReview(table, kLevelOfHalfTied, {}, grouping.groups.size(), control);
  const HighRows high(table.data(), control);
  const Dependence dependence(high);
  std::vector<Columns> sets;
  sets.reserve(grouping.groups.size() + 1);
  for (const TailGroup& group : grouping.groups) sets.push_back(group.members.columns);
  ParallelFor(std::size_t{0}, sets.size(), [&](std::size_t g) {
    control.ThrowIfCancelled();
    review.groups[g].far_tail = MeasureFarTail(high, sets[g]);
    review.groups[g].episode_count = grouping.groups[g].episode_count;
    const auto& episodes = grouping.groups[g].episodes;
    review.groups[g].episodes.assign(
        episodes.begin(),
        episodes.begin() + std::min<std::ptrdiff_t>(std::ssize(episodes), kHandfulOfEpisodes));
  });
  Columns common = dependence.columns();
  std::erase_if(common, [&](std::size_t j) { return grouping.common[j] == 0; });
  if (!common.empty()) sets.push_back(std::move(common));
  const bool found_none = sets.empty();
  if (found_none) sets = ProbeSets(dependence, control);
  CheckTime(table, dependence, sets, control, review);
  if (found_none && !review.is_undone && !dependence.IsAnyDependent(control))
    DoubtAll(dependence, review);
  CheckEpisodes(dependence, sets, review);
  return review;
}

Review ReviewExtremes(const Prepared& table, double threshold, std::span<const Check> checks,
                      const Control& control) {
  return checking::ReviewPairs(table, checking::LevelOfThreshold(table.data(), threshold), checks,
                               control);
}

Review ReviewChi(const Prepared& table, double level, const Control& control) {
  return checking::ReviewPairs(table, level, checking::CheckLevel(table.data(), level), control);
}

void Reconsider(const Review& review, Suggestion& suggestion) {
  if (!review.is_undone || !suggestion.suggested_k) return;
  suggestion.suggested_k.reset();
  suggestion.reason = "The curves level off at " + std::to_string(suggestion.candidate_k) +
                      ", but the checks put that down to chance, a trend or a season.";
}

std::size_t ReviewPeakBytes(std::size_t rows, std::size_t columns, std::size_t clusters,
                            std::size_t threads) {
  // A thread's steps take turns: one goes through all rows, and another through a sample.
  const std::size_t sampled = std::min(rows, checking::kSampledRows);
  const std::size_t per_thread = std::max(44 * rows, 64 * std::bit_ceil(sampled));
  return checking::HighRows::Bytes(rows, columns) + 20 * rows + 64 * sampled + 8192 +
         std::min(threads, std::max(columns, clusters)) * per_thread +
         columns * (1024 + 64 * clusters);
}

}  // namespace cotail::core
