#include "core/groups/pairwise_chi.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numeric>
#include <vector>

#include "core/analysis/bits.h"
#include "core/groups/tail_scores.h"
#include "core/message.h"
#include "core/parallel.h"
#include "cotail/core/groups.h"

namespace cotail::core {
namespace grouping {
namespace {

// For some columns, the rows where each is above the level, and those where it has a value.
class RowSets {
 public:
  RowSets(const Standardized& data, std::span<const std::size_t> columns, const Control& control)
      : words_(WordsFor(data.rows())),
        above_(columns.size() * words_),
        present_(above_.size()),
        counts_(columns.size()),
        has_gaps_(std::ranges::any_of(
            columns, [&](std::size_t j) { return data.present(j) < data.rows(); })) {
    ParallelFor(std::size_t{0}, columns.size(), [&](std::size_t c) {
      control.ThrowIfCancelled();
      const std::size_t j = columns[c];
      const auto doubled = data.doubled_ranks(j);
      const std::uint32_t least = LeastRankAbove(data, j, kGroupChiLevel);
      const bool is_complete = data.present(j) == data.rows();
      for (std::size_t first = 0; first < doubled.size(); first += 64) {
        std::uint64_t above = 0;
        std::uint64_t present = is_complete ? ~std::uint64_t{0} : 0;
        for (std::size_t i = first; i < std::min(first + 64, doubled.size()); ++i) {
          above |= std::uint64_t{doubled[i] >= least} << (i - first);
          if (!is_complete) present |= std::uint64_t{!std::isnan(data.raw(i, j))} << (i - first);
        }
        above_[c * words_ + first / 64] = above;
        present_[c * words_ + first / 64] = present;
      }
      CountIntersections(&above_[c * words_], &above_[c * words_], 1, words_, &counts_[c]);
    });
  }

  // Calls visit(b, chi) for each column b before `a`.
  template <typename Visit>
  void VisitEarlier(std::size_t a, Visit visit) const {
    constexpr std::size_t kRun = 64;
    for (std::size_t first = 0; first < a; first += kRun) {
      const std::size_t count = std::min(kRun, a - first);
      const auto meet = [&](const Bits& own, const Bits& others) {
        std::array<double, kRun> sizes{};
        CountIntersections(&own[a * words_], &others[first * words_], count, words_, sizes.data());
        return sizes;
      };
      const auto both = meet(above_, above_);
      const auto own = has_gaps_ ? meet(above_, present_) : both;
      const auto other = has_gaps_ ? meet(present_, above_) : both;
      const auto shared = has_gaps_ ? meet(present_, present_) : both;
      for (std::size_t n = 0; n < count; ++n) {
        const double total = has_gaps_ ? own[n] + other[n] : counts_[a] + counts_[first + n];
        visit(first + n, has_gaps_ && shared[n] == 0 ? std::numeric_limits<double>::quiet_NaN()
                                                     : 2 * both[n] / std::max(total, 1.0));
      }
    }
  }

 private:
  using Bits = std::vector<std::uint64_t>;
  std::size_t words_;
  Bits above_;
  Bits present_;
  std::vector<double> counts_;
  bool has_gaps_;
};

}  // namespace

double MeanChi(const Standardized& data, std::span<const std::size_t> columns,
               const Control& control) {
  const RowSets sets(data, columns, control);
  std::vector<double> sums(columns.size());
  std::vector<double> counts(columns.size());
  ParallelFor(std::size_t{0}, columns.size(), [&](std::size_t a) {
    control.ThrowIfCancelled();
    sets.VisitEarlier(a, [&](std::size_t, double chi) {
      if (std::isnan(chi)) return;
      sums[a] += chi;
      ++counts[a];
    });
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0) /
         std::max(1.0, std::accumulate(counts.begin(), counts.end(), 0.0));
}

std::size_t MeanChiPeakBytes(std::size_t rows, std::size_t columns) {
  return columns * (16 * WordsFor(rows) + 24) + 4096;
}

}  // namespace grouping

Matrix PairwiseChi(const Standardized& data, std::span<const std::size_t> columns,
                   const Control& control) {
  for (const std::size_t j : columns) {
    RequireOption(j < data.columns(), "a column", static_cast<double>(j),
                  "below the number of columns");
  }
  control.Report("chi", 0, columns.size());
  const grouping::RowSets sets(data, columns, control);
  Matrix chi(columns.size(), columns.size());
  std::atomic<std::size_t> done = 0;
  ParallelFor(std::size_t{0}, columns.size(), [&](std::size_t a) {
    control.ThrowIfCancelled();
    chi(a, a) = 1;
    sets.VisitEarlier(a, [&](std::size_t b, double value) { chi(a, b) = chi(b, a) = value; });
    control.Report("chi", ++done, columns.size());
  });
  return chi;
}

std::size_t PairwiseChiPeakBytes(std::size_t rows, std::size_t columns) {
  return 8 * columns * columns + grouping::MeanChiPeakBytes(rows, columns);
}

}  // namespace cotail::core
