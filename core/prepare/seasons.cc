#include "core/prepare/seasons.h"

#include <tbb/enumerable_thread_specific.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/message.h"
#include "core/parallel.h"
#include "core/ranks.h"
#include "core/times.h"

namespace cotail::core {
namespace {

double PartQuantile(std::size_t doubled_rank, std::size_t present) {
  return 0.5 * static_cast<double>(doubled_rank) / static_cast<double>(present + 1);
}

Error ShortSeason(const Cycle& cycle, const std::string& fault) {
  return DataError(cycle.Option() + " needs at least " + PlainCount(kFewestInPart, "row") +
                       " in each part of the cycle, but " + fault,
                   "SHORT_SEASON");
}

}  // namespace

PartRows DivideRows(const Matrix& cells, const TableView& source, const PrepareOptions& options) {
  const Cycle cycle{options.season, options.season_rows};
  if (cycle.season != Season::kNone) RequireTimes(source, cycle.Option());
  if (cycle.rows > cells.rows()) {
    throw ShortSeason(cycle, "the whole table has " + PlainCount(cells.rows(), "row"));
  }
  const std::size_t skipped = source.row_count() - cells.rows();
  PartRows parts(cycle.parts());
  for (std::uint32_t i = 0; i < cells.rows(); ++i) {
    if (options.margin.missing == Missing::kDrop &&
        std::ranges::any_of(cells.row(i), [](double cell) { return std::isnan(cell); })) {
      continue;
    }
    const double time = cycle.season == Season::kNone ? 0 : ClockTime(source, i + skipped);
    parts[cycle.Locate(source.place(i + skipped), time).part].push_back(i);
  }
  for (std::size_t part = 0; part < parts.size(); ++part) {
    if (parts[part].empty() || parts[part].size() >= kFewestInPart) continue;
    throw ShortSeason(
        cycle, cycle.PartName(part) + " has " + PlainCount(parts[part].size(), "usable row"));
  }
  return parts;
}

std::vector<std::size_t> RankWithinParts(const PartRows& parts, Matrix& cells,
                                         const Control& control) {
  const std::size_t longest = std::ranges::max(parts, {}, &PartRows::value_type::size).size();
  tbb::enumerable_thread_specific<Ranker> rankers(longest);
  std::vector<std::size_t> top_ties(cells.columns());
  ParallelFor(std::size_t{0}, cells.columns(), [&](std::size_t j) {
    std::vector<double> values(longest);
    std::vector<std::uint32_t> doubled(longest);
    for (const std::vector<std::uint32_t>& rows : parts) {
      control.ThrowIfCancelled();
      for (std::size_t n = 0; n < rows.size(); ++n) values[n] = cells(rows[n], j);
      const Ranker::Column part =
          rankers.local().Rank({values.data(), rows.size()}, doubled.data());
      std::size_t at_top = 0;
      for (std::size_t n = 0; n < rows.size(); ++n) {
        if (std::isnan(values[n])) continue;
        const bool is_lowest = values[n] == part.lowest;
        cells(rows[n], j) = is_lowest ? 0 : PartQuantile(doubled[n], part.present);
        at_top += !is_lowest && values[n] == part.highest ? 1 : 0;
      }
      top_ties[j] += at_top > 1 ? at_top : 0;
    }
  });
  return top_ties;
}

PartScale::PartScale(const Matrix& cells, std::span<const std::uint32_t> rows) : starts_{0} {
  sorted_.reserve(rows.size() * cells.columns());
  starts_.reserve(cells.columns() + 1);
  for (std::size_t j = 0; j < cells.columns(); ++j) {
    for (const std::uint32_t i : rows) {
      if (!std::isnan(cells(i, j))) sorted_.push_back(cells(i, j));
    }
    std::ranges::sort(std::span(sorted_).subspan(starts_.back()));
    starts_.push_back(sorted_.size());
  }
}

double PartScale::Quantile(std::size_t j, double value) const {
  const auto sorted = std::span(sorted_).subspan(starts_[j], starts_[j + 1] - starts_[j]);
  // With nothing to compare it with, a value is as good as missing.
  if (std::isnan(value) || sorted.empty()) return std::numeric_limits<double>::quiet_NaN();
  if (value <= sorted.front()) return 0;
  const auto [first, last] = std::ranges::equal_range(sorted, value);
  const double quantile =
      PartQuantile(static_cast<std::size_t>((first - sorted.begin()) + (last - sorted.begin()) + 1),
                   sorted.size());
  if (value <= sorted.back()) return quantile;
  // Halves cannot overflow.
  const double range = sorted.back() / 2 - sorted.front() / 2;
  const double beyond = (value / 2 - sorted.back() / 2) / (range > 0 ? range : 1);
  return 1 - (1 - quantile) / ((1 + beyond) * (1 + beyond));
}

}  // namespace cotail::core
