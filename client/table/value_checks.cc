#include "client/table/value_checks.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_split.h"
#include "client/table/roles/roles.h"
#include "client/table/text/split.h"
#include "client/table/where.h"

namespace cotail::table {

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
      names_(NamesOf(heading, variables_)),
      owner_(selection.owner),
      has_series_(selection.separators.ends_with(Selection::kKeyMark)),
      sums_(variables_.size()),
      above_(variables_.size(), kInfinity),
      below_(variables_.size(), -kInfinity),
      lows_(variables_.size()),
      highs_(variables_.size()) {
  for (const std::string& list : missing) {
    for (const std::string& item : std::vector<std::string>(absl::StrSplit(list, ','))) {
      const std::size_t at = item.rfind('=');
      const Cell code = ReadCell(Trim(std::string_view(item).substr(at + 1)), {});
      if (code.kind != Cell::kNumber) continue;
      if (at == std::string::npos) {
        missing_.push_back(code.value);
      } else {
        AddColumnCode(item, Trim(std::string_view(item).substr(0, at)), code.value);
      }
    }
  }
  // Nothing that comes later can meet them, and a pipe may never end.
  if (!has_series_ && owner_.empty()) {
    for (const std::string& item : std::exchange(unmet_, {})) WarnOfNoColumn(item, remarks);
  }
}

void ValueChecks::AddColumnCode(const std::string& item, std::string_view name, double code) {
  const std::optional<std::size_t> column = FindColumn(name, heading_);
  const auto place = std::ranges::find(variables_, column.value_or(SIZE_MAX));
  if (place != variables_.end()) {
    column_codes_.push_back({item, static_cast<std::size_t>(place - variables_.begin()), code});
    return;
  }
  if (!column) unmet_.insert(item);
  const std::string mark(has_series_ ? 1 : 0, Selection::kKeyMark);
  for (std::size_t j = 0; j < names_.size(); ++j) {
    // A join names a column after its station or file, with or without the variable.
    const std::string variable = " " + names_[j];
    std::vector series = {name};
    if (name.ends_with(variable)) series.push_back(name.substr(0, name.size() - variable.size()));
    for (const std::string_view each : series) {
      if (has_series_) column_codes_.push_back({item, j, code, mark + std::string(each)});
      if (!owner_.empty() && each == owner_) column_codes_.push_back({item, j, code, mark});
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
  for (const auto& [item, j, code, ending] : column_codes_) {
    bool is_met = false;
    for (std::size_t i = 0; i < rows.rows; ++i) {
      if (!ending.empty() && (rows.labels.empty() || !rows.labels[i].ends_with(ending))) continue;
      is_met = true;
      double& cell = cells[i * columns + j];
      if (IsCode(cell, code)) cell = std::numeric_limits<double>::quiet_NaN();
    }
    if (is_met) unmet_.erase(item);
  }
}

bool ValueChecks::Inspect(Rows& rows) {
  Blank(rows);
  if (has_series_ && !owner_.empty()) {
    for (const std::string& label : rows.labels)
      stations_.insert(label.substr(label.find(Selection::kKeyMark) + 1));
  }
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

CodeFindings ValueChecks::Findings(const char* unit, const std::string& file) const {
  std::vector<VariableCodes> found(variables_.size());
  for (const auto& [key, seen] : codes_) {
    const auto& [value, j] = key;
    found[j].likely.insert(value);
    if (IsSuspectCode(value, j, seen.count)) found[j].suspects[value] = seen;
  }
  for (std::size_t j = 0; j < found.size(); ++j) {
    VariableCodes& variable = found[j];
    variable.unit = unit;
    variable.lowest = -lows_[j].outermost;
    variable.highest = highs_[j].outermost;
    for (const bool low : {true, false}) {
      const End& end = low ? lows_[j] : highs_[j];
      const End& other = low ? highs_[j] : lows_[j];
      // The rest must have a range of their own. Zero in most rows is a quiet signal's value.
      const bool repeated =
          end.seen.count >= 3 && (end.outermost != 0 || 2 * end.seen.count < rows_);
      if (repeated && end.next > -other.next && end.IsApart(other, low))
        variable.suspects[(low ? -end.outermost : end.outermost) + 0.0] = end.seen;
    }
    if (!variable.suspects.empty()) Name(j, file, variable);
  }
  return {std::move(found), unmet_};
}

void ValueChecks::Name(std::size_t j, const std::string& file, VariableCodes& variable) const {
  variable.name = names_[j];
  if (owner_.empty()) {
    variable.item = ListItemOf(heading_, variables_[j]);
    return;
  }
  variable.file = file;
  if (stations_.size() > 1) return;  // Their values were not kept apart.
  const std::string& owner =
      stations_.empty() || stations_.contains("") ? owner_ : *stations_.begin();
  // An owner alone might also be taken for a column or a position.
  const bool is_enough = names_.size() == 1 && !FindColumn(owner, heading_);
  variable.name = variable.item = is_enough ? owner : owner + " " + names_[j];
}

}  // namespace cotail::table
