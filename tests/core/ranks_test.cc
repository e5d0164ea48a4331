#include "core/ranks.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "tests/core/samples.h"

namespace cotail::core {
namespace {

// With one sort of the whole values.
std::vector<std::uint32_t> PlainDoubledRanks(const std::vector<double>& values) {
  std::vector<double> sorted = values;
  std::ranges::sort(sorted);
  std::vector<double> tied = sorted;
  const auto bits_at = [&](std::size_t n) { return OrderedBits(sorted[n]); };
  const auto tie = [&](std::size_t first, std::size_t end) {
    std::fill_n(&tied[first], end - first, sorted[first]);
  };
  for (std::size_t n = 0; n < sorted.size();) n = TieRounded(n, sorted.size(), bits_at, tie);
  std::vector<std::uint32_t> doubled;
  doubled.reserve(values.size());
  for (const double value : values) {
    const auto place = std::ranges::lower_bound(sorted, value) - sorted.begin();
    const auto same = std::ranges::equal_range(tied, tied[place]);
    doubled.push_back((same.begin() - tied.begin()) + 1 + (same.end() - tied.begin()));
  }
  return doubled;
}

// Differences of rounded numbers: the coarser, the more of them tie, exactly or but for rounding.
TEST(Ranker, LongColumnsGetThePlainRanks) {
  Random random(1, Stream::kSimulation, 0);
  for (const std::size_t rows : {255, 256, 257, 258, 513, 6000}) {
    Ranker ranker(rows);
    for (const std::size_t levels : {3, 100, 2000, 30'000, 1'000'000'000}) {
      const auto draw = [&] { return static_cast<double>(random.Below(levels)) / 10; };
      std::vector<double> values(rows);
      for (double& value : values) {
        value = draw();
        value -= draw();
      }
      std::vector<std::uint32_t> doubled(rows);
      ranker.Rank(values, doubled.data());
      EXPECT_EQ(doubled, PlainDoubledRanks(values)) << rows << " rows, " << levels << " levels";
    }
  }
}

}  // namespace
}  // namespace cotail::core
