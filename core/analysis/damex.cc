#include "cotail/core/damex.h"

#include <tbb/blocked_range.h>

#include <algorithm>
#include <bit>
#include <functional>
#include <limits>
#include <string_view>

#include "core/buffer.h"
#include "core/message.h"
#include "core/parallel.h"

namespace cotail::core {
namespace {

using RowRange = tbb::blocked_range<std::size_t>;

std::vector<double> MaxNorms(const Standardized& data, const Control& control) {
  std::vector<double> norms(data.rows());
  const auto fill = [&](const RowRange& range) {
    for (std::size_t j = 0; j < data.columns(); ++j) {
      if (j % 64 == 0) control.ThrowIfCancelled();
      for (std::size_t i = range.begin(); i < range.end(); ++i) {
        norms[i] = std::max(norms[i], data.value(i, j));
      }
    }
  };
  ParallelFor(RowRange(0, norms.size(), 1024), fill, tbb::simple_partitioner());
  return norms;
}

// The faces of the extremes at each of some shares.
class ThresholdedRows {
 public:
  // `shares` rise, and number less than 65536.
  ThresholdedRows(const Standardized& data, const std::vector<double>& norms,
                  const LargestRows& largest, std::vector<double> shares, const Control& control)
      : rows_(largest.rows.size()),
        columns_(data.columns()),
        shares_(std::move(shares)),
        passed_(AllocateBuffer<std::uint16_t>(rows_ * columns_)) {
    ForEachIndex(rows_, control, [&](std::size_t e) {
      const std::size_t i = largest.rows[e];
      for (std::size_t j = 0; j < columns_; ++j) {
        const double y = data.value(i, j);
        const auto passes = [&](double share) {
          return y > share * largest.threshold || y == norms[i];
        };
        passed_[e * columns_ + j] = static_cast<std::uint16_t>(
            std::ranges::partition_point(shares_, passes) - shares_.begin());
      }
    });
  }

  struct Tally {
    std::size_t first = 0;  // The largest extreme that has the face.
    std::size_t count = 0;
  };

  // One for each different face, in order of `first`.
  std::vector<Tally> Count(double share, const Control& control) const {
    const std::size_t place = Place(share);
    const std::size_t length = (columns_ + 7) / 8;
    const Buffer<char> bits = AllocateBuffer<char>(rows_ * length);
    const auto key = [&](std::size_t e) { return std::string_view(&bits[e * length], length); };
    // An open hash table of places in `tallies`. Millions of nodes would be too
    // slow to free when the call is cancelled.
    constexpr std::uint32_t kFree = std::numeric_limits<std::uint32_t>::max();
    std::vector<std::uint32_t> slots(std::bit_ceil(2 * rows_), kFree);
    std::vector<Tally> tallies;
    tallies.reserve(rows_);
    for (std::size_t e = 0; e < rows_; ++e) {
      if (e % 256 == 0) control.ThrowIfCancelled();
      for (std::size_t byte = 0; byte < length; ++byte) {
        unsigned eight = 0;
        for (std::size_t j = 8 * byte; j < std::min(8 * byte + 8, columns_); ++j) {
          eight = 2 * eight + (passed_[e * columns_ + j] > place ? 1 : 0);
        }
        bits[e * length + byte] = static_cast<char>(eight);
      }
      std::size_t at = std::hash<std::string_view>()(key(e)) & (slots.size() - 1);
      while (slots[at] != kFree && key(tallies[slots[at]].first) != key(e)) {
        at = (at + 1) & (slots.size() - 1);
      }
      if (slots[at] == kFree) {
        slots[at] = static_cast<std::uint32_t>(tallies.size());
        tallies.push_back({e, 0});
      }
      ++tallies[slots[at]].count;
    }
    return tallies;
  }

  std::vector<std::uint32_t> FaceOf(std::size_t e, double share) const {
    const std::size_t place = Place(share);
    std::vector<std::uint32_t> face;
    for (std::uint32_t j = 0; j < columns_; ++j) {
      if (passed_[e * columns_ + j] > place) face.push_back(j);
    }
    face.shrink_to_fit();
    return face;
  }

 private:
  std::size_t Place(double share) const {
    return static_cast<std::size_t>(std::ranges::lower_bound(shares_, share) - shares_.begin());
  }

  std::size_t rows_;
  std::size_t columns_;
  std::vector<double> shares_;
  // For each cell, the number of shares at which it is in its row's face.
  Buffer<std::uint16_t> passed_;
};

}  // namespace

void Validate(const DamexOptions& options) {
  Validate(options.extreme);
  RequireOption(options.share > 0 && options.share <= 1, "share", options.share,
                "above 0 and at most 1");
  RequireOption(options.curve_shares.size() <= 1000, "the number of curve_shares",
                static_cast<double>(options.curve_shares.size()), "at most 1000");
  for (const double share : options.curve_shares) {
    RequireOption(share > 0 && share <= 1, "one of curve_shares", share, "above 0 and at most 1");
  }
}

Damex RunDamex(const Standardized& data, const DamexOptions& options, const Control& control) {
  Validate(options);
  Damex result{.options = options, .warnings = data.warnings()};
  std::vector<double>& curve_shares = result.options.curve_shares;
  if (curve_shares.empty()) {
    for (int step = 1; step <= 20; ++step) curve_shares.push_back(step / 20.0);
  }
  control.Report("extremes", 0, 1);
  const std::vector<double> norms = MaxNorms(data, control);
  // Every column has each rank once, so by this norm rows tie in as many as there are columns.
  const std::size_t handful =
      kHandfulOfRows + (data.options().margins == Margins::kRanks ? data.columns() : 0);
  const LargestRows largest = SelectLargest(data, norms, options.extreme, handful);
  result.checks = largest.checks;
  for (const Check& check : result.checks) result.warnings.push_back(check.message);
  result.extremes = largest.rows.size();
  result.threshold = largest.threshold;
  std::vector<double> shares = curve_shares;
  shares.push_back(options.share);
  std::ranges::sort(shares);
  const ThresholdedRows rows(data, norms, largest, std::move(shares), control);

  result.curve.resize(curve_shares.size());
  ForEachIndex(curve_shares.size(), control, "faces", [&](std::size_t n) {
    DamexPoint& point = result.curve[n] = {.share = curve_shares[n]};
    for (const auto& tally : rows.Count(point.share, control)) {
      ++point.faces;
      point.single_row_faces += tally.count == 1 ? 1 : 0;
      point.largest_count = std::max(point.largest_count, tally.count);
    }
  });

  auto tallies = rows.Count(options.share, control);
  std::ranges::stable_sort(tallies, std::greater(), &ThresholdedRows::Tally::count);
  result.faces.reserve(tallies.size());
  for (const auto& [first, count] : tallies) {
    control.ThrowIfCancelled();
    result.faces.push_back({rows.FaceOf(first, options.share), count});
  }
  return result;
}

std::size_t DamexPeakBytes(std::size_t rows, std::size_t extremes, std::size_t columns,
                           std::size_t threads) {
  return 24 * rows + extremes * (6 * columns + 160 + threads * (columns / 8 + 33)) + 12 * columns +
         (std::size_t{1} << 17U);
}

}  // namespace cotail::core
