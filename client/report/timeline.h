#pragma once

// The extremes along time, in a size that does not grow with their number.

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "cotail/client/results.h"

namespace cotail::report {

struct Timeline {
  struct Event {
    std::int64_t at = 0;
    std::string name;
    double norm = 0;
  };
  struct Lane {
    std::vector<Event> events;  // Largest first. Only the largest few if there are counts.
    std::vector<int> counts;    // Of the events in each bin, from `begin` on.
  };

  // Positions are seconds from 1970 if every label is a date, and otherwise rows, from 1.
  bool dated = false;
  std::int64_t begin = 0;
  std::int64_t end = 0;        // The last position.
  std::int64_t bin_width = 0;  // 0 if the events are few enough to draw one by one.
  std::vector<Lane> lanes;     // One for each cluster.
  std::vector<Event> marks;    // Labels to write along an axis of rows, in order.
};

using Events = std::vector<client::Assignment>;

// An episode as its peak, with its group for a cluster and its size for a norm.
client::Assignment AsEvent(const v1::Episode& episode);

// Needs at least one event. They are in order of row.
Timeline MakeTimeline(const Events& events, std::size_t lanes, const v1::Range& rows);

// For each cluster, the positions in `events` of its `most` largest extremes, largest first.
std::vector<std::vector<std::size_t>> LargestEvents(const Events& events, std::size_t clusters,
                                                    std::size_t most);

// The label or, without one, the row counted from 1.
std::string EventName(const client::Assignment& event);

}  // namespace cotail::report
