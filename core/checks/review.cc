#include "cotail/core/review.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <set>

#include "core/checks/checks.h"
#include "core/message.h"
#include "core/parallel.h"
#include "core/tails/episodes.h"
#include "cotail/core/scratch_bytes.h"

namespace cotail::core {
namespace checking {
namespace {

// Groups and regions count values tied at the top as extreme, unless they are half of the column.
constexpr double kLevelOfHalfTied = 0.75;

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

bool HasCheck(const Review& review, const std::string& code) {
  return std::ranges::count(review.checks, code, &Check::code) > 0;
}

void AddTableCheck(const Dependence& dependence, const std::string& code, const std::string& text,
                   Review& review) {
  review.checks.push_back(MakeCheck(code, text, dependence.data().table(), dependence.columns()));
}

// That no pair of the table is dependent. It puts every group in doubt, and is an all-clear only
// where the rows could have shown otherwise.
void DoubtAll(const Dependence& dependence, Review& review) {
  review.is_undone = true;
  if (HasCheck(review, "lag") && review.groups.empty()) return;
  for (GroupReview& group : review.groups) group.doubts.emplace_back("no_dependence");
  const bool can_tell = dependence.CanShowTightPair();
  AddTableCheck(dependence, "no_dependence",
                std::string("No two columns ") +
                    (HasCheck(review, "no_overlap") ? "that share rows " : "") + "are extreme " +
                    (HasCheck(review, "lag") ? "in the same row" : "together") +
                    " more often than chance explains." +
                    (can_tell && review.checks.empty()
                         ? " The rows are enough to show a tight pair. Another `tail` may show one."
                         : ""),
                review);
  if (can_tell) return;
  AddTableCheck(dependence, "few_rows",
                "With " + PlainCount(dependence.data().rows(), "row") +
                    ", even two columns that shared half of their extremes could pass for chance. "
                    "Only a longer record, or fewer columns, can tell.",
                review);
}

// `few_rows`, if the columns that a search left out of every set are dependent all the same.
bool CheckRest(const Dependence& dependence, const Columns& rest, const std::string& advice,
               Review& review) {
  if (!dependence.IsSignificant(dependence.Within(rest),
                                [&] { return dependence.Persistence(rest); }))
    return false;
  const Standardized& data = dependence.data();
  review.checks.push_back(MakeCheck(
      "few_rows",
      std::string("Taken as a whole, the columns ") +
          (review.groups.empty() ? "" : "in no group ") +
          "are extreme together more often than chance explains, but " +
          PlainCount(data.rows(), "row") + " are too few to tell which belong together. " + advice,
      data.table(), rest));
  return true;
}

void CheckTime(const Prepared& table, const Dependence& dependence, std::span<const Columns> sets,
               const Control& control, Review& review) {
  const Columns slow = CheckSeasons(table, dependence, sets, control, review);
  CheckTrends(table, dependence.high(), sets, slow, control, review);
  CheckLags(table, dependence.columns(), control, review);
  if (!HasCheck(review, "uneven_windows")) return;
  for (GroupReview& group : review.groups) group.doubts.emplace_back("uneven_windows");
}

Review ReviewPairs(const Prepared& table, double level, std::span<const Check> own,
                   const Control& control) {
  Review review = StartReview(table, level, own, 0, control);
  const Dependence dependence(table.data(), control);
  CheckTime(table, dependence, dependence.ProbeSets(control), control, review);
  if (!review.is_undone && !dependence.IsAnyDependent(control)) DoubtAll(dependence, review);
  return review;
}

// `found` is a group or a region.
template <typename Set>
GroupReview ReviewOfSet(const Dependence& dependence, const Columns& columns, const Set& found) {
  GroupReview review{.far_tail = MeasureFarTail(dependence, columns),
                     .episode_count = found.episode_count,
                     .episodes = found.episodes};
  review.episodes.resize(std::min(review.episodes.size(), kHandfulOfEpisodes));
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
  EpisodeList episodes(data, EpisodeReach(persistence), kHandfulOfEpisodes);
  for (std::size_t i = 0; i < clusters.size(); ++i) {
    if (clusters[i] == cluster) episodes.Add(i, data.norms()[i]);
  }
  episodes.WriteTo(group);
}

}  // namespace

Columns UnionOf(std::span<const Columns> sets, std::span<const std::size_t> chosen) {
  std::set<std::size_t> all;
  for (const std::size_t s : chosen) all.insert(sets[s].begin(), sets[s].end());
  return {all.begin(), all.end()};
}

void Doubt(const TableView& table, std::span<const Columns> groups,
           std::span<const std::size_t> doubted, const std::string& code,
           const std::string& finding, Review& review) {
  if (doubted.empty()) return;
  for (const std::size_t g : doubted) review.groups[g].doubts.push_back(code);
  const std::string others =
      doubted.size() > 1 ? ", and in " + PlainCount(doubted.size() - 1, "other set") : "";
  review.checks.push_back(MakeCheck(
      code, "In the set of " + ListColumns(table, groups[doubted[0]], 3) + others + ", " + finding,
      table, UnionOf(groups, doubted)));
}

}  // namespace checking

Review ReviewClusters(const Prepared& table, const Clustering& clustering, const Control& control) {
  using namespace checking;  // NOLINT(google-build-using-namespace)
  const Standardized& data = table.data();
  std::vector<Columns> faces;
  faces.reserve(clustering.clusters.size());
  for (const Cluster& cluster : clustering.clusters) faces.push_back(cluster.face.columns);
  Review review = StartReview(table, LevelOfThreshold(data, clustering.threshold),
                              clustering.checks, faces.size(), control);
  const Dependence dependence(data, control);
  const std::vector<std::uint32_t> clusters = ClustersOfRows(data, clustering);
  std::vector<std::uint8_t> is_loose(faces.size());
  ForEachIndex(faces.size(), control, [&](std::size_t c) {
    review.groups[c].far_tail = MeasureFarTail(dependence, faces[c]);
    JoinExtremes(data, clusters, c, dependence.Persistence(faces[c]), review.groups[c]);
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
  CheckEpisodes(dependence, faces, control, review);
  return review;
}

Review ReviewGroups(const Prepared& table, const Grouping& grouping, const Control& control) {
  using namespace checking;  // NOLINT(google-build-using-namespace)
  Review review = StartReview(table, kLevelOfHalfTied, {}, grouping.groups.size(), control);
  const Dependence dependence(table.data(), control);
  std::vector<Columns> sets;
  sets.reserve(grouping.groups.size() + 1);
  for (const TailGroup& group : grouping.groups) sets.push_back(group.members.columns);
  ForEachIndex(sets.size(), control, [&](std::size_t g) {
    review.groups[g] = ReviewOfSet(dependence, sets[g], grouping.groups[g]);
    if (table.options().has_window()) review.groups[g].lags = MeasureLags(table, sets[g]);
  });
  if (table.options().has_window()) review.step_seconds = StepSeconds(table.source());
  Columns common = dependence.columns();
  std::erase_if(common, [&](std::size_t j) { return grouping.common[j] == 0; });
  const bool has_common = !common.empty();
  if (has_common) sets.push_back(std::move(common));
  const bool found_none = sets.empty();
  if (found_none) sets = dependence.ProbeSets(control);
  CheckTime(table, dependence, sets, control, review);
  // A short table may show a few of its groups, and hide most.
  if (!review.is_undone && !has_common && (found_none || !dependence.CanShowTightPair())) {
    const bool is_rest_dependent =
        CheckRest(dependence, grouping.ungrouped, "For a smooth field, try `regions`.", review);
    if (found_none && !is_rest_dependent && !dependence.IsAnyDependent(control))
      DoubtAll(dependence, review);
  }
  CheckEpisodes(dependence, sets, control, review);
  CheckEpisodeCounts(table.data().table(), sets, review);
  return review;
}

// FindRegions has tested the pairs, so nothing here takes time in proportion to them.
Review ReviewRegions(const Prepared& table, const Partition& partition, const Control& control) {
  using namespace checking;  // NOLINT(google-build-using-namespace)
  Review review = StartReview(table, kLevelOfHalfTied, {}, partition.regions.size(), control);
  const Dependence dependence(table.data(), control);
  std::vector<Columns> sets(partition.regions.size());
  ForEachIndex(sets.size(), control, [&](std::size_t r) {
    sets[r] = partition.regions[r].columns;
    review.groups[r] = ReviewOfSet(dependence, sets[r], partition.regions[r]);
  });
  CheckTime(table, dependence, sets.empty() ? dependence.ProbeSets(control) : sets, control,
            review);
  if (sets.empty() && !review.is_undone &&
      !CheckRest(dependence, dependence.columns(), "Only a longer record can.", review)) {
    DoubtAll(dependence, review);
  }
  CheckEpisodes(dependence, sets, control, review);
  CheckEpisodeCounts(table.data().table(), sets, review);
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
  const std::size_t per_thread = std::max(13 * rows, 64 * std::bit_ceil(sampled));
  // The sets of high rows, and those of the peaks that may lag.
  return Exceedances::Bytes(rows, columns + std::min(columns, checking::kMostLagColumns)) +
         ReviewScratchBytes(rows) + (clusters > 0 ? 4 * rows : 0) + 64 * sampled + 8192 +
         std::min(threads, std::max(columns, clusters)) * per_thread +
         columns * (512 + 64 * clusters) + 2048 * std::min<std::size_t>(columns, 128);
}

std::size_t ReviewScratchBytes(std::size_t rows) { return sizeof(checking::Tally) * rows; }

}  // namespace cotail::core
