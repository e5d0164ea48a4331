#include "core/prepare/seasons.h"

#include <tbb/enumerable_thread_specific.h>

#include <algorithm>
#include <cmath>

#include "core/message.h"
#include "core/parallel.h"
#include "core/ranks.h"
#include "core/times.h"

namespace cotail::core {
namespace {

// Keeps a quantile that is on a step from rising to the next.
constexpr double kStepRounding = 0.01;

Error ShortSeason(const Seasons& seasons, const std::string& fault) {
  return DataError(seasons.Option() + " needs at least " + PlainCount(kFewestInPart, "row") +
                       " in each part of the cycle, but " + fault,
                   "SHORT_SEASON");
}

}  // namespace

Seasons::Seasons(const PrepareOptions& options) {
  for (const Season season : options.seasons) cycles_.push_back({season});
  if (cycles_.empty() && options.has_season()) cycles_ = {{options.season, options.season_rows}};
}

std::size_t Seasons::parts() const {
  std::size_t count = 1;
  for (const Cycle& cycle : cycles_) count *= cycle.parts();
  return count;
}

void Seasons::RequireTimesOf(const TableView& table) const {
  if (needs_times()) RequireTimes(table, Option());
}

std::size_t Seasons::PartOf(std::size_t place, double time) const {
  std::size_t part = 0;
  for (const Cycle& cycle : cycles_) part = part * cycle.parts() + cycle.Locate(place, time).part;
  return part;
}

std::size_t Seasons::PartOf(const TableView& table, std::size_t i) const {
  return PartOf(table.place(i), needs_times() ? ClockTime(table, i) : 0);
}

std::string Seasons::PartName(std::size_t part) const {
  std::string name;
  std::size_t finer = parts();
  for (const Cycle& cycle : cycles_) {
    finer /= cycle.parts();
    name += (name.empty() ? "" : ", ") + cycle.PartName(part / finer % cycle.parts());
  }
  return name;
}

std::string Seasons::Option() const { return SeasonOption(cycles_); }

PartRows DivideRows(const Matrix& cells, const TableView& source, const PrepareOptions& options) {
  const Seasons seasons(options);
  seasons.RequireTimesOf(source);
  if (options.season_rows > cells.rows()) {
    throw ShortSeason(seasons, "the whole table has " + PlainCount(cells.rows(), "row"));
  }
  const std::size_t skipped = source.row_count() - cells.rows();
  PartRows parts(seasons.parts());
  for (std::uint32_t i = 0; i < cells.rows(); ++i) {
    if (options.margin.missing == Missing::kDrop &&
        std::ranges::any_of(cells.row(i), [](double cell) { return std::isnan(cell); })) {
      continue;
    }
    parts[seasons.PartOf(source, i + skipped)].push_back(i);
  }
  for (std::size_t part = 0; options.has_season() && part < parts.size(); ++part) {
    if (parts[part].empty() || parts[part].size() >= kFewestInPart) continue;
    throw ShortSeason(
        seasons, seasons.PartName(part) + " has " + PlainCount(parts[part].size(), "usable row"));
  }
  return parts;
}

std::vector<std::size_t> RankWithinParts(const PartRows& parts, std::span<const Tail> tails,
                                         bool shares_steps, Matrix& cells, const Control& control) {
  const std::size_t longest = std::ranges::max(parts, {}, &PartRows::value_type::size).size();
  tbb::enumerable_thread_specific<Ranker> rankers(longest);
  std::vector<std::size_t> top_ties(cells.columns());
  ParallelFor(std::size_t{0}, cells.columns(), [&](std::size_t j) {
    std::vector<double> values(longest);
    std::vector<std::uint32_t> doubled(longest);
    const double step = 1 - PartQuantile(2.0 * longest, longest, tails[j]);
    for (const std::vector<std::uint32_t>& rows : parts) {
      control.ThrowIfCancelled();
      for (std::size_t n = 0; n < rows.size(); ++n) values[n] = cells(rows[n], j);
      const Ranker::Column part =
          rankers.local().Rank({values.data(), rows.size()}, doubled.data());
      std::size_t at_top = 0;
      for (std::size_t n = 0; n < rows.size(); ++n) {
        if (std::isnan(values[n])) continue;
        const bool is_lowest = doubled[n] == part.lowest_rank;
        double quantile = PartQuantile(doubled[n], part.present, tails[j]);
        if (shares_steps) quantile = 1 - step * std::floor((1 - quantile) / step + kStepRounding);
        cells(rows[n], j) = is_lowest && tails[j] != Tail::kEither ? 0 : quantile;
        at_top += !is_lowest && doubled[n] == part.highest_rank ? 1 : 0;
      }
      top_ties[j] += at_top > 1 ? at_top : 0;
    }
  });
  return top_ties;
}

}  // namespace cotail::core
