#include "core/probability/levels.h"

#include <hwy/contrib/sort/vqsort.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>

#include "core/message.h"
#include "core/probability/counts.h"
#include "core/times.h"

namespace cotail::core {
namespace {

constexpr double kNoFigure = std::numeric_limits<double>::quiet_NaN();
// A count of ten episodes is good to a third, which is about as well as a fitted tail does there.
constexpr double kCountedEpisodes = 10;
// The tail is fitted to the peaks of 2 sqrt(n) of n episodes, but to no more than a quarter. With
// twice as many, the intervals are too narrow for real rain, rivers and stocks.
constexpr double kFittedPerRoot = 2;
constexpr std::size_t kFewestFitted = 8;
// More would cost time, and reach further from the tail, for little gain.
constexpr double kMostFitted = 500;

// Most levels need no more of a column's largest values, and reading the rest is dear.
constexpr std::size_t kFirstRead = 2000;

// A fitted tail that expects so many times more or fewer rows than were seen, give or take an
// episode, is overruled.
constexpr double kMostMiscount = 2;
// A millionth of the anchor's chance: no fitted tail is believed further.
constexpr double kDeepestFall = 13.8;
// Below this, 1 - tail loses the tail.
constexpr double kLeastTail = 1e-15;

Tail TailOf(const Prepared& table, std::size_t column) {
  const PrepareOptions& options = table.options();
  const auto own =
      std::ranges::find(options.column_tails, table.source().name(column), &ColumnTail::column);
  return own == options.column_tails.end() ? options.margin.tail : own->tail;
}

std::vector<double> SortedPresent(std::vector<double> cells, auto order) {
  std::erase_if(cells, [](double cell) { return std::isnan(cell); });
  hwy::Sorter()(cells.data(), cells.size(), order);
  return cells;
}

// The values with the kFirstRead highest ranks, and those that tie with the last.
std::vector<double> TopValues(const Standardized& data, std::size_t j, Tail tail) {
  const auto doubled = data.doubled_ranks(j);
  const std::size_t least = 2 * (data.present(j) - std::min(data.present(j), kFirstRead));
  std::vector<double> values;
  for (std::size_t i = 0; i < doubled.size(); ++i) {
    if (doubled[i] > least) values.push_back(Orient(data.raw(i, j), tail));
  }
  return values;
}

// Falling. Of equal neighbours, the first counts.
std::vector<double> PeaksOf(std::span<const double> values, std::size_t gap) {
  std::vector<double> peaks;
  for (std::size_t i = 0; i < values.size(); ++i) {
    bool is_peak = !std::isnan(values[i]);
    for (std::size_t away = 1; is_peak && away <= gap; ++away) {
      const bool is_matched = away <= i && values[i - away] >= values[i];
      const bool is_passed = i + away < values.size() && values[i + away] > values[i];
      is_peak = !is_matched && !is_passed;
    }
    if (is_peak) peaks.push_back(values[i]);
  }
  std::ranges::sort(peaks, std::greater());
  return peaks;
}

}  // namespace

std::optional<double> YearsCovered(const TableView& table) {
  const double usual = UsualStep(table);
  if (!std::isfinite(usual)) return std::nullopt;
  const double year = YearSeconds(table.clock.calendar);
  std::vector<double> times(table.times.begin(), table.times.end());
  std::ranges::sort(times);
  // Each of a series of annual maxima stands for one year, whatever its date.
  if (table.clock.only_years || usual > kYearlyStep * year) {
    return static_cast<double>(std::ranges::unique(times).begin() - times.begin());
  }
  double covered = usual;  // The last row lasts a step too.
  double breaks = 0;
  for (std::size_t i = 1; i < times.size(); ++i) {
    const double step = times[i] - times[i - 1];
    const bool is_break = step > std::max(kMostUsualSteps * usual, year / 12);
    covered += is_break ? std::max(usual, std::fmod(step, year)) : step;
    breaks += is_break ? 1 : 0;
  }
  const double years = covered / year;
  // A record of summers alone has a break in each year but the last.
  return breaks > 0 && breaks >= std::floor(years) ? std::ceil(years) : years;
}

LevelScale::LevelScale(const Prepared& table, const Periods& periods, std::size_t column)
    : table_(table),
      periods_(periods),
      column_(column),
      tail_(TailOf(table, column)),
      rows_(static_cast<double>(table.data().present(column) + 1)) {
  if (!table.options().has_season() && tail_ != Tail::kEither) {
    if (!table.options().rewrites_cells()) values_ = TopValues(table.unwindowed(), column, tail_);
    values_ =
        SortedPresent(values_.size() > kMostFitted ? values_ : Turned(), hwy::SortDescending());
  }
  if (table.options().has_window()) {
    windows_.resize(table.data().rows());
    for (std::size_t i = 0; i < windows_.size(); ++i) windows_[i] = 1 - table.data().raw(i, column);
    windows_ = SortedPresent(std::move(windows_), hwy::SortAscending());
  }
  const double high = std::min(0.1, 2 / std::sqrt(rows_));
  const auto count = [&] { return std::min(kCountedEpisodes * length_, (rows_ - 1) / 8); };
  counted_ = static_cast<std::size_t>(count());
  length_ = std::max(1.0, Narrow(high) * periods.joint.PeriodOfTail(column, high));
  counted_ = static_cast<std::size_t>(count());
}

std::vector<double> LevelScale::Turned() const {
  std::vector<double> values = table_.own_values(column_);
  for (double& value : values) value = Orient(value, tail_);
  return values;
}

double LevelScale::Largest(std::size_t n) {
  if (n >= values_.size()) values_ = SortedPresent(Turned(), hwy::SortDescending());
  return values_[std::min(n, values_.size() - 1)];
}

double LevelScale::Widen(double tail) const {
  if (windows_.empty()) return tail;
  const double counted = std::max(tail, (static_cast<double>(counted_) + 0.5) / rows_);
  const auto passing = std::ranges::lower_bound(windows_, counted) - windows_.begin();
  return std::max(tail, static_cast<double>(passing) / rows_ * tail / counted);
}

double LevelScale::Narrow(double tail) const {
  if (windows_.empty()) return tail;
  const double last = (static_cast<double>(counted_) + 0.5) / rows_;
  if (tail < Widen(last)) return tail * last / Widen(last);
  return windows_[std::min(static_cast<std::size_t>(tail * rows_), windows_.size() - 1)];
}

const ParetoTail* LevelScale::Fitted() {
  if (fitted_) return &*fitted_;
  const double anchor = Largest(counted_);
  std::vector<double> peaks = values_;
  // A peak is the highest value that an episode's length reaches from it.
  if (const auto gap = std::lround(length_ - 1); gap > 0) peaks = PeaksOf(Turned(), gap);
  const double episodes = rows_ / length_;
  const double most = std::min({kFittedPerRoot * std::sqrt(episodes), episodes / 4, kMostFitted,
                                static_cast<double>(peaks.size() - 1)});
  const double threshold = std::min(peaks[static_cast<std::size_t>(most)], anchor);
  std::erase_if(peaks, [&](double peak) { return peak <= threshold; });
  if (peaks.size() < kFewestFitted || anchor == peaks.front()) return nullptr;
  return &fitted_.emplace(peaks, threshold, anchor);
}

Ranged LevelScale::ValueOf(double tail) {
  const double place = tail * rows_;  // 1 for the largest value.
  const auto at = [&](double where) {
    const double from_top = std::clamp(where, 1.0, rows_ - 1) - 1;
    return std::lerp(Largest(static_cast<std::size_t>(from_top)),
                     Largest(static_cast<std::size_t>(std::ceil(from_top))),
                     from_top - std::floor(from_top));
  };
  if (const auto anchor = static_cast<double>(counted_ + 1);
      place < anchor && Fitted() != nullptr) {
    const auto [fitted, low, high] = Fitted()->ValueAt(std::log(anchor / place));
    const double highest = place / kMostMiscount - length_ + 1;
    const double value = std::max(fitted, at(kMostMiscount * (place + length_)));
    // A fit that too few rows bear out gives way to their count, and so does its interval.
    if (highest < 1 || value <= at(highest)) return {value, low, std::max(high, value)};
  }
  if (place < 1) return {kNoFigure, kNoFigure, kNoFigure};
  // The variance of a count grows so much where the lengths of episodes are geometric.
  const double error = kIntervalScore * std::sqrt((2 * length_ - 1) * place * (1 - tail));
  return {at(place), at(place + error), at(place - error)};
}

MeasuredLevel LevelScale::OfValue(double value) {
  if (value < values_.back()) Largest(table_.data().present(column_) - 1);  // Reads them all.
  const auto passing = static_cast<double>(
      std::ranges::lower_bound(values_, value, std::greater()) - values_.begin());
  const double present = rows_ - 1;
  const double tail = std::clamp(passing / present, kLeastTail, 1 - kLeastTail);
  MeasuredLevel measured{.level = {column_, tail}, .seen = Widen(tail)};
  if (!windows_.empty()) {
    const auto end = std::ranges::lower_bound(windows_, (passing + 0.5) / rows_);
    measured.seen = std::clamp(static_cast<double>(end - windows_.begin()) / present, kLeastTail,
                               1 - kLeastTail);
  }
  if (value <= Largest(counted_) || Fitted() == nullptr) {
    // A value that was never passed is rarer than the record, and no more can be said.
    measured.is_bound = passing == 0;
    const double count = std::max(passing, 1.0);
    measured.level.tail = std::max(tail, 1 / rows_);
    measured.level.doubt = std::sqrt((2 * length_ - 1) * (1 - tail) / count);
    return measured;
  }
  const Ranged fall = Fitted()->FallAt(value);
  const double middle = std::min(fall.value, kDeepestFall);
  const double least = std::min(fall.low, kDeepestFall / 2);
  // A law that ends below the value must not widen the side that matters.
  const double most = std::min(fall.high, 3 * middle - 2 * least);
  const auto anchor = std::ranges::find(values_, values_[counted_]) - values_.begin();
  measured.is_bound = fall.value > kDeepestFall;
  measured.level.tail =
      std::clamp(static_cast<double>(anchor) * std::exp(-middle), passing / kMostMiscount - length_,
                 kMostMiscount * (passing + length_)) /
      present;
  measured.level.doubt = (measured.is_bound ? middle - least : (most - least) / 2) / kIntervalScore;
  return measured;
}

MeasuredLevel LevelScale::Measure(Level level) {
  const std::string name = table_.source().DescribeColumn(column_);
  const double sign = tail_ == Tail::kLower ? -1 : 1;
  MeasuredLevel measured{.level = {column_}};
  double single = 1 - level.number;
  if (level.kind == Level::Kind::kReturnPeriod) {
    measured.level.tail =
        periods_.joint.TailOfPeriod(column_, level.number * *periods_.rows_a_year);
    if (measured.level.tail >= 1) {
      throw FieldError("return_period", "is " + NumberText(level.number) + ", but no level of " +
                                            name + " is passed that often; give a longer one");
    }
    measured.level.is_period = true;
    single = Narrow(measured.level.tail);
  } else if (level.kind == Level::Kind::kQuantile) {
    measured.level.tail = Widen(single);
  } else if (values_.empty()) {
    throw FieldError("above", "gives " + name + " one value, which stands for no one level " +
                                  (tail_ == Tail::kEither ? "at both ends; use another `tail`"
                                                          : "within a season; leave `season` out") +
                                  ", or give a `level` or a `return_period`");
  } else {
    measured = OfValue(sign * level.number);
    single = measured.level.tail;
    measured.level.tail = Widen(single);
  }

  Threshold& threshold = measured.threshold;
  const double period =
      level.kind == Level::Kind::kReturnPeriod ? level.number : periods_.Of(measured.level);
  const double margin = std::exp(kIntervalScore * measured.level.doubt);
  threshold = {.asked = level,
               .quantile = level.kind == Level::Kind::kQuantile ? level.number : 1 - single,
               .value = {level.number, kNoFigure, kNoFigure},
               .period = {period, kNoFigure, kNoFigure},
               .record = values_.empty() ? kNoFigure : sign * values_.front()};
  if (level.kind == Level::Kind::kValue) {
    threshold.period = {
        period, period / margin,
        measured.is_bound ? std::numeric_limits<double>::infinity() : period * margin};
    return measured;
  }
  measured.seen = measured.level.tail;
  const auto [value, low, high] =
      values_.empty() ? Ranged{kNoFigure, kNoFigure, kNoFigure} : ValueOf(single);
  threshold.value = sign > 0 ? Ranged{value, low, high} : Ranged{-value, -high, -low};
  return measured;
}

}  // namespace cotail::core
