// Calls each function of core, on a table with two groups.
#include <cotail/core/bootstrap.h>
#include <cotail/core/chi.h>
#include <cotail/core/cluster.h>
#include <cotail/core/control.h>
#include <cotail/core/damex.h>
#include <cotail/core/error.h>
#include <cotail/core/extremes.h>
#include <cotail/core/faces.h>
#include <cotail/core/margins.h>
#include <cotail/core/matrix.h>
#include <cotail/core/scorer.h>
#include <cotail/core/search.h>
#include <cotail/core/simulation.h>
#include <cotail/core/sweep.h>
#include <cotail/core/table.h>

#include "expect.h"

void CheckStructs();

namespace cotail::core {
namespace {

template <typename Work>
bool Throws(Error::Kind kind, Work work) {
  try {
    work();
  } catch (const std::runtime_error& error) {
    return dynamic_cast<const Error&>(error).kind() == kind;
  }
  return false;
}

void CheckErrors() {
  const auto is_refused = [](const auto& options) {
    return Throws(Error::Kind::kBadOption, [&] { Validate(options); });
  };
  EXPECT(is_refused(ExtremeOptions{.fraction = 2}) && is_refused(SearchOptions{.k = 0}));
  EXPECT(is_refused(FaceRule{.value = 2}) && is_refused(ClusterOptions{.search = {.k = 0}}));
  EXPECT(is_refused(SweepOptions{.min_k = 0}) && is_refused(ChiOptions{.level = 2}));
  EXPECT(is_refused(DamexOptions{.share = 2}) && is_refused(BootstrapOptions{.block_rows = 0}));
  EXPECT(is_refused(ModelOptions{}));
  EXPECT(Throws(Error::Kind::kBadData, [] { CountExtremes(5, {.count = 6}); }));
  EXPECT(std::string(Error(Error::Kind::kBadData, "why").what()) == "why");

  std::size_t reported = 0;
  const Control control{[] { return true; },
                        [&](std::string_view, std::size_t done, std::size_t) { reported += done; }};
  control.Report("phase", 1, 2);
  control.Silent().Report("phase", 1, 2);
  EXPECT(reported == 1 && control.cancelled() && control.progress != nullptr);
  EXPECT(Throws(Error::Kind::kCancelled, [&] { control.ThrowIfCancelled(); }));
}

void CheckMargins(const Matrix& table, const Standardized& data) {
  const TableView& view = data.table();
  EXPECT(view.row_count() == 500 && view.column_count() == 5 && view.position(1) == 1 &&
         !view.DescribeColumn(0).empty());
  EXPECT(data.rows() == 500 && data.columns() == 5 && data.dropped_rows() == 0 &&
         data.warnings().empty() && data.options() == MarginOptions{});
  EXPECT(data.source_row(3) == 3 && data.raw(3, 1) == table(3, 1) && data.present(0) == 500);
  const double rank = data.doubled_ranks(1)[3] / 2.0;
  EXPECT(data.quantile(3, 1) == rank / 501);
  EXPECT(std::abs(data.value(3, 1) / FrechetOfRank(rank, 500) - 1) < 1e-12);
  EXPECT(Orient(2, Tail::kLower) == -2 && EuclideanNorm(std::vector<double>{3, 4}) == 5);
  EXPECT(data.bytes() <= Standardized::PeakBytes(500, 5, 1));
}

void CheckSearch(const Standardized& data) {
  const Extremes extremes = SelectExtremes(data, {}, Control{});
  EXPECT(SelectLargest(data, data.norms(), {}).rows == extremes.rows);
  EXPECT(CountDistinctAngles(extremes.angles, 3) == 3 && DefaultRefine(50, 5, 1) == 0);
  const SearchOptions options{.k = 2, .restarts = 4, .refine = 0};
  const Fit fit = Search(extremes.angles, options);
  const std::vector<RestartOutcome> known = RunRestarts(extremes.angles, options, 0, 2);
  EXPECT(Search(extremes.angles, options, {}, known).centroids == fit.centroids);
  EXPECT(Descend(extremes.angles, fit.centroids, Method::kKpc).labels == fit.labels);
  const std::vector<double> centroid = {0.6, 0, 0.8};
  EXPECT(FindFace(centroid, {FaceRule::Kind::kLevel, 0.1}).columns ==
         std::vector<std::size_t>{2, 0});
}

void CheckAnalyses(const Matrix& table, const Standardized& data) {
  const SearchOptions search{.k = 2, .restarts = 4, .refine = 0};
  const Clustering fit = ClusterExtremes(data, {.search = search});
  EXPECT(fit.clusters.at(0).face.columns.size() * fit.clusters.at(1).face.columns.size() == 6);
  const std::vector<Replicate> known = RunReplicates(data, fit, {2}, 0, 1);
  EXPECT(Bootstrap(data, fit, {2}) == Bootstrap(data, fit, {2}, {}, known));
  const SweepOptions range{.max_k = 4, .search = search};
  const Sweep sweep = SweepClusters(data, range);
  EXPECT(SweepClusters(data, range, {}, sweep.points).points == sweep.points);
  EXPECT(PlanSweep(data, range).extremes == 50 && SuggestK(sweep.points).candidate_k == 2);
  EXPECT(EstimateChi(data, {}).chi(0, 1) > 0.6 && RunDamex(data, {}).extremes == 50);

  Matrix centroids(2, 5);
  for (std::size_t j = 0; j < 5; ++j) {
    centroids(0, j) = fit.clusters[0].centroid[j];
    centroids.row(1)[j] = fit.clusters[1].centroid[j];
  }
  const Scorer scorer(data, centroids, fit.threshold);
  const Assignment& first = fit.assignments.at(0);
  EXPECT(scorer.Score(table.values()).at(first.row).cluster == first.cluster);
  EXPECT(scorer.Score(table.row(first.row), 7, {}).at(0).extreme && scorer.columns() == 5);

  for (const std::size_t bytes :
       {ClusterPeakBytes(500, 50, 5, search, 1), BootstrapPeakBytes(500, 50, 5, search, {}, 1),
        SweepPeakBytes(500, 50, 5, range, 1), ChiPeakBytes(500, 5), DamexPeakBytes(500, 50, 5, 1),
        Scorer::PeakBytes(500, 5, 2, 1), Scorer::BatchBytes(500, 5, 1), scorer.bytes()}) {
    EXPECT(bytes > 0);
  }
}

void CheckCalls() {
  const Model model({Family::kLogistic, 5, {{{0, 1, 2}, 0.8}, {{3, 4}, 0.8}}});
  EXPECT(model.columns() == 5 && model.groups().size() == 2 && model.Chi()(0, 1) > 0.79);
  const Matrix table = model.Sample(500, 0);
  EXPECT(model.Sample(1, 0, 9, Control{})(0, 2) == table(9, 2));
  Matrix variogram(2, 2);
  variogram.values()[1] = variogram.values()[2] = 1;
  EXPECT(Model(variogram).Moments(100, 1).sigma.columns() == 2);

  const Standardized data(TableView::Of(table), {});
  CheckErrors();
  CheckMargins(table, data);
  CheckSearch(data);
  CheckAnalyses(table, data);
}

}  // namespace
}  // namespace cotail::core

int main() try {
  CheckStructs();
  cotail::core::CheckCalls();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
