#include "client/table/code_watch.h"

#include <algorithm>
#include <cmath>

namespace cotail::table {

void CodeWatch::End::Add(double value, std::int64_t line) {
  if (value > outermost) {
    next = std::exchange(outermost, value);
    seen = {0, line};
  }
  seen.count += value == outermost ? 1 : 0;
  if (value < outermost) next = std::max(next, value);
}

bool CodeWatch::End::IsApart(const End& other, bool low) const {
  const double gap = outermost - next;
  const double range = next + other.next;
  // A value such as -200 below measurements that cannot be negative need not be as far.
  constexpr double kLeastShareBelowZero = 0.05;
  return !(gap <= range) ||
         (low && outermost >= 9 && next <= 0 && gap > kLeastShareBelowZero * range);
}

CodeWatch::CodeWatch(std::size_t columns)
    : above_(columns, kInfinity), below_(columns, -kInfinity), lows_(columns), highs_(columns) {}

void CodeWatch::Add(const double* row, std::int64_t line, double* sums) {
  const std::size_t columns = above_.size();
  const double* const above = above_.data();
  const double* const below = below_.data();
  for (std::size_t j = 0; j < columns; ++j) {
    const double value = row[j];
    if (value >= above[j] && value <= below[j]) {
      sums[j] += value;
    } else if (!std::isnan(value)) {
      sums[j] += value;
      AddOuter(value, j, line);
    }
  }
  ++rows_;
}

void CodeWatch::AddOuter(double value, std::size_t j, std::int64_t line) {
  if (IsLikelyCode(value)) {
    ++codes_.try_emplace({j, value}, Occurrences{0, line}).first->second.count;
    return;
  }
  End& low = lows_[j];
  End& high = highs_[j];
  low.Add(-value, line);
  high.Add(value, line);
  // An end that is near the rest stays so, and need not be counted. From -99 down, codes are.
  above_[j] = std::max(-(low.IsApart(high, true) ? low.next : low.outermost), -98.0);
  below_[j] = high.IsApart(low, false) ? high.next : high.outermost;
}

bool CodeWatch::IsSuspectCode(double value, std::size_t j, std::size_t count) const {
  const double lowest = -lows_[j].outermost;
  const double highest = highs_[j].outermost;
  if (value >= 999) return value > highest;
  if (value > -99)
    return count >= 2 && (value < 0 ? lowest >= kLowestPlain : highest <= kHighestPlain);
  // Among values like it, it must be too common for chance: one row in twenty.
  return lowest > value / 2 || (count >= 5 && 20 * count >= rows_);
}

VariableCodes CodeWatch::Of(std::size_t j) const {
  VariableCodes found{.lowest = -lows_[j].outermost, .highest = highs_[j].outermost};
  const auto last = codes_.upper_bound({j, kInfinity});
  for (auto each = codes_.lower_bound({j, -kInfinity}); each != last; ++each) {
    const double value = each->first.second;
    found.likely.insert(value);
    if (IsSuspectCode(value, j, each->second.count)) found.suspects[value] = each->second;
  }
  for (const bool low : {true, false}) {
    const End& end = low ? lows_[j] : highs_[j];
    const End& other = low ? highs_[j] : lows_[j];
    // The rest must have a range of their own. Zero in most rows is a quiet signal's value.
    const bool repeated = end.seen.count >= 3 && (end.outermost != 0 || 2 * end.seen.count < rows_);
    if (repeated && end.next > -other.next && end.IsApart(other, low))
      found.suspects[(low ? -end.outermost : end.outermost) + 0.0] = end.seen;
  }
  return found;
}

}  // namespace cotail::table
