#include "cotail/core/bootstrap.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/analysis/resample.h"
#include "tests/core/analysis/models.h"
#include "tests/core/samples.h"

namespace cotail::core {
namespace {

std::vector<Confidence> BootstrapOf(const Matrix& table, const ClusterOptions& options,
                                    const BootstrapOptions& bootstrap,
                                    const MarginOptions& margin = {}) {
  const Standardized data(TableView::Of(table), margin);
  return Bootstrap(data, ClusterExtremes(data, options), bootstrap);
}

TEST(Bootstrap, IsSureOfClearGroupsUnderEachFaceRule) {
  const Matrix table = LogisticTable({6, 3}, 0.8, 2000);
  for (const FaceRule rule :
       {FaceRule{}, {FaceRule::Kind::kLevel, 0.2}, {FaceRule::Kind::kShare, 0.5}}) {
    ClusterOptions options = QuickOptions(2);
    options.face = rule;
    const auto confidences = BootstrapOf(table, options, {20});
    for (std::size_t c = 0; c < 2; ++c) {
      EXPECT_GT(confidences[c].stability, 0.95);
      for (std::size_t j = 0; j < 9; ++j) {
        EXPECT_NEAR(confidences[c].face_frequency[j], (j < 6) == (c == 0) ? 1 : 0, 0.1);
      }
    }
  }
}

// The descent from the fit's own centroids would call these stable.
TEST(Bootstrap, IsUnsureOfAnArbitrarySplit) {
  const Matrix table = Model(ModelOptions{.columns = 12}).Sample(2000, 1);
  for (const Confidence& confidence : BootstrapOf(table, QuickOptions(2), {30})) {
    EXPECT_LT(confidence.stability, 0.7);
  }
}

TEST(Bootstrap, IntervalsCoverTheShareOfAHugeSample) {
  const auto share_in = [](const Matrix& table) {
    const Clustering fit = ClusterExtremes(Standardized(TableView::Of(table), {}), QuickOptions(2));
    return static_cast<double>(fit.clusters[0].size) / static_cast<double>(fit.assignments.size());
  };
  const double truth = share_in(LogisticTable({5, 2}, 0.7, 200000, 99));
  int covered = 0;
  double width = 0;
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    const Confidence found =
        BootstrapOf(LogisticTable({5, 2}, 0.7, 1000, seed), QuickOptions(2), {50})[0];
    covered += found.share_low <= truth && truth <= found.share_high ? 1 : 0;
    width += (found.share_high - found.share_low) / 40;
  }
  EXPECT_GE(covered, 35);
  EXPECT_LT(width, 0.12);
}

TEST(Bootstrap, BlocksWidenTheIntervalWhereRowsRepeat) {
  const Matrix events = LogisticTable({3, 3}, 0.8, 400);
  Matrix table(4000, 6);
  for (std::size_t i = 0; i < 4000; ++i)
    std::ranges::copy(events.row(i / 10), table.row(i).begin());
  const auto width = [&](std::size_t block_rows) {
    const Confidence found =
        BootstrapOf(table, QuickOptions(2), {40, block_rows}, {.margins = Margins::kGiven})[0];
    return found.share_high - found.share_low;
  };
  EXPECT_GT(width(50), 2 * width(1));
}

TEST(Bootstrap, SharesRunElsewhereGiveTheSameResult) {
  const Matrix table = GroupedTable(800, 10, 3, 2);
  const Standardized data(TableView::Of(table), {});
  const Clustering fit = ClusterExtremes(data, QuickOptions(4));
  const BootstrapOptions options{12, 5};
  std::vector<Replicate> known = RunReplicates(data, fit, options, 7, 12);
  known.push_back(RunReplicates(data, fit, options, 2, 3)[0]);
  const auto whole = WithThreadCount(1, [&] { return Bootstrap(data, fit, options); });
  EXPECT_EQ(WithThreadCount(4, [&] { return Bootstrap(data, fit, options, {}, known); }), whole);

  known[0].matches[0].jaccard = 0;  // So they are used, and not run again.
  EXPECT_NE(Bootstrap(data, fit, options, {}, known), whole);
  known[0].matches[0].face = {10};
  EXPECT_THROW(Bootstrap(data, fit, options, {}, known), Error);
  EXPECT_THROW(RunReplicates(data, fit, options, 5, 13), Error);
}

TEST(Bootstrap, ResamplesKeepOnlyTheTablesOwnPeaks) {
  Matrix table = GroupedTable(600, 4, 2, 3);
  for (std::size_t i = 0; i < 600; i += 13) table(i, 1) = NAN;
  const Standardized data(TableView::Of(table), {});
  ClusterOptions options = QuickOptions(2);
  options.extreme = {.fraction = 1, .decluster = 3};
  std::set<double> peaks;
  for (const std::size_t i : SelectExtremes(data, options.extreme).rows)
    peaks.insert(data.raw(i, 0));

  std::set<double> drawn;
  const Resampler resampler(data, options, 1);
  Random random(0, Stream::kBootstrap, 0);
  for (int draw = 0; draw < 20; ++draw) {
    const Resample resample = resampler.Draw(random, {});
    EXPECT_EQ(resample.data.rows(), data.rows());
    for (const std::size_t i : resample.extremes.rows) drawn.insert(resample.data.raw(i, 0));
  }
  EXPECT_EQ(drawn, peaks);
}

TEST(Bootstrap, DrawsAgainWhereAResampleLacksAColumn) {
  Matrix table = GroupedTable(200, 4, 2, 3);
  for (std::size_t i = 1; i < 200; ++i) table(i, 3) = NAN;
  EXPECT_EQ(BootstrapOf(table, QuickOptions(2), {20}, {.missing = Missing::kNotExtreme}).size(), 2);
}

TEST(Bootstrap, RefusesWhatItCannotResample) {
  const Matrix table = GroupedTable(40, 4, 2, 3);
  EXPECT_EQ(ErrorOf([&] {
              BootstrapOf(table, QuickOptions(2), {5, 21});
            }),
            "block_rows is 21, but must be at most half of the 40 usable rows");
  ClusterOptions every_row = QuickOptions(40);
  every_row.extreme.fraction = 1;
  EXPECT_EQ(ErrorOf([&] { BootstrapOf(table, every_row, {5}, {.margins = Margins::kGiven}); }),
            "too few extremes to bootstrap: none of 100 resampled tables can be clustered. In the "
            "last, it has fewer than 40 distinct directions");
}

}  // namespace
}  // namespace cotail::core
