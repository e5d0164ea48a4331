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

Error ShortSeason(const Cycle& cycle, const std::string& fault) {
  return DataError(cycle.Option() + " needs at least " + PlainCount(kFewestInPart, "row") +
                       " in each part of the cycle, but " + fault,
                   "SHORT_SEASON");
}

}  // namespace

std::size_t PartOf(const TableView& table, std::size_t i, const Cycle& cycle) {
  if (cycle == Cycle()) return 0;
  return cycle.Locate(table.place(i), cycle.season == Season::kNone ? 0 : ClockTime(table, i)).part;
}

PartRows DivideRows(const Matrix& cells, const TableView& source, const PrepareOptions& options) {
  const Cycle cycle{options.season, options.season_rows};
  if (cycle.season != Season::kNone) RequireTimes(source, cycle.Option());
  if (cycle.rows > cells.rows()) {
    throw ShortSeason(cycle, "the whole table has " + PlainCount(cells.rows(), "row"));
  }
  const std::size_t skipped = source.row_count() - cells.rows();
  PartRows parts(std::max<std::size_t>(cycle.parts(), 1));
  for (std::uint32_t i = 0; i < cells.rows(); ++i) {
    if (options.margin.missing == Missing::kDrop &&
        std::ranges::any_of(cells.row(i), [](double cell) { return std::isnan(cell); })) {
      continue;
    }
    parts[PartOf(source, i + skipped, cycle)].push_back(i);
  }
  for (std::size_t part = 0; part < cycle.parts(); ++part) {
    if (parts[part].empty() || parts[part].size() >= kFewestInPart) continue;
    throw ShortSeason(
        cycle, cycle.PartName(part) + " has " + PlainCount(parts[part].size(), "usable row"));
  }
  return parts;
}

std::vector<std::size_t> RankWithinParts(const PartRows& parts, std::span<const Tail> tails,
                                         Matrix& cells, const Control& control) {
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
        cells(rows[n], j) = is_lowest && tails[j] != Tail::kEither
                                ? 0
                                : PartQuantile(doubled[n], part.present, tails[j]);
        at_top += !is_lowest && values[n] == part.highest ? 1 : 0;
      }
      top_ties[j] += at_top > 1 ? at_top : 0;
    }
  });
  return top_ties;
}

}  // namespace cotail::core
