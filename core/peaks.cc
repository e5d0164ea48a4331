#include "core/peaks.h"

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <set>
#include <utility>

#include "core/times.h"

namespace cotail::core {
namespace {

// Measures in rows, or in seconds.
class Ruler {
 public:
  Ruler(const Standardized& data, const ExtremeOptions& options)
      : data_(data),
        by_time_(options.decluster_seconds > 0),
        window_(by_time_ ? options.decluster_seconds : static_cast<double>(options.decluster)) {
    if (by_time_) RequireTimes(data.table(), "a duration for `decluster`", window_);
  }

  double Position(std::size_t i) const {
    return by_time_ ? data_.time(i) : static_cast<double>(data_.place(i));
  }
  bool IsNear(double earlier, double later) const { return later - earlier <= window_; }

 private:
  const Standardized& data_;
  bool by_time_;
  double window_;
};

}  // namespace

void KeepPeaks(const Standardized& data, const ExtremeOptions& options,
               std::vector<std::size_t>& rows) {
  if (!Declusters(options)) return;
  const Ruler ruler(data, options);
  std::multiset<double> larger;
  std::vector<std::size_t> peaks;
  for (const std::size_t i : rows) {
    const auto at = larger.insert(ruler.Position(i));
    const bool hidden = (at != larger.begin() && ruler.IsNear(*std::prev(at), *at)) ||
                        (std::next(at) != larger.end() && ruler.IsNear(*at, *std::next(at)));
    if (!hidden) peaks.push_back(i);
  }
  rows = std::move(peaks);
}

std::vector<bool> FindPeaks(const Standardized& data, const ExtremeOptions& options) {
  std::vector<bool> is_peak(data.rows(), true);
  if (!Declusters(options)) return is_peak;
  const Ruler ruler(data, options);
  std::vector<std::uint32_t> order(data.rows());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::uint32_t i) { return ruler.Position(i); });
  const auto beats = [&](std::uint32_t a, std::uint32_t b) {
    return std::pair(-data.norms()[a], a) < std::pair(-data.norms()[b], b);
  };
  std::vector<std::uint32_t> unbeaten;  // Rows passed, by falling norm.
  for (const std::uint32_t i : order) {
    const auto near = [&] {
      return ruler.IsNear(ruler.Position(unbeaten.back()), ruler.Position(i));
    };
    while (!unbeaten.empty() && beats(i, unbeaten.back())) {
      if (near()) is_peak[unbeaten.back()] = false;
      unbeaten.pop_back();
    }
    if (!unbeaten.empty() && near()) is_peak[i] = false;
    unbeaten.push_back(i);
  }
  return is_peak;
}

}  // namespace cotail::core
