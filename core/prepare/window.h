// Lets extremes that are near each other count as together: each cell becomes the most extreme of
// its column's cells in a window that ends with its row.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/survey.h"
#include "cotail/core/prepare.h"

namespace cotail::core {

class Windows {
 public:
  // For rows at these times, or places if `options` count rows. A window holds at most `most` rows
  // before its own, and none from before a step back in time.
  Windows(std::span<const double> positions, const PrepareOptions& options,
          std::size_t most = SIZE_MAX);
  // For the `used` rows of `table`. Throws if they lack the times that are needed.
  static Windows Of(const TableView& table, std::span<const std::uint32_t> used,
                    const PrepareOptions& options);

  std::size_t start(std::size_t i) const { return starts_[i]; }

  // Calls take(i, k) for each row `i` whose window has a value that is not NaN, in order. The
  // highest is that of row `k`. Each value is asked for once, before its row is taken.
  template <typename ValueOf, typename Take>
  void Slide(const ValueOf& value_of, const Take& take) const {
    struct Cell {
      std::size_t row;
      double value;
    };
    std::vector<Cell> unbeaten;  // From `first` on, falling.
    std::size_t first = 0;
    for (std::size_t i = 0; i < starts_.size(); ++i) {
      while (first < unbeaten.size() && unbeaten[first].row < starts_[i]) ++first;
      if (const double value = value_of(i); !std::isnan(value)) {
        while (first < unbeaten.size() && unbeaten.back().value <= value) unbeaten.pop_back();
        if (first == unbeaten.size()) unbeaten.resize(first = 0);
        unbeaten.push_back({i, value});
      }
      if (first < unbeaten.size()) take(i, unbeaten[first].row);
    }
  }

 private:
  std::vector<std::uint32_t> starts_;
};

// How many rows before its own a window holds.
struct WindowRows {
  std::size_t usual = 0;
  std::size_t most = 0;
};

// Throws if the windows are of no use, and adds the check `uneven_windows` if they could mislead.
WindowRows MeasureWindows(const Survey& survey, std::span<const std::uint32_t> used,
                          const Windows& windows, std::vector<Check>& checks);

}  // namespace cotail::core
