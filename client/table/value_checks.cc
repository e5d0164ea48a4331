#include "client/table/value_checks.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "absl/strings/str_split.h"
#include "client/table/failure.h"
#include "client/table/roles/roles.h"
#include "client/table/text/split.h"
#include "client/table/where.h"

namespace cotail::table {
namespace {

constexpr std::array kMissingCodes = {9.99,    99.0,    99.9,      99.99,   999.0,    999.9,
                                      999.99,  999.999, 7777.0,    8888.0,  9999.0,   9999.9,
                                      9999.99, 32767.0, 32768.0,   99999.0, 999999.0, 9999999.0,
                                      1e20,    1e30,    9.96921e36};

// No code lies between these.
constexpr double kLowestPlain = -9.9;
constexpr double kHighestPlain = 99;

constexpr std::size_t kMostNamed = 6;

// Single-precision files hold the codes rounded.
bool IsCode(double value, double code) {
  return value == code || (std::abs(code) < 1e38 && value == static_cast<float>(code));
}

bool IsLikelyCode(double value) {
  if (value >= kLowestPlain && value <= kHighestPlain) return false;
  const double size = std::abs(value);
  const auto* near = std::ranges::lower_bound(kMissingCodes, size * (1 - 1e-6));
  return near != kMissingCodes.end() && IsCode(size, *near);
}

// With all digits that it takes for --na to match.
std::string CodeText(double value) {
  const std::string brief = fmt::format("{:.7g}", value);
  return IsCode(value, ReadCell(brief, {}).value) ? brief : fmt::format("{}", value);
}

void WarnOfNoColumn(const std::string& item, std::vector<Remark>& remarks) {
  Warn(remarks, "--na {} names no column here.", Quoted(item));
}

}  // namespace

void ValueChecks::End::Add(double value, std::int64_t line) {
  if (value > outermost) {
    next = std::exchange(outermost, value);
    seen = {0, line};
  }
  seen.count += value == outermost ? 1 : 0;
  if (value < outermost) next = std::max(next, value);
}

bool ValueChecks::End::IsApart(const End& other, bool low) const {
  const double gap = outermost - next;
  const double range = next + other.next;
  // A value such as -200 below measurements that cannot be negative need not be as far.
  constexpr double kLeastShareBelowZero = 0.05;
  return !(gap <= range) ||
         (low && outermost >= 9 && next <= 0 && gap > kLeastShareBelowZero * range);
}

ValueChecks::ValueChecks(const Heading& heading, const Selection& selection,
                         const std::vector<std::string>& missing, std::vector<Remark>& remarks)
    : heading_(heading),
      variables_(selection.variables),
      sums_(variables_.size()),
      above_(variables_.size(), kInfinity),
      below_(variables_.size(), -kInfinity),
      lows_(variables_.size()),
      highs_(variables_.size()) {
  for (const std::string& list : missing) {
    for (const std::string& word : std::vector<std::string>(absl::StrSplit(list, ','))) {
      const std::size_t at = word.rfind('=');
      const Cell code = ReadCell(Trim(std::string_view(word).substr(at + 1)), {});
      if (code.kind != Cell::kNumber) continue;
      const std::string name(Trim(std::string_view(word).substr(0, at)));
      const std::optional<std::size_t> column = FindColumn(name, heading);
      const auto place = std::ranges::find(variables_, column.value_or(SIZE_MAX));
      if (at == std::string::npos) {
        missing_.push_back(code.value);
      } else if (place != variables_.end()) {
        missing_in_.emplace_back(place - variables_.begin(), code.value);
      } else if (selection.separators.ends_with(Selection::kKeyMark)) {
        missing_for_.push_back({word, Selection::kKeyMark + name, code.value, column.has_value()});
      } else if (!column) {
        WarnOfNoColumn(word, remarks);
      }
    }
  }
}

void ValueChecks::AddOuter(double value, std::size_t j, std::int64_t line) {
  if (IsLikelyCode(value)) {
    ++codes_.try_emplace({value, j}, Occurrences{0, line}).first->second.count;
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

void ValueChecks::Blank(Rows& rows) {
  const std::size_t columns = sums_.size();
  auto* const cells = reinterpret_cast<double*>(rows.values.data());
  for (const double code : missing_) {
    std::replace_if(
        cells, cells + rows.rows * columns, [&](double value) { return IsCode(value, code); },
        std::numeric_limits<double>::quiet_NaN());
  }
  for (const auto& [j, code] : missing_in_) {
    for (std::size_t n = j; n < rows.rows * columns; n += columns) {
      if (IsCode(cells[n], code)) cells[n] = std::numeric_limits<double>::quiet_NaN();
    }
  }
  for (SeriesCode& series : missing_for_) {
    for (std::size_t n = 0; n < rows.labels.size() * columns; ++n) {
      if (!rows.labels[n / columns].ends_with(series.ending)) continue;
      series.is_met = true;
      if (IsCode(cells[n], series.code)) cells[n] = std::numeric_limits<double>::quiet_NaN();
    }
  }
}

bool ValueChecks::Inspect(Rows& rows) {
  Blank(rows);
  const std::size_t columns = sums_.size();
  const auto* const cells = reinterpret_cast<const double*>(rows.values.data());
  double* const sums = sums_.data();
  const double* const above = above_.data();
  const double* const below = below_.data();
  for (std::size_t i = 0; i < rows.rows; ++i) {
    const double* row = cells + i * columns;
    for (std::size_t j = 0; j < columns; ++j) {
      const double value = row[j];
      if (value >= above[j] && value <= below[j]) {
        sums[j] += value;
      } else if (!std::isnan(value)) {
        sums[j] += value;
        AddOuter(value, j, rows.lines[i]);
      }
    }
  }
  rows_ += rows.rows;

  const double* last = cells + (rows.rows - 1) * columns;
  std::size_t matches = 0;
  for (std::size_t j = 0; j < columns; ++j) {
    if (std::isnan(last[j])) continue;
    if (!(std::abs(sums[j] - 2 * last[j]) <= 1e-3 * std::abs(last[j]))) return false;
    matches += last[j] != 0 ? 1 : 0;
  }
  return rows_ > 5 && matches >= 2;
}

bool ValueChecks::IsSuspectCode(double value, std::size_t j, std::size_t count) const {
  const double lowest = -lows_[j].outermost;
  const double highest = highs_[j].outermost;
  if (value >= 999) return value > highest;
  if (value > -99)
    return count >= 2 && (value < 0 ? lowest >= kLowestPlain : highest <= kHighestPlain);
  // Among values like it, it must be too common for chance: one row in twenty.
  return lowest > value / 2 || (count >= 5 && 20 * count >= rows_);
}

Advice ValueChecks::AdviseOn(double code, const std::vector<std::size_t>& columns) const {
  bool is_true_elsewhere = false;
  for (std::size_t j = 0; j < variables_.size(); ++j) {
    // Only the usual codes are counted. Any other may be a value wherever it is in range.
    const bool occurs = IsLikelyCode(code)
                            ? codes_.contains({code, j})
                            : code >= -lows_[j].outermost && code <= highs_[j].outermost;
    is_true_elsewhere |= occurs && std::ranges::count(columns, j) == 0;
  }
  Advice advice{" If it is one, give {}.", "--na", is_true_elsewhere ? "" : CodeText(code)};
  for (std::size_t n = 0; is_true_elsewhere && n < columns.size(); ++n) {
    const std::string item = ListItemOf(heading_, variables_[columns[n]]) + "=" + CodeText(code);
    if (advice.value.size() + item.size() >= kMostQuotedBytes) {
      return {" If it is one, give {}, though other columns may hold it as a true value.", "--na",
              CodeText(code)};
    }
    advice.value += (n > 0 ? "," : "") + item;
  }
  return advice;
}

void ValueChecks::Report(const char* unit, std::vector<Remark>& remarks) const {
  for (const SeriesCode& series : missing_for_) {
    if (!series.is_met) WarnOfNoColumn(series.item, remarks);
  }
  const std::vector<std::string> names = NamesOf(heading_, variables_);
  std::map<double, std::pair<Occurrences, std::vector<std::size_t>>> by_value;
  const auto add = [&](double value, std::size_t j, Occurrences seen) {
    auto& [all, columns] = by_value[value];
    all = {all.count + seen.count, all.count == 0 ? seen.line : std::min(all.line, seen.line)};
    columns.push_back(j);
  };
  for (const auto& [key, seen] : codes_) {
    if (IsSuspectCode(key.first, key.second, seen.count)) add(key.first, key.second, seen);
  }
  for (std::size_t j = 0; j < names.size(); ++j) {
    for (const bool low : {true, false}) {
      const End& end = low ? lows_[j] : highs_[j];
      const End& other = low ? highs_[j] : lows_[j];
      // The rest must have a range of their own. Zero in most rows is a quiet signal's value.
      const bool repeated =
          end.seen.count >= 3 && (end.outermost != 0 || 2 * end.seen.count < rows_);
      if (repeated && end.next > -other.next && end.IsApart(other, low))
        add((low ? -end.outermost : end.outermost) + 0.0, j, end.seen);
    }
  }
  for (const auto& [value, found] : by_value) {
    const auto& [seen, columns] = found;
    WarnAdvising(remarks, {AdviseOn(value, columns)},
                 "{} looks like a code for a missing value, but was used as a number: {} in {}, "
                 "first on {} {}.",
                 CodeText(value), PlainCount(seen.count, "time"),
                 Listed(columns, kMostNamed, [&](std::size_t j) { return Quoted(names[j]); }), unit,
                 seen.line);
  }
}

}  // namespace cotail::table
