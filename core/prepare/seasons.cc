#include "core/prepare/seasons.h"

#include <algorithm>
#include <cmath>

#include "core/message.h"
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

PartRows DivideRows(const TableView& table, std::span<const std::uint32_t> used,
                    const PrepareOptions& options) {
  const Seasons seasons(options);
  if (options.season_rows > table.row_count()) {
    throw ShortSeason(seasons, "the whole table has " + PlainCount(table.row_count(), "row"));
  }
  PartRows parts(seasons.parts());
  for (const std::uint32_t i : used) parts[seasons.PartOf(table, i)].push_back(i);
  for (std::size_t part = 0; options.has_season() && part < parts.size(); ++part) {
    if (parts[part].empty() || parts[part].size() >= kFewestInPart) continue;
    throw ShortSeason(
        seasons, seasons.PartName(part) + " has " + PlainCount(parts[part].size(), "usable row"));
  }
  return parts;
}

std::size_t RankWithinParts(const PartRows& parts, Tail tail, bool shares_steps, Ranker& ranker,
                            std::span<double> column) {
  std::size_t longest = 0;
  for (const std::vector<std::uint32_t>& rows : parts) longest = std::max(longest, rows.size());
  std::vector<double> values(longest);
  std::vector<std::uint32_t> doubled(longest);
  const double step = 1 - PartQuantile(2.0 * longest, longest, tail);
  std::size_t top_ties = 0;
  for (const std::vector<std::uint32_t>& rows : parts) {
    for (std::size_t n = 0; n < rows.size(); ++n) values[n] = column[rows[n]];
    const RankSummary part = ranker.Rank({values.data(), rows.size()}, doubled.data());
    std::size_t at_top = 0;
    for (std::size_t n = 0; n < rows.size(); ++n) {
      if (std::isnan(values[n])) continue;
      const bool is_lowest = doubled[n] == part.lowest_rank;
      double quantile = PartQuantile(doubled[n], part.present, tail);
      if (shares_steps) quantile = 1 - step * std::floor((1 - quantile) / step + kStepRounding);
      column[rows[n]] = is_lowest && tail != Tail::kEither ? 0 : quantile;
      at_top += !is_lowest && doubled[n] == part.highest_rank ? 1 : 0;
    }
    top_ties += at_top > 1 ? at_top : 0;
  }
  return top_ties;
}

}  // namespace cotail::core
