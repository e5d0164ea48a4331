// Roles without Rules::roles_by_values. Sessions hold checksums of the labels that they lead to, so
// they must not change.
#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "client/table/roles/evidence.h"
#include "client/table/roles/roles.h"

namespace cotail::table {
namespace {

bool HoldsRisingDays(const Column& column) {
  const auto is_day = [](double value) {
    const double month = std::fmod(std::floor(value / 100), 100);
    return value > 1.7e7 && value < 2.2e7 && month >= 1 && month <= 12 &&
           std::fmod(value, 100) <= 31;
  };
  const std::vector<double>& values = column.values;
  return values.size() >= 3 && std::ranges::is_sorted(values) && AreWhole(values) &&
         std::ranges::all_of(values, is_day);
}

Role RoleByName(const Column& column, bool first) {
  const std::string name = absl::AsciiStrToLower(column.name);
  const auto is = [&](std::initializer_list<std::string_view> names) {
    return std::ranges::count(names, name) > 0;
  };
  if (column.fractions && is({"month", "week", "day", "minute"})) return Role::kVariable;
  if (column.kind == Cell::kDate || (first && HoldsRisingDays(column)) ||
      is({"date", "datetime", "timestamp", "time", "year", "yyyy", "yr", "month", "week", "day",
          "hour", "minute", "datum", "zeit", "jahr", "monat"}))
    return Role::kTime;
  if (is({"remark", "remarks", "comment", "comments", "note", "notes"})) return Role::kRemark;
  if (column.kind == Cell::kText || is({"", "id", "index", "unnamed: 0", "row"}))
    return Role::kName;
  return Role::kVariable;
}

}  // namespace

void GuessRolesByName(const Heading& heading, const std::vector<std::size_t>& open,
                      std::vector<Verdict>& verdicts) {
  for (const std::size_t j : open) verdicts[j] = {RoleByName(heading.columns[j], j == 0)};
}

}  // namespace cotail::table
