#include "core/tails/exceedances.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <limits>
#include <numeric>
#include <ranges>
#include <utility>

#include "core/parallel.h"
#include "core/survey.h"

namespace cotail::core {
namespace {

constexpr auto kBitsAsBytes = [] {
  std::array<std::uint64_t, 256> spread{};
  for (std::uint64_t bits = 0; bits < spread.size(); ++bits) {
    for (unsigned n = 0; n < 8; ++n) spread[bits] |= ((bits >> n) & 1U) << (8 * n);
  }
  return spread;
}();

// The least doubled rank whose Standardized::quantile is above `level`, to the last bit.
std::uint32_t LeastRankByQuantile(std::size_t present, double level) {
  const auto ranks = std::views::iota(0U, static_cast<std::uint32_t>(2 * present + 1));
  const auto is_below = [&](std::uint32_t rank) {
    return 0.5 * rank / static_cast<double>(present + 1) <= level;
  };
  return std::ranges::partition_point(ranks, is_below) - ranks.begin();
}

RowSet MarkColumn(const Standardized& data, std::size_t j, std::uint32_t least,
                  std::span<std::uint64_t> bits) {
  std::vector<std::uint32_t> room;
  const auto doubled = data.ranks(j, room);
  std::ranges::fill(bits, 0);
  MarkAtLeast(doubled.data(), doubled.size(), least, bits.data());
  const auto present = PresentRows(data, j);
  std::ranges::transform(bits, present, bits.begin(), std::bit_and());
  return {bits, CountShared(bits, bits), present, static_cast<double>(data.present(j))};
}

}  // namespace

std::uint32_t LeastRankAbove(const Standardized& data, std::size_t j, double level) {
  const double scale = 2 * (static_cast<double>(data.present(j)) + 1);
  const auto least = static_cast<std::uint32_t>(level * scale) + 1;
  const std::uint32_t top = data.highest_rank(j);
  if (top >= least) return least;
  // A tie over the upper half of a column has the quantile 3/4.
  const bool is_tied = top < 2 * data.present(j);
  return is_tied && top >= 0.75 * scale - 1 ? top : least;
}

std::uint32_t GapRank(const Standardized& data, std::size_t j) {
  return data.present(j) < data.rows() ? data.lowest_rank(j) : 0;
}

// Where a gap is in a row that is used, no row was dropped.
std::span<const std::uint64_t> PresentRows(const Standardized& data, std::size_t j) {
  if (data.present(j) == data.rows()) return {};
  return data.survey().columns[j].present;
}

double CountShared(std::span<const std::uint64_t> a, std::span<const std::uint64_t> b) {
  double count = 0;
  CountIntersections(a.data(), b.data(), 1, a.size(), &count);
  return count;
}

double RowSet::RowsWith(const RowSet& other) const {
  return present.empty() || other.present.empty() ? std::min(present_count, other.present_count)
                                                  : CountShared(present, other.present);
}

double PairChi(const RowSet& a, const RowSet& b, double both) {
  const double total = a.CountWith(b) + b.CountWith(a);
  if (total > 0) return 2 * both / total;
  return a.RowsWith(b) > 0 ? 0 : std::numeric_limits<double>::quiet_NaN();
}

Exceedances::Exceedances(const Standardized& data, double level, TopTies ties,
                         const Control& control, std::span<const std::size_t> columns)
    : data_(data),
      words_(WordsFor(data.rows())),
      sets_(columns.empty() ? data.columns() : columns.size()),
      bits_(AllocateBuffer<std::uint64_t>(sets_.size() * words_)) {
  ForEachIndex(sets_.size(), control, [&](std::size_t c) {
    const std::size_t j = columns.empty() ? c : columns[c];
    const std::uint32_t least = ties == TopTies::kAbove
                                    ? LeastRankAbove(data, j, level)
                                    : LeastRankByQuantile(data.present(j), level);
    sets_[c] = MarkColumn(data, j, least, {&bits_[c * words_], words_});
  });
}

std::size_t Exceedances::Bytes(std::size_t rows, std::size_t columns) {
  return columns * (8 * WordsFor(rows) + 96) + 4096;
}

// Eight rows at a time, each in a byte, for as many columns as a byte can count.
std::vector<float> Exceedances::CountInRows(std::span<const std::size_t> columns, std::size_t begin,
                                            std::size_t end) const {
  constexpr std::size_t kMostInByte = 255;
  std::vector<float> counts(end - begin);
  for (std::size_t first = 0; first < columns.size(); first += kMostInByte) {
    std::vector<std::uint64_t> bytes((counts.size() + 7) / 8);
    for (const std::size_t j : columns.subspan(first) | std::views::take(kMostInByte)) {
      const std::uint64_t* words = &sets_[j].bits[begin / 64];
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

void Exceedances::CountPairs(const PairVisitor& visit, const Control& control) const {
  // The sets of a band of columns and of a run stay in the cache while they meet.
  constexpr std::size_t kBand = 32;
  constexpr std::size_t kRun = 64;
  using Band = tbb::blocked_range<std::size_t>;
  const std::size_t d = sets_.size();
  std::atomic<std::size_t> done = 0;
  const auto count = [&](const Band& band) {
    std::array<double, kRun> both{};
    for (std::size_t first = 0; first < band.end(); first += kRun) {
      for (std::size_t i = std::max(band.begin(), first + 1); i < band.end(); ++i) {
        control.ThrowIfCancelled();
        const std::size_t others = std::min(kRun, i - first);
        CountIntersections(&bits_[i * words_], &bits_[first * words_], others, words_, both.data());
        visit(i, first, std::span(both).first(others));
      }
    }
    control.Report("chi", done += band.size() * (band.begin() + band.end()), d * d);
  };
  control.Report("chi", 0, d * d);
  ParallelFor(Band(0, d, kBand), count, tbb::simple_partitioner());
}

double Exceedances::MeanChi(const Control& control) const {
  std::vector<double> sums(sets_.size());
  std::vector<double> counts(sets_.size());
  const auto add = [&](std::size_t i, std::size_t first, std::span<const double> both) {
    for (std::size_t n = 0; n < both.size(); ++n) {
      const double chi = PairChi(sets_[i], sets_[first + n], both[n]);
      if (std::isnan(chi)) continue;
      sums[i] += chi;
      ++counts[i];
    }
  };
  CountPairs(add, control.Silent());
  return std::accumulate(sums.begin(), sums.end(), 0.0) /
         std::max(1.0, std::accumulate(counts.begin(), counts.end(), 0.0));
}

}  // namespace cotail::core
