#include "core/probability/joint.h"

#include <gtest/gtest.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <tuple>
#include <utility>
#include <vector>

#include "core/random.h"
#include "cotail/core/matrix.h"

namespace cotail::core {
namespace {

constexpr double kNoCell = std::numeric_limits<double>::quiet_NaN();

// Each cell is the larger of its own unit Frechet shock and that of its group, which has this
// share. So all columns of a group are in a small tail about `share` times as often as one.
Matrix SharedShocks(std::size_t rows, std::size_t columns, double share, std::size_t groups = 1) {
  Random random(7, Stream::kSimulation, rows + columns);
  const auto shock = [&] { return -1 / std::log(random.Uniform()); };
  Matrix table(rows, columns);
  std::vector<double> common(groups);
  for (std::size_t i = 0; i < rows; ++i) {
    std::ranges::generate(common, shock);
    for (std::size_t j = 0; j < columns; ++j) {
      table(i, j) = std::max(share * common[j % groups], (1 - share) * shock());
    }
  }
  return table;
}

// Of the first columns.
JointEvent Passing(const std::vector<double>& tails, std::size_t at_least) {
  JointEvent event{.at_least = at_least};
  for (std::size_t j = 0; j < tails.size(); ++j) event.levels.push_back({j, tails[j]});
  return event;
}

JointEvent AllPassing(std::size_t columns, double tail) {
  return Passing(std::vector(columns, tail), columns);
}

class JointFixture {
 public:
  explicit JointFixture(const Matrix& table)
      : data_(TableView::Of(table), {.missing = Missing::kNotExtreme}),
        tails_(data_, Every(table.columns()), {}) {}

  const JointTails& tails() const { return tails_; }
  JointEstimate operator()(const JointEvent& event) const {
    return tails_.Estimate({&event, 1}, {})[0];
  }

 private:
  static std::vector<std::size_t> Every(std::size_t count) {
    std::vector<std::size_t> all(count);
    std::iota(all.begin(), all.end(), 0);
    return all;
  }

  Standardized data_;
  JointTails tails_;
};

void ExpectNearTruth(const Ranged& found, double truth, double factor) {
  EXPECT_NEAR(std::log(found.value / truth), 0, std::log(factor)) << found.value;
  EXPECT_LE(found.low, truth);
  EXPECT_GE(found.high, truth);
}

TEST(Joint, ReachesBeyondTheRows) {
  const Matrix table = SharedShocks(3000, 4, 0.4);
  const JointEstimate found = JointFixture(table)(AllPassing(4, 1e-5));
  ExpectNearTruth(found.probability, 0.4e-5, 1.4);
  EXPECT_EQ(found.observed_rows, 0);
  EXPECT_FALSE(found.is_bound);
  EXPECT_NEAR(found.independent / 1e-20, 1, 1e-9);
  EXPECT_EQ(found.dependent, 1e-5);
}

// Each is the least of two exponential shocks, one of them shared: both pass with tail ^ 1.5.
TEST(Joint, FollowsADependenceThatFades) {
  Matrix table = SharedShocks(50'000, 2, 0.5);
  for (double& cell : table.values()) cell = -cell;
  ExpectNearTruth(JointFixture(table)(AllPassing(2, 1e-4)).probability, 1e-6, 2);
}

TEST(Joint, EqualsTheCountWhereTheEventIsCommon) {
  for (const std::size_t groups : {1, 2}) {
    const Matrix table = SharedShocks(3000, 4, 0.5, groups);
    const JointEstimate found = JointFixture(table)(Passing({0.2, 0.5, 0.3, 0.1}, 3));
    EXPECT_EQ(found.sets.size(), groups);
    EXPECT_NEAR(found.probability.value, found.observed_rows / 3000.0, 1e-12);
  }
}

TEST(Joint, KeepsFrechetsBoundsAndNeverRises) {
  for (const Matrix& table : {SharedShocks(12, 6, 0.5), SharedShocks(400, 6, 0.95),
                              SharedShocks(2000, 6, 0.1), SharedShocks(2000, 6, 0.6, 2)}) {
    constexpr std::size_t kLevels = 40;
    std::vector<JointEvent> events;
    for (std::size_t m = 1; m <= 6; ++m) {
      for (std::size_t k = 0; k < kLevels; ++k) {
        events.push_back(Passing(std::vector(6, 0.9 * std::pow(0.7, k)), m));
      }
    }
    const auto found = JointFixture(table).tails().Estimate(events, {});
    for (std::size_t e = 0; e < events.size(); ++e) {
      const double tail = events[e].levels[0].tail;
      const auto m = static_cast<double>(events[e].at_least);
      const auto [value, low, high] = found[e].probability;
      EXPECT_LE(value, 6 * tail / m + 1e-15);
      EXPECT_GE(value, (6 * tail - m + 1) / (7 - m) - 1e-15);
      EXPECT_TRUE(0 < low && low <= value && value <= high && high <= 1) << e;
      EXPECT_LE(value, e % kLevels == 0 ? 1 : found[e - 1].probability.value) << e;
      EXPECT_LE(value, e < kLevels ? 1 : found[e - kLevels].probability.value) << e;
    }
  }
}

TEST(Joint, HoldsUnequalLevelsBetweenEqualOnes) {
  const Matrix table = SharedShocks(1000, 4, 0.8);
  const JointFixture estimate(table);
  for (std::size_t m = 1; m <= 4; ++m) {
    const auto with = [&](double tail) {
      return estimate(Passing({tail, 1e-3, 1e-3, 1e-3}, m)).probability.value;
    };
    for (const double factor : {1.01, 2.0, 100.0}) {
      EXPECT_LE(with(1e-3 / factor), with(1e-3) * (1 + 1e-12));
      EXPECT_GE(with(1e-3 * factor), with(1e-3) * (1 - 1e-12));
    }
  }
}

TEST(Joint, IgnoresThreadsTheOrderOfColumnsAndTheirScale) {
  Matrix table = SharedShocks(2000, 9, 0.6, 2);
  Matrix turned(2000, 9);
  for (std::size_t i = 0; i < 2000; ++i) {
    table(i, i % 9) = kNoCell;
    for (std::size_t j = 0; j < 9; ++j) turned(i, 8 - j) = std::log(table(i, j)) * (j + 1.0);
  }
  const JointEvent event = Passing({1e-3, 1e-2, 1e-4, 1e-3, 0.5, 1e-3, 1e-3, 1e-2, 1e-3}, 7);
  JointEvent mirrored = event;
  for (TailLevel& level : mirrored.levels) level.column = 8 - level.column;
  std::ranges::reverse(mirrored.levels);
  const Ranged a =
      tbb::task_arena(1).execute([&] { return JointFixture(table)(event); }).probability;
  const Ranged b = JointFixture(turned)(mirrored).probability;
  EXPECT_EQ(std::tuple(a.value, a.low, a.high), std::tuple(b.value, b.low, b.high));
}

TEST(Joint, CombinesIndependentSets) {
  const Matrix table = SharedShocks(5000, 30, 0.5, 3);
  const JointFixture estimate(table);
  const JointEstimate all = estimate(AllPassing(30, 1e-3));
  ASSERT_EQ(all.sets.size(), 3);
  EXPECT_EQ(all.sets[1], (std::vector<std::size_t>{1, 4, 7, 10, 13, 16, 19, 22, 25, 28}));
  ExpectNearTruth(all.probability, std::pow(0.5e-3, 3), 2);
  // Any two of the three groups.
  ExpectNearTruth(estimate(Passing(std::vector(30, 1e-3), 20)).probability, 3 * 0.25e-6, 2);
}

TEST(Joint, DoesNotSplitColumnsThatShunEachOther) {
  Matrix table = SharedShocks(3000, 2, 0.9);
  for (std::size_t i = 0; i < 3000; ++i) table(i, 1) = -table(i, 1);
  const JointEstimate found = JointFixture(table)(AllPassing(2, 0.01));
  EXPECT_EQ(found.sets.size(), 1);
  EXPECT_LT(found.probability.value, found.independent / 10);
}

TEST(Joint, TakesACondition) {
  const Matrix table = SharedShocks(5000, 6, 0.4, 2);
  const JointFixture estimate(table);
  const auto given = [&](std::vector<TailLevel> levels) {
    return estimate({.levels = {{0, 1e-4}}, .at_least = 1, .given = std::move(levels)}).probability;
  };
  ExpectNearTruth(given({{2, 1e-4}}), 0.4, 1.3);
  ExpectNearTruth(given({{1, 1e-4}}), 1e-4, 1.001);
  ExpectNearTruth(given({{1, 1e-4}, {3, 1e-4}, {2, 1e-4}}), 0.4, 1.3);
  EXPECT_GT(given({{2, 1e-4}, {4, 1e-4}}).value, 0.8);
}

TEST(Joint, TakesNoMissingCellForALowOne) {
  Matrix table = SharedShocks(6000, 12, 0.6);
  Random random(1, Stream::kSimulation, 0);
  for (double& cell : table.values()) cell = random.Below(4) == 0 ? kNoCell : cell;
  const JointFixture estimate(table);
  // Few rows are complete in all twelve.
  for (const std::size_t columns : {2, 12}) {
    ExpectNearTruth(estimate(AllPassing(columns, 1e-3)).probability, 0.6e-3, 1.4);
  }
}

TEST(Joint, GivesABoundWhereTheRowsCannotTell) {
  Matrix table = SharedShocks(1000, 2, 0.6);
  for (std::size_t i = 0; i < 1000; ++i) table(i, i / 500) = kNoCell;
  const JointEstimate apart = JointFixture(table)(AllPassing(2, 0.01));
  EXPECT_TRUE(apart.is_bound);
  EXPECT_EQ(apart.rows, 0);
  EXPECT_NEAR(apart.probability.high, 0.01, 1e-12);
  for (const std::size_t rows : {2, 3, 10}) {
    const Matrix few = SharedShocks(rows, 3, 0.6);
    EXPECT_TRUE(JointFixture(few)(AllPassing(3, 1e-3)).is_bound) << rows;
  }
}

TEST(Joint, DoesNotLetZerosPassALowLevel) {
  Matrix table = SharedShocks(4000, 2, 0.6);
  for (double& cell : table.values()) cell = std::max(0.0, cell - 10);
  const JointFixture estimate(table);
  std::size_t both = 0;
  for (std::size_t i = 0; i < 4000; ++i) both += table(i, 0) > 0 && table(i, 1) > 0 ? 1 : 0;
  const JointEstimate wet = estimate(AllPassing(2, 0.7));
  EXPECT_EQ(wet.observed_rows, both);
  EXPECT_NEAR(wet.probability.value, both / 4000.0, 1e-12);
  ExpectNearTruth(estimate(AllPassing(2, 1e-4)).probability, 0.6e-4, 1.4);
}

TEST(Joint, CountsTheFewRowsOfColumnsThatAreOnOrOff) {
  Matrix table = SharedShocks(4000, 2, 0.6);
  for (double& cell : table.values()) cell = cell > 100 ? 1 : 0;
  const JointEstimate found = JointFixture(table)(AllPassing(2, 0.5));
  EXPECT_NEAR(found.observed_rows, 24, 12);
  EXPECT_NEAR(found.probability.value * 4000, found.observed_rows, 1e-6);
}

TEST(Joint, CountsALastingFloodOnce) {
  Matrix table = SharedShocks(15'000, 3, 0.5);
  for (std::size_t i = 0; i < table.rows(); ++i) {
    for (std::size_t j = 0; j < 2 && i > 0; ++j) {
      table(i, j) = std::max(table(i, j), 0.8 * table(i - 1, j));
    }
    table(i, 2) = table(i, 0);
  }
  const JointFixture estimate(table);
  constexpr double kPeriod = 36'500;
  const auto level = [&](std::size_t j) {
    return TailLevel{j, estimate.tails().TailOfPeriod(j, kPeriod)};
  };
  // A flood is above a high level for 1 / (1 - 0.8) rows.
  EXPECT_NEAR(level(0).tail * kPeriod, 5, 1);
  EXPECT_NEAR(estimate.tails().PeriodOfTail(0, level(0).tail) / kPeriod, 1, 1e-6);
  ExpectNearTruth(estimate({{level(0), level(1)}, 2}).episode_rate, 0.5 / kPeriod, 1.4);
  EXPECT_NEAR(estimate({{level(0), level(2)}, 2}).episode_rate.value * kPeriod, 1, 0.05);
  const JointEstimate seen = estimate(AllPassing(2, 0.05));
  EXPECT_LT(3 * seen.observed_episodes, seen.observed_rows);
  EXPECT_NEAR(seen.episode_rate.value * 15'000 / seen.observed_episodes, 1, 0.2);
}

TEST(Joint, WidensForADoubtfulLevel) {
  const Matrix table = SharedShocks(3000, 2, 0.5);
  const JointFixture estimate(table);
  const Ranged sure = estimate(AllPassing(2, 1e-4)).probability;
  const Ranged doubtful = estimate({{{0, 1e-4, 1}, {1, 1e-4, 1}}, 2}).probability;
  EXPECT_EQ(doubtful.value, sure.value);
  EXPECT_GT(doubtful.high, 2 * sure.high);
}

}  // namespace
}  // namespace cotail::core
