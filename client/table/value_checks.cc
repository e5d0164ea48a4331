#include "client/table/value_checks.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "absl/strings/str_split.h"
#include "client/table/limits.h"
#include "client/table/roles/roles.h"
#include "client/table/text/split.h"
#include "client/table/where.h"

namespace cotail::table {
namespace {

// Empty if the row's label has none.
std::string_view KeyOf(const Rows& rows, std::size_t i) {
  if (rows.labels.empty()) return {};
  const std::string_view label = rows.labels[i];
  const std::size_t mark = label.rfind(Selection::kKeyMark);
  return mark == std::string_view::npos ? std::string_view() : label.substr(mark + 1);
}

}  // namespace

ValueChecks::ValueChecks(const Heading& heading, const Selection& selection,
                         const std::vector<std::string>& missing, std::vector<Remark>& remarks)
    : heading_(heading),
      selection_(selection),
      names_(NamesOf(heading, selection.variables)),
      has_keys_(selection.separators.ends_with(Selection::kKeyMark) && !selection.is_across),
      sums_(names_.size()) {
  for (const std::string& list : missing) {
    for (const std::string& item : std::vector<std::string>(absl::StrSplit(list, ','))) {
      const std::size_t at = item.rfind('=');
      const Cell code = ReadCell(Trim(std::string_view(item).substr(at + 1)), {});
      if (code.kind != Cell::kNumber) continue;
      if (at == std::string::npos) {
        codes_.push_back(code.value);
      } else if (!selection.is_across) {
        const std::string name(Trim(std::string_view(item).substr(0, at)));
        column_codes_.push_back({item, name, code.value});
        if (!ColumnCalled(name)) unmet_.insert(item);
      }
    }
  }
  if (has_keys_) return;
  SeriesOf("");
  if (!selection.owner.empty()) return;
  // Nothing that comes later can meet them, and a pipe may never end.
  for (const std::string& item : std::exchange(unmet_, {})) WarnOfNoColumn(item, remarks);
}

std::optional<std::size_t> ValueChecks::ColumnCalled(std::string_view name) const {
  const std::optional<std::size_t> column = FindColumn(name, heading_);
  // In a join, a number is the name of a station or a file, and not a position.
  const bool is_position = column && heading_.columns[*column].name != name;
  return is_position && !selection_.owner.empty() ? std::nullopt : column;
}

const std::string& ValueChecks::OwnerOf(const Series& series) const {
  return series.key.empty() ? selection_.owner : series.key;
}

ValueChecks::Series& ValueChecks::SeriesOf(std::string_view key) {
  // More series than a table may have columns are watched as one, which bounds the memory.
  if (series_.size() * names_.size() > kMostColumns && !by_key_.contains(key)) key = "";
  if (const auto known = by_key_.find(key); known != by_key_.end()) return *known->second;
  Series& series = series_.emplace_back(Series{std::string(key), {}, CodeWatch(names_.size())});
  by_key_[series.key] = &series;
  const std::string& owner = OwnerOf(series);
  for (const auto& [item, name, code] : column_codes_) {
    const std::optional<std::size_t> column = ColumnCalled(name);
    for (std::size_t j = 0; j < names_.size(); ++j) {
      const bool is_joined = !owner.empty() && (name == owner || name == owner + " " + names_[j]);
      if (!is_joined && column != selection_.variables[j]) continue;
      series.blanks.emplace_back(j, code);
      unmet_.erase(item);
    }
  }
  return series;
}

bool ValueChecks::Inspect(Rows& rows) {
  constexpr double kGap = std::numeric_limits<double>::quiet_NaN();
  const std::size_t columns = sums_.size();
  auto* const cells = reinterpret_cast<double*>(rows.values.data());
  for (const double code : codes_) {
    std::replace_if(
        cells, cells + rows.rows * columns, [&](double value) { return IsCode(value, code); },
        kGap);
  }
  for (std::size_t i = 0; i < rows.rows; ++i) {
    double* row = cells + i * columns;
    Series& series = has_keys_ ? SeriesOf(KeyOf(rows, i)) : series_.front();
    for (const auto& [j, code] : series.blanks) {
      if (IsCode(row[j], code)) row[j] = kGap;
    }
    series.watch.Add(row, rows.lines[i], sums_.data());
  }
  rows_ += rows.rows;

  const double* last = cells + (rows.rows - 1) * columns;
  std::size_t matches = 0;
  for (std::size_t j = 0; j < columns; ++j) {
    if (std::isnan(last[j])) continue;
    if (!(std::abs(sums_[j] - 2 * last[j]) <= 1e-3 * std::abs(last[j]))) return false;
    matches += last[j] != 0 ? 1 : 0;
  }
  return rows_ > 5 && matches >= 2;
}

CodeFindings ValueChecks::Findings(const char* unit, const std::string& file) const {
  CodeFindings findings{.unmet = unmet_};
  if (selection_.is_across) return findings;
  for (const Series& series : series_) {
    for (std::size_t j = 0; j < names_.size(); ++j) {
      VariableCodes& variable = findings.variables.emplace_back(series.watch.Of(j));
      variable.unit = unit;
      if (!selection_.owner.empty()) variable.file = file;
      Name(series, j, variable);
    }
  }
  return findings;
}

void ValueChecks::Name(const Series& series, std::size_t j, VariableCodes& variable) const {
  variable.owner = OwnerOf(series);
  variable.variable = variable.name = names_[j];
  if (variable.suspects.empty()) return;
  if (selection_.owner.empty() && (series_.size() == 1 || series.key.empty())) {
    variable.item = ListItemOf(heading_, selection_.variables[j]);
    return;
  }
  // An owner alone might also be taken for a column.
  const bool is_enough = names_.size() == 1 && !ColumnCalled(variable.owner);
  variable.name = variable.item = is_enough ? variable.owner : variable.owner + " " + names_[j];
}

}  // namespace cotail::table
