#include "core/groups/together.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

#include "core/random.h"

namespace cotail::core::grouping {
namespace {

// The chance that `needed` or more of independent events with these chances happen.
double ChanceOfAtLeast(std::vector<double> chances, std::size_t needed) {
  // Smaller chances would only slow the sum down, as subnormal numbers.
  constexpr double kNothing = 1e-290;
  std::ranges::sort(chances);
  std::vector<double> exactly(needed + 1);  // The last is for `needed` or more.
  exactly[0] = 1;
  for (const double chance : chances) {
    exactly[needed] += exactly[needed - 1] * chance;
    for (std::size_t count = needed; count-- > 0;) {
      const double sum =
          exactly[count] * (1 - chance) + (count > 0 ? exactly[count - 1] * chance : 0);
      exactly[count] = sum < kNothing ? 0 : sum;
    }
  }
  return exactly[needed];
}

// Counts rows, which come in order, and their episodes.
struct RunCount {
  std::size_t rows = 0;
  std::size_t episodes = 0;
  std::size_t last_place = 0;

  void Add(std::size_t place, std::size_t reach) {
    if (rows++ == 0 || place - last_place > reach) ++episodes;
    last_place = place;
  }
};

// Of the rows in which `needed` or more of `columns` are above the level. Each row has a binary
// counter, with a digit in each of some sets of rows, which overflows at `needed`.
RunCount CountJoint(const Exceedances& above, std::span<const std::size_t> columns,
                    std::size_t needed, std::size_t reach) {
  using Words = std::array<std::uint64_t, 8>;  // WordsFor gives whole ones.
  std::vector<Words> digits(std::bit_width(needed - 1));
  RunCount joint;
  for (std::size_t first = 0; first < WordsFor(above.data().rows()); first += Words().size()) {
    for (std::size_t n = 0; n < digits.size(); ++n) digits[n].fill(0 - ((0 - needed) >> n & 1U));
    Words enough{};
    for (const std::size_t j : columns) {
      Words carry{};
      std::copy_n(&above[j].bits[first], carry.size(), carry.begin());
      for (Words& digit : digits) {
        for (std::size_t w = 0; w < carry.size(); ++w) {
          carry[w] &= std::exchange(digit[w], digit[w] ^ carry[w]);
        }
      }
      for (std::size_t w = 0; w < carry.size(); ++w) enough[w] |= carry[w];
    }
    ForEachBit(enough,
               [&](std::size_t i) { joint.Add(above.data().place(64 * first + i), reach); });
  }
  return joint;
}

}  // namespace

Together CountTogether(const Exceedances& above, std::span<const std::size_t> columns,
                       std::size_t reach, std::span<const std::size_t> pool) {
  const auto rows = static_cast<double>(above.data().rows());
  const std::size_t needed = std::max<std::size_t>(2, (columns.size() + 1) / 2);
  // Each column's chance of being above the level, and of being so within a run that has begun.
  std::vector<double> chances;
  std::vector<double> lasting;
  for (const std::size_t j : columns) {
    RunCount own;
    above[j].ForEach([&](std::size_t i) { own.Add(above.data().place(i), reach); });
    chances.push_back(static_cast<double>(own.rows) / rows);
    lasting.push_back(static_cast<double>(own.rows - own.episodes) / rows);
  }
  const RunCount joint = CountJoint(above, columns, needed, reach);
  Together together{.share = static_cast<double>(joint.rows) / rows,
                    .episodes = joint.episodes,
                    .independent_share = ChanceOfAtLeast(std::move(chances), needed)};
  // A row starts no episode if enough of its columns were above the level already.
  together.independent_episodes =
      rows * (together.independent_share - ChanceOfAtLeast(std::move(lasting), needed));
  if (pool.empty()) return together;

  // Sets differ by about their mean, so this many give it to within a tenth.
  constexpr std::size_t kRandomSets = 200;
  Random random(0, Stream::kModel, columns.size());
  std::vector<std::size_t> picked(pool.begin(), pool.end());
  std::size_t episodes = 0;
  for (std::size_t set = 0; set < kRandomSets; ++set) {
    for (std::size_t n = 0; n < columns.size(); ++n) {
      std::swap(picked[n], picked[n + random.Below(picked.size() - n)]);
    }
    episodes += CountJoint(above, std::span(picked).first(columns.size()), needed, reach).episodes;
  }
  together.random_episodes = static_cast<double>(episodes) / kRandomSets;
  return together;
}

}  // namespace cotail::core::grouping
