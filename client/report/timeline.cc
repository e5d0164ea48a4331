// The sets' events along time, in a size that does not grow with their number.

#include <algorithm>
#include <utility>

#include "client/report/page.h"
#include "core/time/moment.h"

namespace cotail::report {
namespace {

constexpr std::size_t kMostSingleEvents = 2000;
constexpr std::size_t kEventsBesideCounts = 3;
constexpr std::int64_t kMostBins = 200;
constexpr std::size_t kAxisMarks = 60;

// Empty unless every label is a date, and they are not all the same one.
std::vector<std::int64_t> DatesOf(const std::vector<v1::Episode>& events) {
  std::vector<std::int64_t> dates;
  for (const v1::Episode& event : events) {
    const auto date = core::ReadTime(event.label());
    if (!date || !date->has_month()) return {};
    dates.push_back(static_cast<std::int64_t>(date->Seconds(core::Calendar::kGregorian)));
  }
  if (std::ranges::min(dates) == std::ranges::max(dates)) return {};
  return dates;
}

// A round width, so that every bin spans as many rows of a regular series as the next.
std::int64_t BinWidth(std::int64_t span, bool dated) {
  const std::int64_t least = span / kMostBins + 1;
  constexpr std::int64_t kDay = 86400;
  if (dated) {
    for (const int seconds : {1, 10, 30, 60, 300, 900, 3600, 3 * 3600, 6 * 3600, 12 * 3600}) {
      if (seconds >= least) return seconds;
    }
  }
  for (std::int64_t unit = dated ? kDay : 1;; unit *= 10) {
    for (const int multiple : {1, 2, 5}) {
      if (multiple * unit >= least) return multiple * unit;
    }
  }
}

// Positions are seconds from 1970 if every label is a date, and otherwise rows, from 1. Where
// events are too many to draw one by one, a lane has their counts in bins, and only the largest
// few. `data` brings the words for the events.
void AddTimeline(Page& page, std::vector<v1::Episode> events, Json data) {
  if (events.empty()) return;
  std::ranges::stable_sort(events, {}, &v1::Episode::row);
  const std::vector<std::int64_t> dates = DatesOf(events);
  const bool dated = !dates.empty();
  const v1::Range& rows = page.view.sample.range();
  const std::int64_t begin = dated ? std::ranges::min(dates) : rows.begin() + 1;
  const std::int64_t end = dated ? std::ranges::max(dates) : rows.end();
  const std::int64_t width = events.size() > kMostSingleEvents ? BinWidth(end - begin, dated) : 0;
  const auto position = [&](std::size_t i) { return dated ? dates[i] : events[i].row() + 1; };
  const auto event = [&](std::size_t i) {
    return Json{{"at", position(i)}, {"name", EpisodeName(events[i])}, {"norm", events[i].size()}};
  };

  std::vector<std::vector<std::size_t>> lanes(page.view.sets.size());
  for (std::size_t i = 0; i < events.size(); ++i) lanes.at(events[i].group()).push_back(i);
  for (std::vector<std::size_t>& members : lanes) {
    std::vector<int> counts(width > 0 ? (end - begin) / width + 1 : 0);
    std::ranges::stable_sort(members, {}, [&](std::size_t i) { return -events[i].size(); });
    Json largest = Json::array();
    for (const std::size_t i : members) {
      if (width > 0) ++counts.at((position(i) - begin) / width);
      if (width == 0 || largest.size() < kEventsBesideCounts) largest.push_back(event(i));
    }
    data["lanes"].push_back({{"events", largest}, {"counts", counts}});
  }
  Json marks = Json::array();  // Labels to write along an axis of rows.
  for (std::size_t i = 0; !dated && i < events.size(); i += events.size() / kAxisMarks + 1) {
    if (!events[i].label().empty()) marks.push_back(event(i));
  }
  data.update(
      {{"dated", dated}, {"begin", begin}, {"end", end}, {"binWidth", width}, {"marks", marks}});
  const std::string& noun = page.view.noun;
  page.Add({"timeline", "timeline", "When each " + noun + " was extreme",
            R"(<span class="detail"></span> The largest of each )" + noun + " is named.", "",
            std::move(data)});
}

}  // namespace

void AddEpisodes(Page& page) {
  std::vector<v1::Episode> episodes;
  std::vector<std::int64_t> totals;
  for (const ColumnSet& set : page.view.sets) {
    episodes.insert(episodes.end(), set.largest.begin(), set.largest.end());
    totals.push_back(set.episodes);
  }
  AddTimeline(page, std::move(episodes),
              {{"event", "episode"},
               {"unit", "episode"},
               {"size", "size"},
               {"totals", totals},
               {"stroke",
                "A stroke is one episode. Its height is how rare its peak was, on a log scale."}});
}

void AddExtremeRows(Page& page, std::vector<v1::Episode> rows) {
  AddTimeline(page, std::move(rows),
              {{"event", "extreme"},
               {"unit", "row"},
               {"size", "norm"},
               {"stroke",
                "A stroke is one extreme row, and neighbours overlap. Its height is its norm, on a "
                "log scale."}});
}

}  // namespace cotail::report
