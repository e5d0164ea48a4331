#include "cotail/core/extremes.h"

#include <tbb/parallel_sort.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>
#include <set>
#include <utility>

#include "core/message.h"
#include "core/parallel.h"

namespace cotail::core {
namespace {

// Keeps the rows that no earlier one of `rows` lies within `window` of. A row
// that is left out still hides its smaller neighbours, so a long event that
// rises and falls gives one peak however small the window.
void KeepPeaks(const Standardized& data, std::size_t window, std::vector<std::size_t>& rows) {
  std::set<std::size_t> larger;
  std::vector<std::size_t> peaks;
  for (const std::size_t i : rows) {
    const std::size_t row = data.source_row(i);
    const auto at = larger.insert(row).first;
    const bool hidden = (at != larger.begin() && row - *std::prev(at) <= window) ||
                        (std::next(at) != larger.end() && *std::next(at) - row <= window);
    if (!hidden) peaks.push_back(i);
  }
  rows = std::move(peaks);
}

}  // namespace

void Validate(const ExtremeOptions& options) {
  RequireOption(options.count != 0U, "count", 0, "at least 1");
  RequireOption(options.count || (options.fraction > 0 && options.fraction <= 1), "fraction",
                options.fraction, "above 0 and at most 1");
}

std::size_t CountExtremes(std::size_t rows, const ExtremeOptions& options) {
  Validate(options);
  if (options.count) {
    if (*options.count <= rows) return *options.count;
    throw FieldError("count", "is " + std::to_string(*options.count) + ", but there are only " +
                                  CountText(rows, "usable row"));
  }
  // 0.29 * 100 falls a rounding error short of 29.
  const double slack = 1 + 4 * std::numeric_limits<double>::epsilon();
  const auto count = static_cast<std::size_t>(options.fraction * static_cast<double>(rows) * slack);
  if (count > 0) return count;
  const std::string fault = " " + NumberText(options.fraction) + " of " +
                            CountText(rows, "usable row") + " selects no extreme";
  throw Error(
      Error::Kind::kBadData, "too few rows: fraction" + fault,
      {.reason = "TOO_FEW_ROWS", .field = "fraction", .fault = "too few rows: `fraction`" + fault});
}

LargestRows SelectLargest(const Standardized& data, std::span<const double> norms,
                          const ExtremeOptions& options) {
  const std::size_t wanted = CountExtremes(norms.size(), options);
  std::vector<std::pair<double, std::size_t>> order;
  order.reserve(norms.size());
  for (std::size_t i = 0; i < norms.size(); ++i) {
    if (norms[i] > 0) order.emplace_back(-norms[i], i);
  }
  if (order.empty())
    throw Error(Error::Kind::kBadData, "every row is all zeros, so none is extreme");
  const auto end = order.begin() + static_cast<std::ptrdiff_t>(std::min(wanted, order.size()));
  std::nth_element(order.begin(), end - 1, order.end());
  tbb::parallel_sort(order.begin(), end);

  LargestRows largest{.threshold = -(end - 1)->first};
  for (auto at = order.begin(); at != end; ++at) largest.rows.push_back(at->second);
  if (options.decluster > 0) KeepPeaks(data, options.decluster, largest.rows);
  return largest;
}

Extremes SelectExtremes(const Standardized& data, const ExtremeOptions& options,
                        const Control& control) {
  control.Report("extremes", 0, 1);
  Extremes extremes{SelectLargest(data, data.norms(), options)};
  const std::vector<std::size_t>& rows = extremes.rows;
  control.ThrowIfCancelled();
  extremes.angles = Matrix(rows.size(), data.columns());

  // Ranks are stored by column, so they are read in tiles, in the table's order.
  std::vector<std::size_t> by_row(rows.size());
  std::iota(by_row.begin(), by_row.end(), 0);
  tbb::parallel_sort(by_row, [&](std::size_t a, std::size_t b) { return rows[a] < rows[b]; });
  const auto fill = [&](const tbb::blocked_range<std::size_t>& tile) {
    control.ThrowIfCancelled();
    for (std::size_t j = 0; j < data.columns(); ++j) {
      for (std::size_t t = tile.begin(); t < tile.end(); ++t) {
        extremes.angles(by_row[t], j) = data.value(rows[by_row[t]], j);
      }
    }
    for (std::size_t t = tile.begin(); t < tile.end(); ++t) {
      const std::span<double> angle = extremes.angles.row(by_row[t]);
      double norm = data.norms()[rows[by_row[t]]];
      if (!std::isnormal(norm)) {  // It has too few digits to give a unit vector.
        for (double& y : angle) y *= 0x1p600;
        norm = EuclideanNorm(angle);
      }
      for (double& y : angle) y = y / norm + 0.0;  // Adding 0 turns -0 into 0.
    }
  };
  ParallelFor(tbb::blocked_range<std::size_t>(0, rows.size(), 256), fill,
              tbb::simple_partitioner());
  return extremes;
}

}  // namespace cotail::core
