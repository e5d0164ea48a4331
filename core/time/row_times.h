// The times of a table's rows. A session stores only labels, so they must tell the calendar too.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "core/time/moment.h"

namespace cotail::core {

// What a table's times, taken in any order, show of how they count.
class TimeSurvey {
 public:
  // Returns the seconds by which its zone is ahead of the first time's.
  int Add(const Moment& time);

  // The one that has their days, and in which most of their months run on into the next.
  Calendar calendar() const;
  // Whether their zones differ and so bear on their order. Rows that all have one time of day are
  // days, and stay whole days apart when the clocks change.
  bool by_zone() const { return zones_differ_ && clocks_differ_ && zones_tell_; }
  int first_zone() const { return first_zone_; }
  // As Add returns it, or 0 where zones do not count.
  int ZoneOf(const Moment& time) const {
    return by_zone() ? time.ZoneSeconds().value_or(0) - first_zone_ : 0;
  }

 private:
  // For each month from the year 0, a bit for each day that was seen.
  std::vector<std::uint32_t> days_;
  std::optional<std::int64_t> first_clock_;
  int first_zone_ = 0;
  bool clocks_differ_ = false;
  bool zones_differ_ = false;
  bool zones_tell_ = true;
};

// For NewRows::times, in the calendar of the fit: NaN unless the label tells a month at least.
double SecondsOf(std::string_view label, Calendar calendar);

// For a TableView. There are no seconds unless the labels are meant as times.
struct RowTimes {
  std::vector<double> seconds;
  Clock clock;
};
using VisitLabels = std::function<void(const std::function<void(std::string_view)>&)>;
// `visit` goes through the labels of that many rows. `first_row` and `label` are as in TableView.
RowTimes ReadRowTimes(const VisitLabels& visit, std::size_t rows, std::size_t first_row,
                      const std::function<std::string_view(std::size_t row)>& label);

}  // namespace cotail::core
