#pragma once

// Turns scores into one alert for each episode of rare rows.

#include <cstdint>
#include <optional>

#include "cotail/v1/fit.pb.h"

namespace cotail::cli {

// An episode ends after this many scored rows on end that are not rare. An incident often dips for
// a row or two, and should not page anyone twice.
inline constexpr int kCalmRows = 3;

struct Alert {
  enum class Event { kBegin, kEnd, kOngoing };  // The last where the input ends first.

  Event event = Event::kBegin;
  // Its first and last rare rows, and how many there are.
  v1::RowScore first;
  v1::RowScore last;
  std::int64_t rare_rows = 0;
  // The rarest. After its own columns come those that only the other rows name.
  v1::RowScore peak;
};

class Alerts {
 public:
  // A row is rare if its exceedance probability is below `probability`.
  explicit Alerts(double probability) : probability_(probability) {}

  // The alert that this row raises or ends, if any. A row without a score does neither.
  std::optional<Alert> Add(const v1::RowScore& score);
  // At the end of the input.
  std::optional<Alert> Finish();

 private:
  double probability_;
  std::optional<Alert> open_;
  int calm_rows_ = 0;
};

}  // namespace cotail::cli
