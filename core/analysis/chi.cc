#include "cotail/core/chi.h"

#include <tbb/blocked_range2d.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <ranges>

#include "core/analysis/bits.h"
#include "core/analysis/linkage.h"
#include "core/buffer.h"
#include "core/message.h"

namespace cotail::core {
namespace {

std::size_t WordsFor(std::size_t rows) {
  return (rows + 64 * kWordsPerLine - 1) / (64 * kWordsPerLine) * kWordsPerLine;
}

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

void WarnOfFewExceedances(const Standardized& data, const std::vector<std::size_t>& counts,
                          double level, std::vector<std::string>& warnings) {
  constexpr std::size_t kFew = 10;
  const auto few = static_cast<std::size_t>(
      std::ranges::count_if(counts, [](std::size_t count) { return count < kFew; }));
  if (few == 0) return;
  const auto fewest = static_cast<std::size_t>(std::ranges::min_element(counts) - counts.begin());
  warnings.push_back("Fewer than ten rows are above the level " + NumberText(level) + " in " +
                     CountText(few, "column") + " (" + std::to_string(counts[fewest]) +
                     " in column " + data.table().DescribeColumn(fewest) +
                     "), so chi is unreliable there. Use more rows or a lower level.");
}

}  // namespace

void Validate(const ChiOptions& options) {
  RequireOption(options.level > 0 && options.level < 1, "level", options.level,
                "above 0 and below 1");
}

TailDependence EstimateChi(const Standardized& data, const ChiOptions& options,
                           const Control& control) {
  Validate(options);
  const std::size_t d = data.columns();
  const std::size_t words = WordsFor(data.rows());
  control.Report("chi", 0, d * d);
  const Buffer<std::uint64_t> sets = AllocateBuffer<std::uint64_t>(d * words);
  std::vector<std::size_t> counts(d);
  tbb::parallel_for(std::size_t{0}, d, [&](std::size_t j) {
    control.ThrowIfCancelled();
    counts[j] = MarkExceedances(data, j, options.level, {&sets[j * words], words});
  });
  if (std::ranges::max(counts) == 0) {
    throw Error(Error::Kind::kBadData, "level is " + NumberText(options.level) + ", but none of " +
                                           CountText(data.rows(), "usable row") +
                                           " is above it in any column; use a lower level");
  }

  TailDependence result{.chi = Matrix(d, d), .warnings = data.warnings()};
  Matrix& chi = result.chi;
  std::atomic<std::size_t> done = 0;
  const auto fill = [&](const tbb::blocked_range2d<std::size_t>& tile) {
    const std::size_t begin = tile.cols().begin();
    for (std::size_t i = std::max(tile.rows().begin(), begin); i < tile.rows().end(); ++i) {
      control.ThrowIfCancelled();
      const std::size_t end = std::min(tile.cols().end(), i);
      CountIntersections(&sets[i * words], &sets[begin * words], end - begin, words,
                         &chi(i, begin));
      for (std::size_t j = begin; j < end; ++j) {
        const std::size_t total = std::max<std::size_t>(counts[i] + counts[j], 1);
        chi(j, i) = chi(i, j) = 2 * chi(i, j) / static_cast<double>(total);
      }
    }
    control.Report("chi", done += tile.rows().size() * tile.cols().size(), d * d);
  };
  tbb::parallel_for(tbb::blocked_range2d<std::size_t>(0, d, 64, 0, d, 64), fill,
                    tbb::simple_partitioner());
  for (std::size_t j = 0; j < d; ++j) chi(j, j) = 1;

  control.Report("ordering", 0, 1);
  result.order = LinkageOrder(chi, control);
  WarnOfFewExceedances(data, counts, options.level, result.warnings);
  return result;
}

std::size_t ChiPeakBytes(std::size_t rows, std::size_t columns) {
  return columns * (12 * columns + 8 * WordsFor(rows) + 160) + 8192;
}

}  // namespace cotail::core
