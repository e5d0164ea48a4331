#include "client/table/roles/roles.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "client/table/failure.h"
#include "client/table/roles/evidence.h"
#include "client/table/where.h"

namespace cotail::table {
namespace {

constexpr std::size_t kMostLabels = 6;  // From the year to the second.

// Says `one` or `many` of the columns, if there are any.
void NoteColumns(const Heading& heading, const std::vector<std::size_t>& positions,
                 std::string_view one, std::string_view many, std::vector<Remark>& remarks) {
  const std::vector<std::string> names = NamesOf(heading, positions);
  if (names.size() > 1) return Note(remarks, "Columns {} {}.", QuotedList(names), many);
  if (names.empty()) return;
  const std::string unnamed = fmt::format("{}, which has no name,", positions[0] + 1);
  Note(remarks, "Column {} {}.", names[0].empty() ? unnamed : Quoted(names[0]), one);
}

// The time's columns, or else those named like a time, or else the first that names a row.
std::vector<std::size_t> ChooseLabels(const Heading& heading, const Selection& selection,
                                      const TimeColumns& time) {
  std::vector<std::size_t> labels = time.columns;
  std::vector<std::size_t> first;
  for (std::size_t j = 0; j < heading.columns.size(); ++j) {
    const Column& column = heading.columns[j];
    const Role role = selection.verdicts[j].role;
    if (column.kind == Cell::kMissing) continue;
    // An hour in a form that is not understood still tells a day's rows apart.
    const bool adds =
        time.columns.empty() || (!time.has_clock && std::ranges::count(time.others, j) == 0 &&
                                 Name(column.name).Is("time zeit hour minute"));
    if (role == Role::kTime && adds && labels.size() < kMostLabels) labels.push_back(j);
    if (first.empty() && (role == Role::kName || role == Role::kStation)) first = {j};
  }
  return labels.empty() ? first : labels;
}

void NoteSetAside(const Heading& heading, const Selection& selection,
                  std::vector<Remark>& remarks) {
  static const std::map<Role, std::pair<const char*, const char*>> kPhrases = {
      {Role::kName, {"is a label or text, not a variable", "are labels or text, not variables"}},
      {Role::kStation, {"names a station, and is set aside", "name stations, and are set aside"}},
      {Role::kCoordinate,
       {"is a coordinate, and is set aside", "are coordinates, and are set aside"}},
      {Role::kFlag, {"is a flag, and is set aside", "are flags, and are set aside"}},
      {Role::kEmpty, {"is empty, and is set aside", "are empty, and are set aside"}}};
  std::map<Role, std::vector<std::size_t>> by_role;
  for (std::size_t j = 0; j < heading.columns.size(); ++j) {
    const Role role = selection.verdicts[j].role;
    if (std::ranges::count(selection.labels, j) == 0)
      by_role[role == Role::kTime || role == Role::kRemark ? Role::kName : role].push_back(j);
  }
  for (const auto& [role, phrases] : kPhrases)
    NoteColumns(heading, by_role[role], phrases.first, phrases.second, remarks);
}

void WarnOfDoubts(const Heading& heading, const Selection& selection,
                  std::vector<Remark>& remarks) {
  for (std::size_t j = 0; j < heading.columns.size(); ++j) {
    const Column& column = heading.columns[j];
    const Verdict& verdict = selection.verdicts[j];
    if (verdict.in_doubt) {
      WarnAdvising(remarks,
                   {{" If it is no variable, give {}.", "--exclude", ListItemOf(heading, j)}},
                   "Column {} {}.", Quoted(column.name), verdict.why);
    } else if (j > 0 && verdict.role == Role::kName && !column.number_like.empty() &&
               !IsLabelHeading(column.name)) {
      Warn(remarks, "Column {} is left out as text, though it holds {}.", Quoted(column.name),
           column.number_like);
    }
  }
}

void WarnOfTimesAcross(const Heading& heading, const Selection& selection,
                       std::vector<Remark>& remarks) {
  std::size_t dates = 0;
  std::vector<double> years;
  for (const std::size_t j : selection.variables) {
    const Cell name = ReadCell(heading.columns[j].name, {});
    dates += name.kind == Cell::kDate ? 1 : 0;
    if (name.value >= kFirstLikelyYear && name.value <= kLastLikelyYear)
      years.push_back(name.value);
  }
  // Gauges' numbers look like years, but do not come in even steps.
  const std::size_t times = years.size() > 2 && AreRegular(years) ? years.size() : dates;
  if (times <= 2 || 2 * times <= selection.variables.size()) return;
  WarnAdvising(remarks, {{" If each row is a variable, give {}.", "--transpose"}},
               "The columns are named after times, such as {}.",
               Quoted(heading.columns[selection.variables[selection.variables.size() / 2]].name));
  remarks.back().warning = times >= kFewestTelling;  // A few years may well be the variables.
}

void CheckVariables(const Heading& heading, const Selection& selection,
                    std::vector<Remark>& remarks) {
  if (selection.variables.empty()) {
    if (!heading.columns.empty() && std::ranges::all_of(heading.columns, &Column::empty))
      Fail("it has no values in the columns to use");
    const auto near = std::ranges::find_if(
        heading.columns, [](const Column& column) { return !column.number_like.empty(); });
    Fail("it has no column of numbers to use{}",
         near == heading.columns.end() ? "" : "; " + near->number_like + " is not a number");
  }
  std::vector<std::string> numbered;
  const std::vector<std::string> names = NamesOf(heading, selection.variables);
  for (std::size_t n = 0; const std::size_t j : selection.variables) {
    if (heading.columns[j].name.empty())
      Fail("line {}: column {} has no name, so it cannot be a variable", heading.line, j + 1);
    if (names[n] != heading.columns[j].name) numbered.push_back(names[n]);
    ++n;
  }
  if (!numbered.empty())
    Note(remarks, "Some columns share a name, so these are numbered: {}.", QuotedList(numbered));
}

// Gives the verdicts that flags settle, and returns the other columns.
std::vector<std::size_t> FollowFlags(const Heading& heading, const ReadOptions& options,
                                     const Known& known, Selection& selection,
                                     std::vector<Remark>& remarks) {
  std::vector<std::optional<Verdict>> given(heading.columns.size());
  for (const std::size_t j : selection.variables) given[j] = {Role::kVariable, "by --columns"};
  for (const std::size_t j : ResolveExcluded(heading, options, selection.not_excluded))
    given[j] = {Role::kUnused, "by --exclude"};
  for (const std::string& item : selection.not_excluded) {
    if (!options.join) Note(remarks, "There is no column {} here to exclude.", Quoted(item));
  }
  for (const std::size_t j : selection.labels) given[j] = {Role::kUnused, "by --label"};
  const std::set<std::string_view> kept(known.variables.begin(), known.variables.end());
  std::vector<std::size_t> open;
  for (std::size_t j = 0; j < given.size(); ++j) {
    const Column& column = heading.columns[j];
    if (!given[j] && column.name.empty() && column.kind == Cell::kMissing)
      given[j] = {Role::kUnused, "it has no name and no values"};
    if (!given[j] && options.rules.known_variables && options.columns.empty() &&
        kept.contains(column.name))
      given[j] = {Role::kVariable, "it is one already"};
    if (!given[j]) open.push_back(j);
    selection.verdicts.push_back(given[j].value_or(Verdict()));
  }
  return open;
}

}  // namespace

Selection SelectRoles(const Heading& heading, const ReadOptions& options,
                      std::vector<Remark>& remarks, const Known& known) {
  Selection selection{Resolve(options.columns, heading, "--columns", options.rules.narrow_ranges),
                      Resolve(options.label, heading, "--label")};
  std::vector<Verdict>& verdicts = selection.verdicts;
  const std::vector<std::size_t> open = FollowFlags(heading, options, known, selection, remarks);
  TimeColumns time;
  if (options.rules.roles_by_values) {
    time = FindTime(heading, open, options);
    GuessRoles(heading, open, time, verdicts);
  } else {
    GuessRolesByName(heading, open, verdicts);
  }
  for (const Condition& condition : ConditionsOf(heading, options)) {
    if (verdicts[condition.column].role == Role::kVariable)
      verdicts[condition.column] = {Role::kUnused, "by --where"};
  }
  for (const std::size_t j : open) {
    const Column& column = heading.columns[j];
    if (verdicts[j].role != Role::kVariable) continue;
    if (!options.columns.empty()) {
      verdicts[j] = {Role::kUnused, "it is not among --columns"};
    } else if (!options.keep_empty &&
               (known.empty ? known.empty->contains(column.name) : column.empty)) {
      verdicts[j] = {Role::kEmpty, "it has no values"};
    }
  }
  for (std::size_t j = 0; options.columns.empty() && j < verdicts.size(); ++j)
    selection.variables.push_back(j);
  std::erase_if(selection.variables,
                [&](std::size_t j) { return verdicts[j].role != Role::kVariable; });

  if (options.columns.empty()) WarnOfDoubts(heading, selection, remarks);
  if (options.label.empty()) {
    SetLabels(heading, ChooseLabels(heading, selection, time), options, selection);
    if (!time.columns.empty() && options.rules.iso_times) selection.time = time.parts;
    NoteColumns(heading, selection.labels, "labels the rows and is not a variable",
                "label the rows and are not variables", remarks);
    if (time.in_doubt)
      Note(remarks,
           "The dates stay as written, as day or month could come first; --date-order says which.");
  } else {
    SetLabels(heading, selection.labels, options, selection);
  }
  const auto is_time = [](const Verdict& verdict) { return verdict.role == Role::kTime; };
  if (!heading.all_variables && selection.time.empty() && std::ranges::none_of(verdicts, is_time))
    WarnOfTimesAcross(heading, selection, remarks);
  NoteSetAside(heading, selection, remarks);
  CheckVariables(heading, selection, remarks);
  return selection;
}

}  // namespace cotail::table
