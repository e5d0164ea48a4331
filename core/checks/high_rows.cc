#include "core/checks/high_rows.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <ranges>

#include "core/analysis/bits.h"
#include "core/checks/statistics.h"
#include "core/groups/effective_rows.h"
#include "core/groups/tail_scores.h"
#include "core/parallel.h"

namespace cotail::core::checking {
namespace {

constexpr auto kBitsAsBytes = [] {
  std::array<std::uint64_t, 256> spread{};
  for (std::uint64_t bits = 0; bits < spread.size(); ++bits) {
    for (unsigned n = 0; n < 8; ++n) spread[bits] |= ((bits >> n) & 1U) << (8 * n);
  }
  return spread;
}();

double CountShared(const std::vector<std::uint64_t>& a, const std::vector<std::uint64_t>& b) {
  double count = 0;
  CountIntersections(a.data(), b.data(), 1, a.size(), &count);
  return count;
}

RowSet MarkHigh(const Standardized& data, std::size_t j) {
  const auto doubled = data.doubled_ranks(j);
  const std::uint32_t lowest = data.lowest_rank(j);
  RowSet set{.high = std::vector<std::uint64_t>(WordsFor(data.rows())),
             .present_count = static_cast<double>(data.present(j))};
  MarkAtLeast(doubled.data(), doubled.size(),
              std::max(grouping::LeastRankAbove(data, j, kHighQuantile), lowest + 1),
              set.high.data());
  set.high_count = CountShared(set.high, set.high);
  if (data.present(j) == data.rows()) return set;
  set.present.resize(set.high.size());
  for (std::size_t i = 0; i < doubled.size(); ++i) {
    const bool is_gap = doubled[i] == lowest && std::isnan(data.raw(i, j));
    set.present[i / 64] |= std::uint64_t{is_gap ? 0U : 1U} << (i % 64);
  }
  return set;
}

}  // namespace

// With each set's size fixed, the count varies less than a Poisson one.
double Coincidence::Score(double persistence) const {
  if (most <= expected) return 0;
  return CountScore(count, expected, persistence * std::pow(1 - expected / most, 2));
}

Coincidence Compare(const RowSet& a, const RowSet& b) {
  const double in_a = b.present.empty() ? a.high_count : CountShared(a.high, b.present);
  const double in_b = a.present.empty() ? b.high_count : CountShared(b.high, a.present);
  const double rows = a.present.empty() || b.present.empty()
                          ? std::min(a.present_count, b.present_count)
                          : CountShared(a.present, b.present);
  return {CountShared(a.high, b.high), rows > 0 ? in_a * in_b / rows : 0, (in_a + in_b) / 2};
}

HighRows::HighRows(const Standardized& data, const Control& control)
    : data_(data), sets_(data.columns()), measured_(data.columns()), persistence_(data.columns()) {
  ParallelFor(std::size_t{0}, data.columns(), [&](std::size_t j) {
    control.ThrowIfCancelled();
    sets_[j] = MarkHigh(data, j);
  });
}

std::size_t HighRows::Bytes(std::size_t rows, std::size_t columns) {
  return columns * (16 * WordsFor(rows) + 128);
}

// Eight rows at a time, each in a byte, for as many columns as a byte can count.
std::vector<float> HighRows::Count(std::span<const std::size_t> columns) const {
  constexpr std::size_t kMostInByte = 255;
  std::vector<float> counts(data_.rows());
  for (std::size_t first = 0; first < columns.size(); first += kMostInByte) {
    std::vector<std::uint64_t> bytes((counts.size() + 7) / 8);
    for (const std::size_t j : columns.subspan(first) | std::views::take(kMostInByte)) {
      const std::uint64_t* words = sets_[j].high.data();
      for (std::size_t n = 0; n < bytes.size(); ++n) {
        bytes[n] += kBitsAsBytes[(words[n / 8] >> (8 * (n % 8))) & 0xffU];
      }
    }
    for (std::size_t i = 0; i < counts.size(); ++i) {
      counts[i] += static_cast<float>(static_cast<std::uint8_t>(bytes[i / 8] >> (8 * (i % 8))));
    }
  }
  return counts;
}

double HighRows::Persistence(std::size_t j) const {
  std::call_once(measured_[j], [&] {
    persistence_[j] = grouping::Persistence(grouping::ScoreTail(data_, j), data_.rows());
  });
  return persistence_[j];
}

// A long column measures it well enough alone.
double HighRows::Persistence(std::span<const std::size_t> columns) const {
  constexpr std::size_t kCellsEnough = 50'000;
  const Columns few = Spread(columns, std::clamp<std::size_t>(kCellsEnough / data_.rows(), 1, 8));
  double sum = 0;
  for (const std::size_t j : few) sum += Persistence(j);
  return few.empty() ? 1 : sum / static_cast<double>(few.size());
}

Columns Spread(std::span<const std::size_t> columns, std::size_t most) {
  Columns few(std::min(most, columns.size()));
  for (std::size_t n = 0; n < few.size(); ++n) few[n] = columns[n * columns.size() / few.size()];
  return few;
}

}  // namespace cotail::core::checking
