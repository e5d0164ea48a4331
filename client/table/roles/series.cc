// What could tell apart the series that a table holds one below the other.
#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "client/table/roles/evidence.h"
#include "client/table/roles/roles.h"
#include "client/table/where.h"

namespace cotail::table {
namespace {

std::optional<std::size_t> FindSeriesKey(const Heading& heading, const Selection& selection,
                                         const Rules& rules) {
  constexpr std::string_view kHostNames = "host hostname instance server node pod device sensor";
  std::optional<std::size_t> host;
  for (std::size_t j = 0; j < heading.columns.size() && !selection.labels.empty(); ++j) {
    const Role role = selection.verdicts[j].role;
    const Column& column = heading.columns[j];
    if (selection.labels[0] == j) continue;
    if (role == Role::kStation) return j;
    // A file of one host keeps the file's name.
    if (!host && rules.joins_hosts && role == Role::kName && Name(column.name).Is(kHostNames) &&
        std::ranges::adjacent_find(column.texts, std::not_equal_to()) != column.texts.end())
      host = j;
  }
  return host;
}

}  // namespace

void AddSeriesKey(const Heading& heading, const Rules& rules, Selection& selection) {
  if (const auto key = FindSeriesKey(heading, selection, rules)) selection.AddKey(*key);
}

std::vector<Advice> AdviseOnSeries(const Heading& heading, const Selection& selection) {
  constexpr std::size_t kMostKeys = 4;    // Each costs a trial.
  constexpr std::size_t kMostCodes = 12;  // More are likelier counts of something.
  const auto is_code = [&](std::size_t j) {
    const std::vector<double>& values = heading.columns[j].values;
    return values.size() >= kFewestTelling && AreWhole(values) && AreSteady(values) &&
           CountDistinct(values) <= kMostCodes;
  };
  const auto values = std::ranges::find_if_not(selection.variables, is_code);
  const std::size_t value = values == selection.variables.end() ? selection.variables[0] : *values;
  std::string times;
  for (const std::size_t j : selection.labels) times += ListItemOf(heading, j) + ",";

  std::vector<Advice> advice;
  std::size_t keys = 0;
  for (const Role role : {Role::kStation, Role::kCoordinate, Role::kName, Role::kVariable}) {
    for (std::size_t j = 0; j < heading.columns.size() && keys < kMostKeys; ++j) {
      const Column& column = heading.columns[j];
      if (selection.verdicts[j].role != role || column.texts.empty() ||
          std::ranges::count(selection.labels, j) > 0 ||
          (role == Role::kName && column.kind != Cell::kText && !is_code(j)) ||
          (role == Role::kVariable && (j >= value || !is_code(j))))
        continue;
      ++keys;
      advice.push_back(
          {" {} gives each series a column.", "--pivot",
           fmt::format("{}{},{}", times, ListItemOf(heading, j), ListItemOf(heading, value))});
      if (role == Role::kStation || j == FindSeriesKey(heading, selection, {}))
        advice.push_back({" {} sets the stations side by side.", "--join"});
    }
  }
  if (advice.empty()) return advice;
  for (Advice& each : AdviseWhere(heading, selection, " {} keeps one."))
    advice.push_back(std::move(each));
  return advice;
}

}  // namespace cotail::table
