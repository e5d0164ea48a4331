#include "client/table/roles.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "absl/strings/ascii.h"
#include "client/table/column_list.h"
#include "client/table/failure.h"

namespace cotail::table {
namespace {

constexpr std::array kTimeHeadings = {"date",  "datetime", "timestamp", "time", "year", "yyyy",
                                      "yr",    "month",    "week",      "day",  "hour", "minute",
                                      "datum", "zeit",     "jahr",      "monat"};
constexpr std::array kOtherHeadings = {"", "id", "index", "row"};
constexpr std::array kRemarkHeadings = {"remark",   "remarks", "comment",
                                        "comments", "note",    "notes"};
constexpr std::size_t kMostLabels = 6;  // From the year to the second.

bool IsAmong(std::string_view name, const auto& words) {
  return std::ranges::count(words, absl::AsciiStrToLower({name.data(), name.size()})) > 0;
}

bool TellsTime(const Column& column) {
  return column.kind == Cell::kDate || column.trend == Column::Trend::kDays ||
         IsAmong(column.name, kTimeHeadings);
}

bool IsLabel(const Column& column) {
  // Such as a temperature by day, beside one by night.
  if (column.fractions && IsAmong(column.name, std::array{"month", "week", "day", "minute"}))
    return false;
  return TellsTime(column) || column.kind == Cell::kText || IsLabelHeading(column.name) ||
         IsAmong(column.name, kRemarkHeadings);
}

// Says `one` or `many` of the columns, if there are any.
void NoteColumns(const Heading& heading, const std::vector<std::size_t>& positions,
                 std::string_view one, std::string_view many, std::vector<Remark>& remarks) {
  const std::vector<std::string> names = NamesOf(heading, positions);
  if (names.size() > 1) return Note(remarks, "Columns {} {}.", QuotedList(names), many);
  if (names.empty()) return;
  const std::string unnamed = fmt::format("{}, which has no name,", positions[0] + 1);
  Note(remarks, "Column {} {}.", names[0].empty() ? unnamed : Quoted(names[0]), one);
}

// Of the columns that are no variables, those that tell the time name the rows, or else the first.
void ChooseLabels(const Heading& heading, std::vector<std::size_t> others, bool given,
                  Selection& selection, std::vector<Remark>& remarks) {
  if (!given) {
    std::vector<std::size_t> first;
    for (const std::size_t j : others) {
      const Column& column = heading.columns[j];
      if (column.kind == Cell::kMissing) continue;
      if (TellsTime(column) && selection.labels.size() < kMostLabels) selection.labels.push_back(j);
      if (first.empty() && !IsAmong(column.name, kRemarkHeadings)) first = {j};
    }
    if (selection.labels.empty()) selection.labels = first;
    for (const std::size_t j : selection.labels) std::erase(others, j);
    NoteColumns(heading, selection.labels, "labels the rows and is not a variable",
                "label the rows and are not variables", remarks);
  }
  NoteColumns(heading, others, "is a label or text, not a variable",
              "are labels or text, not variables", remarks);
}

void CheckVariables(const Heading& heading, const Selection& selection) {
  if (selection.variables.empty()) {
    const auto near = std::ranges::find_if(
        heading.columns, [](const Column& column) { return !column.number_like.empty(); });
    Fail("it has no column of numbers to use{}",
         near == heading.columns.end() ? "" : "; " + near->number_like + " is not a number");
  }
  std::map<std::string_view, std::size_t> seen;
  for (const std::size_t j : selection.variables) {
    const std::string& name = heading.columns[j].name;
    if (name.empty())
      Fail("line {}: column {} has no name, so it cannot be a variable", heading.line, j + 1);
    if (const auto [other, fresh] = seen.emplace(name, j); !fresh) {
      Fail("line {}: columns {} and {} are both named {}; rename one, or --exclude it by position",
           heading.line, other->second + 1, j + 1, Quoted(name));
    }
  }
}

}  // namespace

bool IsLabelHeading(std::string_view name) {
  // "Unnamed: 3" is what pandas calls a column without a heading.
  const std::string_view stem = name.substr(0, name.find_last_not_of("0123456789.") + 1);
  return IsAmong(name, kTimeHeadings) || IsAmong(name, kOtherHeadings) ||
         IsAmong(stem, std::array{"unnamed: "});
}

std::vector<std::string> NamesOf(const Heading& heading,
                                 const std::vector<std::size_t>& positions) {
  std::vector<std::string> names;
  names.reserve(positions.size());
  for (const std::size_t j : positions) names.push_back(heading.columns[j].name);
  return names;
}

std::vector<std::size_t> Resolve(const std::vector<std::string>& lists, const Heading& heading,
                                 std::string_view flag) {
  std::vector<std::string> names(heading.columns.size());
  std::ranges::transform(heading.columns, names.begin(), &Column::name);
  auto positions = ResolveColumns(lists, names, flag);
  if (!positions.ok()) throw Failure{positions.status()};
  return *std::move(positions);
}

Selection SelectRoles(const Heading& heading, const ReadOptions& options,
                      std::vector<Remark>& remarks) {
  Selection selection{Resolve(options.columns, heading, "--columns"),
                      Resolve(options.label, heading, "--label")};
  std::vector<bool> decided(heading.columns.size());
  for (const std::size_t j : Resolve(options.exclude, heading, "--exclude")) decided[j] = true;
  for (const std::size_t j : selection.labels) decided[j] = true;
  std::erase_if(selection.variables, [&](std::size_t j) { return decided[j]; });
  for (const std::size_t j : selection.variables) decided[j] = true;

  std::vector<std::size_t> others;
  for (std::size_t j = 0; j < heading.columns.size(); ++j) {
    const Column& column = heading.columns[j];
    if (decided[j] || (column.name.empty() && column.kind == Cell::kMissing)) continue;
    if (IsLabel(column)) others.push_back(j);
    if (!options.columns.empty()) continue;
    if (!IsLabel(column)) selection.variables.push_back(j);
    if (!IsLabel(column) && column.trend == Column::Trend::kRising) {
      Warn(remarks,
           "Column {} only rises, like a time or a counter. If it "
           "is no variable, give it to --label or --exclude.",
           Quoted(column.name));
    } else if (j > 0 && !column.number_like.empty() && !IsLabelHeading(column.name) &&
               !IsAmong(column.name, kRemarkHeadings)) {
      Warn(remarks, "Column {} is left out as text, though it holds {}.", Quoted(column.name),
           column.number_like);
    }
  }
  ChooseLabels(heading, std::move(others), !options.label.empty(), selection, remarks);
  selection.separators = LabelSeparators(heading, selection.labels);
  CheckVariables(heading, selection);
  return selection;
}

std::string LabelSeparators(const Heading& heading, const std::vector<std::size_t>& labels) {
  std::string separators;
  for (std::size_t n = 1; n < labels.size(); ++n) {
    const Column& column = heading.columns[labels[n]];
    const bool numbers =
        column.kind == Cell::kNumber && heading.columns[labels[n - 1]].kind == Cell::kNumber;
    separators += !numbers || IsAmong(column.name, std::array{"hour", "time"}) ? ' '
                  : IsAmong(column.name, std::array{"minute"})                 ? ':'
                                                                               : '-';
  }
  return separators;
}

void MatchVariables(const Heading& heading, const std::vector<std::string>& wanted,
                    OtherColumns others, const std::string& owner, Selection& selection) {
  if (!heading.named && !std::ranges::all_of(wanted, [](const std::string& name) {
        return name.starts_with("column_");
      })) {
    if (selection.variables.size() == wanted.size()) return;
    Fail("it has {} variables and no header to match them by, and {} has {}",
         selection.variables.size(), owner, wanted.size());
  }
  std::map<std::string_view, std::size_t> positions;
  for (std::size_t j = 0; j < heading.columns.size(); ++j)
    positions.emplace(heading.columns[j].name, j);
  for (const std::size_t j : selection.variables) positions[heading.columns[j].name] = j;
  std::vector<std::string> lacking;
  std::vector<std::size_t> matched;
  for (const std::string& name : wanted) {
    positions.contains(name) ? matched.push_back(positions[name]) : lacking.push_back(name);
  }
  const std::set<std::size_t> used(matched.begin(), matched.end());
  std::vector<std::string> extra;
  for (const std::size_t j : selection.variables) {
    if (!used.contains(j) && others == OtherColumns::kRefuse)
      extra.push_back(heading.columns[j].name);
  }
  if (!lacking.empty() || !extra.empty()) {
    Fail("its columns are not those of {}: it {}{}{}", owner,
         lacking.empty() ? "" : "lacks " + QuotedList(lacking),
         !lacking.empty() && !extra.empty() ? ", and " : "",
         extra.empty() ? "" : "also has " + QuotedList(extra) + " (--exclude leaves a column out)");
  }
  selection.variables = std::move(matched);
  if (std::erase_if(selection.labels, [&](std::size_t j) { return used.contains(j); }) > 0)
    selection.separators = LabelSeparators(heading, selection.labels);
}

}  // namespace cotail::table
