#include "core/checks/trend.h"

#include <algorithm>
#include <array>

#include "core/parallel.h"

namespace cotail::core::checking {
namespace {

// Shares of the variance between eras. A random walk of any length has about 0.9, and a
// series that forgets in m rows has about 2 m over an era's rows.
constexpr double kPlainShare = 0.9;
constexpr double kLikelyShare = 0.8;
constexpr double kFairShare = 0.1;
// Von Neumann's correlation of successive eras. Independent eras pass it once in 10,000.
constexpr double kSmoothCorrelation = 0.75;
// Enough to know an era's mean rank within 2% of the range.
constexpr std::size_t kMostPerEra = 256;
constexpr std::size_t kFewestPerEra = 4;

Drift DriftOf(const HighRows& high, std::size_t j) {
  // A column that is mostly zeros has spells, not a level that could drift.
  if (2 * std::size_t{high.data().lowest_rank(j)} > high.data().present(j)) return Drift::kNone;
  const auto doubled = high.data().doubled_ranks(j);
  // Runs of rows, since a single row at a time would wait for memory.
  constexpr std::size_t kRun = 16;
  const std::size_t stride = kRun * (1 + high.data().present(j) / (kEras * kMostPerEra));
  std::vector<double> ranks;
  ranks.reserve(std::min(doubled.size(), kEras * kMostPerEra + kRun));
  for (std::size_t first = 0; first < doubled.size(); first += stride) {
    for (std::size_t i = first; i < std::min(first + kRun, doubled.size()); ++i) {
      if (high[j].IsPresent(i)) ranks.push_back(doubled[i]);
    }
  }
  const std::size_t length = ranks.size() / kEras;
  if (length < kFewestPerEra) return Drift::kNone;

  std::array<double, kEras> eras{};
  double mean = 0;
  double squares = 0;
  for (std::size_t era = 0; era < kEras; ++era) {
    const auto part = std::span(ranks).subspan(era * ranks.size() / kEras, length);
    for (const double rank : part) {
      eras[era] += rank;
      squares += rank * rank;
    }
    eras[era] /= static_cast<double>(length);
    mean += eras[era] / kEras;
  }
  const double total = squares / static_cast<double>(length) - kEras * mean * mean;
  double between = 0;
  double steps = 0;
  for (std::size_t era = 0; era < kEras; ++era) {
    between += (eras[era] - mean) * (eras[era] - mean);
    if (era > 0) steps += (eras[era] - eras[era - 1]) * (eras[era] - eras[era - 1]);
  }
  if (between <= 0 || total <= 0) return Drift::kNone;
  if (between > kPlainShare * total) return Drift::kPlain;
  const bool is_smooth = 1 - steps / (2 * between) > kSmoothCorrelation;
  return between > (is_smooth ? kFairShare : kLikelyShare) * total ? Drift::kLikely : Drift::kNone;
}

}  // namespace

std::vector<Drift> FindDrifts(const HighRows& high, const Control& control) {
  std::vector<Drift> drifts(high.data().columns());
  ParallelFor(std::size_t{0}, drifts.size(), [&](std::size_t j) {
    control.ThrowIfCancelled();
    drifts[j] = DriftOf(high, j);
  });
  return drifts;
}

}  // namespace cotail::core::checking
