#include "client/table/where.h"

#include <utf8proc.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <memory>
#include <set>

#include "client/table/failure.h"
#include "client/table/roles/roles.h"
#include "client/table/text/split.h"

namespace cotail::table {

bool Condition::Holds(std::string_view cell) const {
  return std::ranges::count(texts, cell) > 0 ||
         (!numbers.empty() && std::ranges::count(numbers, ReadCell(cell, {decimal}).value) > 0);
}

std::optional<std::size_t> FindColumn(std::string_view name, const Heading& heading) {
  const std::vector<Column>& columns = heading.columns;
  std::size_t j = std::ranges::find(columns, name, &Column::name) - columns.begin();
  if (j == columns.size()) j = ReadIndex(name).value_or(0) - 1;
  return j < columns.size() ? std::optional(j) : std::nullopt;
}

namespace {

// A name may itself hold "=". Unset if there is no such column.
std::optional<Condition> ReadCondition(std::string_view text, const Heading& heading) {
  for (auto at = text.find('='); at != std::string_view::npos; at = text.find('=', at + 1)) {
    const std::optional<std::size_t> j = FindColumn(Trim(text.substr(0, at)), heading);
    if (!j) continue;
    Condition condition{*j, {std::string(Trim(text.substr(at + 1)))}};
    // As the file writes numbers, or else with a point.
    Cell cell = ReadCell(condition.texts[0], {heading.decimal});
    if (cell.kind != Cell::kNumber) cell = ReadCell(condition.texts[0], {});
    // Longer ids differ in digits that a double lacks.
    constexpr double kLargestExact = 1e15;
    if (cell.kind == Cell::kNumber &&
        (std::abs(cell.value) < kLargestExact ||
         condition.texts[0].find_first_of(".eE") != std::string::npos))
      condition.numbers = {cell.value};
    return condition;
  }
  return std::nullopt;
}

}  // namespace

std::vector<Condition> ConditionsOf(const Heading& heading, const ReadOptions& options) {
  std::vector<Condition> conditions;
  for (const std::string& text : options.where) {
    const std::optional<Condition> one = ReadCondition(text, heading);
    if (!one) {
      std::vector<std::string> names(heading.columns.size());
      std::ranges::transform(heading.columns, names.begin(), &Column::name);
      Fail("--where: there is no column {}; there are {}", Quoted(text.substr(0, text.find('='))),
           QuotedList(names));
    }
    auto same = std::ranges::find(conditions, one->column, &Condition::column);
    if (same == conditions.end())
      same = conditions.insert(same, {.column = one->column, .decimal = heading.decimal});
    same->texts.push_back(one->texts[0]);
    // An accent may be part of its letter, or follow it.
    for (const auto spell : {utf8proc_NFC, utf8proc_NFD}) {
      const std::unique_ptr<void, void (*)(void*)> spelled(
          spell(reinterpret_cast<const utf8proc_uint8_t*>(one->texts[0].c_str())), std::free);
      if (spelled) same->texts.emplace_back(static_cast<const char*>(spelled.get()));
    }
    for (const double number : one->numbers) same->numbers.push_back(number);
  }
  return conditions;
}

std::vector<Advice> AdviseWhere(const Heading& heading, const Selection& selection,
                                const std::string& wording) {
  // A column that names the series has few values, and may show only one in the first rows.
  constexpr std::size_t kMostSeries = 12;
  constexpr std::size_t kMostTried = 6;
  std::vector<Advice> advice;
  for (std::size_t j = 0; j < heading.columns.size() && advice.size() < kMostTried; ++j) {
    const Column& column = heading.columns[j];
    const std::size_t distinct = std::set(column.texts.begin(), column.texts.end()).size();
    if (column.gaps == 0 && distinct > 0 && distinct <= kMostSeries && !column.fractions &&
        2 * distinct <= column.texts.size() && std::ranges::count(selection.labels, j) == 0)
      advice.push_back({wording, "--where", ListItemOf(heading, j) + "=" + column.texts[0]});
  }
  return advice;
}

}  // namespace cotail::table
