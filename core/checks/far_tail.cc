// Whether a group's dependence lasts into the far tail.
#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numbers>
#include <optional>

#include "core/checks/checks.h"
#include "core/checks/statistics.h"
#include "core/tails/episodes.h"

namespace cotail::core::checking {
namespace {

constexpr std::array kFarLevels = {kHighQuantile, 0.95, 0.98, 0.99, 0.995, 0.998, 0.999};
// More columns add little, since a group's pairs rise and fall together.
constexpr std::size_t kFarColumns = 8;
constexpr double kFewestAboveLevel = 10;
// The verdict is at the highest level with this many independent rows above it, or at 98%.
constexpr double kEnoughAboveLevel = 150;
constexpr double kLowestFarLevel = 0.98;
// One-sided, at 1% and 2.5%: a false "persists" is the easier mistake to make.
constexpr double kPersistsScore = 2.33;
constexpr double kFadesScore = 1.96;
// The highest level rests on few rows, so there a fall to this share of the first chi will do.
constexpr double kPlainFall = 0.8;

// Of each pair, from Spearman's, so that the margins play no part.
std::vector<double> GaussianCorrelations(const Exceedances& high, const Columns& columns) {
  const Standardized& data = high.data();
  const std::vector<std::uint32_t> sample = RowsForCorrelations(data.rows());
  const Eigen::Index rows = std::ssize(sample);
  Eigen::MatrixXf ranks(rows, std::ssize(columns));
  Eigen::MatrixXf present(rows, std::ssize(columns));
  for (Eigen::Index c = 0; c < ranks.cols(); ++c) {
    for (Eigen::Index r = 0; r < rows; ++r) {
      const std::size_t i = sample[r];
      present(r, c) = static_cast<float>(high[columns[c]].IsPresent(i));
      ranks(r, c) = present(r, c) * static_cast<float>(data.quantile(i, columns[c]) - 0.5);
    }
  }
  std::vector<double> correlations;
  for (Eigen::Index a = 0; a < ranks.cols(); ++a) {
    for (Eigen::Index b = 0; b < a; ++b) {
      const double squares = ranks.col(a).cwiseAbs2().dot(present.col(b)) *
                             ranks.col(b).cwiseAbs2().dot(present.col(a));
      if (squares <= 0) continue;
      const double spearman = ranks.col(a).dot(ranks.col(b)) / std::sqrt(squares);
      correlations.push_back(2 * std::sin(std::numbers::pi / 6 * spearman));
    }
  }
  return correlations;
}

struct FarRow {
  std::uint32_t row = 0;
  // The columns with a value, and for each level those above it.
  std::uint8_t present = 0;
  std::array<std::uint8_t, kFarLevels.size()> above{};
};

// The rows in which any of `columns` is high.
std::vector<FarRow> FindFarRows(const Exceedances& high, const Columns& columns) {
  const Standardized& data = high.data();
  RowBits any(WordsFor(data.rows()));
  std::vector<std::array<std::uint32_t, kFarLevels.size()>> bars(columns.size());
  for (std::size_t c = 0; c < columns.size(); ++c) {
    std::ranges::transform(kFarLevels, bars[c].begin(), [&](double level) {
      return static_cast<std::uint32_t>(2 * level *
                                        static_cast<double>(data.present(columns[c]) + 1));
    });
    std::ranges::transform(any, high[columns[c]].bits, any.begin(), std::bit_or());
  }
  std::vector<FarRow> rows;
  rows.reserve(CountBits(any));
  std::array<FarRow, 512> run{};  // WordsFor gives whole ones.
  for (std::size_t first = 0; first < data.rows(); first += run.size()) {
    const auto part = [&](std::span<const std::uint64_t> bits) {
      return bits.subspan(first / 64, run.size() / 64);
    };
    run.fill({.present = static_cast<std::uint8_t>(columns.size())});
    for (std::size_t c = 0; c < columns.size(); ++c) {
      const RowSet& set = high[columns[c]];
      ForEachBit(part(set.bits), [&](std::size_t i) {
        const std::uint32_t rank = data.rank(first + i, columns[c]);
        for (std::size_t n = 0; n < kFarLevels.size(); ++n)
          run[i].above[n] += rank > bars[c][n] ? 1 : 0;
      });
      ForEachGap(set.present, first, first + run.size(),
                 [&](std::size_t i) { --run[i - first].present; });
    }
    ForEachBit(part(any), [&](std::size_t i) { rows.emplace_back(run[i]).row = first + i; });
  }
  return rows;
}

// Chi over all pairs at level `n`, from the rows in which a column is above it. The error adds
// up each episode's influence, so a long event counts once. Unset where ties blur the level.
std::optional<FarTailPoint> MeasureLevel(std::span<const FarRow> rows, std::size_t n,
                                         double expected, std::size_t reach) {
  std::int64_t found = 0;
  std::int64_t both = 0;
  std::int64_t either = 0;
  for (const FarRow& row : rows) {
    found += row.above[n];
    both += row.above[n] * (row.above[n] - 1);
    either += row.above[n] * (row.present - 1);
  }
  if (either == 0 || std::abs(static_cast<double>(found) - expected) > expected / 4) {
    return std::nullopt;
  }
  FarTailPoint point{kFarLevels[n], static_cast<double>(both) / static_cast<double>(either)};
  double squares = 4;  // One pair more or less, so that the error is never 0.
  double influence = 0;
  for (std::size_t r = 0; r < rows.size(); ++r) {
    influence += rows[r].above[n] * (rows[r].above[n] - 1 - point.chi * (rows[r].present - 1));
    if (r + 1 < rows.size() && rows[r + 1].row - rows[r].row <= reach) continue;
    squares += influence * influence;
    influence = 0;
  }
  point.error = std::sqrt(squares) / static_cast<double>(either);
  return point;
}

// What a max-stable law that passes through `base` has at `level`.
double LastingChi(const FarTailPoint& base, double level) {
  const double neither = 1 - (2 - base.chi) * (1 - base.level);
  const double coefficient = std::log(neither) / std::log(base.level);
  return 2 - (1 - std::pow(level, coefficient)) / (1 - level);
}

// Two laws are drawn through the lowest level, one that lasts and one that fades. A verdict
// needs chi to be nearer to one, and significantly far from the other kind.
FarTail::Verdict Judge(std::span<const FarTailPoint> points, double independent_rows) {
  using enum FarTail::Verdict;
  auto far = std::ranges::find_if(points, [](auto& at) { return at.level >= kLowestFarLevel; });
  if (far == points.end() || far == points.begin()) return kUnclear;
  while (far + 1 != points.end() && (1 - far[1].level) * independent_rows >= kEnoughAboveLevel) {
    ++far;
  }
  const FarTailPoint& base = points.front();
  const double matched = GaussianChi(base.level).Correlation(base.chi);
  const auto midway = [&](const FarTailPoint& at) {
    return (LastingChi(base, at.level) + GaussianChi(at.level)(matched)) / 2;
  };
  const bool above_gaussian = far->chi - far->gaussian_chi > kPersistsScore * far->error;
  const FarTailPoint& last = points.back();
  if (far->chi >= midway(*far)) {
    const bool falls_later = midway(last) - last.chi > kPersistsScore * last.error;
    return above_gaussian && !falls_later ? kPersists : kUnclear;
  }
  const bool falls = LastingChi(base, far->level) - far->chi > kFadesScore * far->error;
  // A dip at one level is no fading.
  const bool stays_down = last.chi < std::max(midway(last), kPlainFall * base.chi);
  return falls && stays_down && !above_gaussian ? kFades : kUnclear;
}

}  // namespace

FarTail MeasureFarTail(const Dependence& dependence, std::span<const std::size_t> columns) {
  if (columns.size() < 2) return {};
  const Exceedances& high = dependence.high();
  const Columns few = Spread(columns, kFarColumns);
  const std::vector<double> correlations = GaussianCorrelations(high, few);
  const double persistence = dependence.Persistence(columns);
  double values = 0;
  for (const std::size_t j : few) values += high[j].present_count / static_cast<double>(few.size());
  std::vector<FarRow> rows = FindFarRows(high, few);

  FarTail tail;
  for (std::size_t n = 0; n < kFarLevels.size() && !correlations.empty(); ++n) {
    const double level = kFarLevels[n];
    if (std::round((1 - level) * values) < kFewestAboveLevel) break;
    std::erase_if(rows, [&](const FarRow& row) { return row.above[n] == 0; });
    auto point = MeasureLevel(rows, n, (1 - level) * values * static_cast<double>(few.size()),
                              EpisodeReach(persistence) - 1);
    if (!point) continue;
    const GaussianChi gaussian(level);
    for (const double correlation : correlations) {
      point->gaussian_chi += gaussian(correlation) / static_cast<double>(correlations.size());
    }
    tail.points.push_back(*point);
  }
  tail.verdict = Judge(tail.points, values / persistence);
  return tail;
}

}  // namespace cotail::core::checking
