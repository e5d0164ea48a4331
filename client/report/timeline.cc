#include "client/report/timeline.h"

#include <algorithm>

#include "client/report/wording.h"
#include "core/time/moment.h"

namespace cotail::report {
namespace {

constexpr std::size_t kMostSingleEvents = 2000;
constexpr std::size_t kEventsBesideCounts = 3;
constexpr std::int64_t kMostBins = 200;
constexpr std::size_t kAxisMarks = 60;

// Empty unless every label is a date, and they are not all the same one.
std::vector<std::int64_t> DatesOf(const std::vector<client::Assignment>& events) {
  std::vector<std::int64_t> dates;
  for (const client::Assignment& event : events) {
    const auto date = core::ReadTime(event.label);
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

}  // namespace

std::string EventName(const client::Assignment& event) {
  return event.label.empty() ? "row " + Thousands(event.row + 1) : event.label;
}

std::vector<std::vector<std::size_t>> LargestEvents(const Events& events, std::size_t clusters,
                                                    std::size_t most) {
  std::vector<std::vector<std::size_t>> largest(clusters);
  for (std::size_t i = 0; i < events.size(); ++i) largest.at(events[i].cluster).push_back(i);
  for (std::vector<std::size_t>& members : largest) {
    std::ranges::stable_sort(members, {}, [&](std::size_t i) { return -events[i].norm; });
    members.resize(std::min(most, members.size()));
  }
  return largest;
}

client::Assignment AsEvent(const v1::Episode& episode) {
  return {.row = episode.row(),
          .label = episode.label(),
          .cluster = episode.group(),
          .norm = episode.size()};
}

Timeline MakeTimeline(const Events& events, std::size_t lanes, const v1::Range& rows) {
  const std::vector<std::int64_t> dates = DatesOf(events);
  const bool dated = !dates.empty();
  Timeline timeline{.dated = dated,
                    .begin = dated ? std::ranges::min(dates) : rows.begin() + 1,
                    .end = dated ? std::ranges::max(dates) : rows.end()};
  const auto position = [&](std::size_t i) { return dated ? dates[i] : events[i].row + 1; };
  const auto event = [&](std::size_t i) {
    return Timeline::Event{position(i), EventName(events[i]), events[i].norm};
  };

  const bool binned = events.size() > kMostSingleEvents;
  for (const auto& members :
       LargestEvents(events, lanes, binned ? kEventsBesideCounts : events.size())) {
    Timeline::Lane& lane = timeline.lanes.emplace_back();
    for (const std::size_t i : members) lane.events.push_back(event(i));
  }
  if (binned) {
    const std::int64_t span = timeline.end - timeline.begin;
    timeline.bin_width = BinWidth(span, dated);
    for (Timeline::Lane& lane : timeline.lanes) lane.counts.resize(span / timeline.bin_width + 1);
    for (std::size_t i = 0; i < events.size(); ++i) {
      const std::size_t bin = (position(i) - timeline.begin) / timeline.bin_width;
      ++timeline.lanes[events[i].cluster].counts.at(bin);
    }
  }
  if (!dated) {
    for (std::size_t i = 0; i < events.size(); i += events.size() / kAxisMarks + 1) {
      if (!events[i].label.empty()) timeline.marks.push_back(event(i));
    }
  }
  return timeline;
}

}  // namespace cotail::report
