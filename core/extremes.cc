#include "cotail/core/extremes.h"

#include <tbb/parallel_sort.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

#include "core/message.h"
#include "core/parallel.h"
#include "core/peaks.h"
#include "core/rows.h"

namespace cotail::core {
namespace {

// Norms that are equal but for the order in which their squares were added.
constexpr double kTieTolerance = 1e-11;

// Each row that may be extreme, after its norm negated.
using Candidates = std::vector<std::pair<double, std::size_t>>;

// Those of the rows of least norm in which every column is at its lowest rank.
std::vector<std::uint32_t> AllLowestRows(const Standardized& data, std::span<const double> norms) {
  const double least = std::ranges::min(norms);
  std::vector<std::uint32_t> rows;
  for (std::uint32_t i = 0; i < norms.size(); ++i) {
    if (norms[i] == least) rows.push_back(i);
  }
  for (std::size_t j = 0; j < data.columns() && !rows.empty(); ++j) {
    std::erase_if(rows, [&](std::size_t i) { return data.rank(i, j) != data.lowest_rank(j); });
  }
  return rows;
}

Candidates FindCandidates(const Standardized& data, std::span<const double> norms) {
  const bool ranked = data.options().margins == Margins::kRanks;
  const auto lowest = ranked ? AllLowestRows(data, norms) : std::vector<std::uint32_t>();
  Candidates order;
  order.reserve(norms.size() - lowest.size());
  for (std::size_t i = 0; i < norms.size(); ++i) {
    if (norms[i] <= 0 || std::ranges::binary_search(lowest, i)) continue;
    order.emplace_back(-norms[i], i);
  }
  if (!order.empty()) return order;
  throw Error(Error::Kind::kBadData, ranked ? "every column is constant, so no row is extreme"
                                            : "every row is all zeros, so none is extreme");
}

// Moves the rows to select to the front of `order`, and returns their number.
std::size_t CutAtTie(Candidates& order, std::size_t wanted, std::size_t handful) {
  if (order.size() <= wanted) return order.size();
  const auto end = order.begin() + static_cast<std::ptrdiff_t>(wanted);
  std::nth_element(order.begin(), end - 1, order.end());
  const double last = (end - 1)->first;
  const auto ties = [&](const auto& row) {
    return std::abs(row.first - last) <= -last * kTieTolerance;
  };
  const std::size_t above = wanted - std::count_if(order.begin(), end, ties);
  const std::size_t whole = wanted + std::count_if(end, order.end(), ties);
  if (whole == wanted || whole - above <= handful) return wanted;
  const std::size_t taken = whole * above <= wanted * wanted ? whole : above;
  std::nth_element(order.begin(), order.begin() + static_cast<std::ptrdiff_t>(taken) - 1,
                   order.end());
  return taken;
}

std::string DescribeTies(const Standardized& data, std::size_t wanted, std::size_t candidates,
                         std::size_t taken) {
  const std::string asked = "Asked for " + PlainCount(wanted, "extreme") + ", but ";
  if (candidates < wanted) {
    return asked + "all except " + PlainCount(candidates, "row") +
           (data.options().margins == Margins::kGiven ? " are all zeros."
                                                      : " have every column at its lowest value.") +
           " Only those were taken, as with `count=" + std::to_string(taken) + "`.";
  }
  return asked + "many rows tie at the threshold. They were all " +
         (taken > wanted ? "taken" : "left out") + ", as with `count=" + std::to_string(taken) +
         "`, so that the order of the rows decides nothing.";
}

}  // namespace

void Validate(const ExtremeOptions& options) {
  RequireOption(options.count != 0U, "count", 0, "at least 1");
  RequireOption(options.count || (options.fraction > 0 && options.fraction <= 1), "fraction",
                options.fraction, "above 0 and at most 1");
  RequireOption(options.decluster_seconds >= 0, "decluster_seconds", options.decluster_seconds,
                "at least 0");
}

std::size_t CountExtremes(std::size_t rows, const ExtremeOptions& options) {
  Validate(options);
  if (options.count) {
    if (*options.count <= rows) return *options.count;
    throw FieldError("count", "is " + std::to_string(*options.count) + ", but there are only " +
                                  PlainCount(rows, "usable row"));
  }
  const std::size_t count = ShareOf(rows, options.fraction);
  if (count > 0) return count;
  const std::string fault = " " + NumberText(options.fraction) + " of " +
                            PlainCount(rows, "usable row") + " selects no extreme";
  throw Error(
      Error::Kind::kBadData, "too few rows: fraction" + fault,
      {.reason = "TOO_FEW_ROWS", .field = "fraction", .fault = "too few rows: `fraction`" + fault});
}

LargestRows SelectLargest(const Standardized& data, std::span<const double> norms,
                          const ExtremeOptions& options, std::size_t handful) {
  const std::size_t wanted = CountExtremes(norms.size(), options);
  Candidates order = FindCandidates(data, norms);
  const std::size_t taken = CutAtTie(order, wanted, handful);
  const auto end = order.begin() + static_cast<std::ptrdiff_t>(taken);
  tbb::parallel_sort(order.begin(), end);
  if (data.table().window_rows > 0) {
    // One value may set the norms of a whole window. The row with the most beside it is the peak.
    std::ranges::stable_sort(order.begin(), end, {}, [&](const auto& row) {
      return std::pair(row.first, -data.norms()[row.second]);
    });
  }

  LargestRows largest{.threshold = -(end - 1)->first};
  for (auto at = order.begin(); at != end; ++at) largest.rows.push_back(at->second);
  if (taken != wanted) {
    largest.checks.push_back({"ties", DescribeTies(data, wanted, order.size(), taken)});
  }
  KeepPeaks(data, options, largest.rows);
  return largest;
}

std::size_t CountSelected(const Standardized& data, const ExtremeOptions& options,
                          const Control& control) {
  const std::size_t wanted = CountExtremes(data.rows(), options);
  Candidates order = FindCandidates(data, data.norms(control));
  return CutAtTie(order, wanted, kHandfulOfRows);
}

Extremes SelectExtremes(const Standardized& data, const ExtremeOptions& options,
                        const Control& control) {
  control.Report("extremes", 0, 1);
  Extremes extremes{SelectLargest(data, data.norms(control), options)};
  const std::vector<std::size_t>& rows = extremes.rows;
  control.ThrowIfCancelled();
  extremes.angles = Matrix(rows.size(), data.columns(), control.scratch);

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
