#include "core/analysis/exceedances.h"

#include <tbb/blocked_range2d.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <ranges>

#include "core/analysis/bits.h"
#include "core/parallel.h"

namespace cotail::core {
namespace {

// Fills `set` with the rows where column `j` is above `level`, and counts them.
std::size_t MarkExceedances(const Standardized& data, std::size_t j, double level,
                            std::span<std::uint64_t> set) {
  const std::size_t present = data.present(j);
  const auto ranks = std::views::iota(0U, static_cast<std::uint32_t>(2 * present + 1));
  const auto least = static_cast<std::size_t>(
      std::ranges::partition_point(ranks,
                                   [&](std::uint32_t rank) {
                                     return 0.5 * rank / static_cast<double>(present + 1) <= level;
                                   }) -
      ranks.begin());
  const auto doubled = data.doubled_ranks(j);
  const bool has_gaps = present < data.rows();
  std::ranges::fill(set, 0);
  std::size_t count = 0;
  for (std::size_t i = 0; i < doubled.size(); ++i) {
    std::uint64_t above = doubled[i] >= least ? 1 : 0;
    if (has_gaps && above != 0 && std::isnan(data.raw(i, j))) above = 0;
    set[i / 64] |= above << (i % 64);
    count += above;
  }
  return count;
}

}  // namespace

Exceedances::Exceedances(const Standardized& data, double level, const Control& control)
    : words_(WordsFor(data.rows())),
      sets_(AllocateBuffer<std::uint64_t>(data.columns() * words_)),
      counts_(data.columns()) {
  ParallelFor(std::size_t{0}, data.columns(), [&](std::size_t j) {
    control.ThrowIfCancelled();
    counts_[j] = MarkExceedances(data, j, level, {&sets_[j * words_], words_});
  });
}

std::size_t Exceedances::Bytes(std::size_t rows, std::size_t columns) {
  return 8 * columns * (WordsFor(rows) + 1) + 128;
}

void Exceedances::CountPairs(const PairVisitor& visit, const Control& control) const {
  constexpr std::size_t kTile = 64;
  const std::size_t d = counts_.size();
  std::atomic<std::size_t> done = 0;
  const auto count = [&](const tbb::blocked_range2d<std::size_t>& tile) {
    std::array<double, kTile> both{};
    const std::size_t first = tile.cols().begin();
    for (std::size_t i = std::max(tile.rows().begin(), first + 1); i < tile.rows().end(); ++i) {
      control.ThrowIfCancelled();
      const std::size_t others = std::min(tile.cols().end(), i) - first;
      CountIntersections(&sets_[i * words_], &sets_[first * words_], others, words_, both.data());
      visit(i, first, std::span(both).first(others));
    }
    control.Report("chi", done += tile.rows().size() * tile.cols().size(), d * d);
  };
  control.Report("chi", 0, d * d);
  ParallelFor(tbb::blocked_range2d<std::size_t>(0, d, kTile, 0, d, kTile), count,
              tbb::simple_partitioner());
}

}  // namespace cotail::core
