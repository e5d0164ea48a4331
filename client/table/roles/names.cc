// Finding columns by their names.
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "client/table/column_list.h"
#include "client/table/failure.h"
#include "client/table/roles/roles.h"
#include "client/table/text/split.h"

namespace cotail::table {

std::vector<std::string> NamesOf(const Heading& heading,
                                 const std::vector<std::size_t>& positions) {
  std::set<std::string_view> taken;
  for (const std::size_t j : positions) taken.insert(heading.columns[j].name);
  std::map<std::string_view, int> counts;
  std::vector<std::string> names;
  for (const std::size_t j : positions) {
    const std::string& own = heading.columns[j].name;
    std::string& name = names.emplace_back(own);
    int& count = counts[own];
    if (++count == 1 || own.empty()) continue;
    while (taken.contains(name = fmt::format("{}_{}", own, count))) ++count;
  }
  return names;
}

std::string ListItemOf(const Heading& heading, std::size_t column) {
  const std::string& name = heading.columns[column].name;
  const bool will_do = !name.empty() && name.size() <= kMostQuotedBytes / 4 &&
                       name.find_first_of(",=#\"\n\t") == std::string::npos &&
                       std::ranges::count(heading.columns, name, &Column::name) == 1;
  return will_do ? name : std::to_string(column + 1);
}

std::vector<std::size_t> Resolve(const std::vector<std::string>& lists, const Heading& heading,
                                 std::string_view flag, bool for_numbers) {
  std::vector<std::string> names;
  std::set<std::size_t> unfit;
  for (const Column& column : heading.columns) {
    if (for_numbers && (column.kind == Cell::kDate || column.kind == Cell::kText))
      unfit.insert(names.size());
    names.push_back(column.name);
  }
  auto positions = ResolveColumns(lists, names, flag, unfit);
  if (!positions.ok()) throw Failure{positions.status()};
  return *std::move(positions);
}

std::vector<std::size_t> ResolveExcluded(const Heading& heading, const ReadOptions& options,
                                         std::set<std::string>& absent) {
  if (!options.among_others) return Resolve(options.exclude, heading, "--exclude");
  std::vector<std::size_t> positions;
  const auto take = [&](const std::string& list) {
    try {
      for (const std::size_t j : Resolve({list}, heading, "--exclude")) positions.push_back(j);
    } catch (const Failure&) {
      return false;
    }
    return true;
  };
  for (const std::string& list : options.exclude) {
    for (const std::string& item :
         take(list) ? std::vector<std::string>() : SplitRecord(list, ',').cells) {
      if (!take(item)) absent.insert(item);
    }
  }
  return positions;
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
  const std::vector<std::string> names = NamesOf(heading, selection.variables);
  for (std::size_t n = 0; n < names.size(); ++n) positions[names[n]] = selection.variables[n];
  std::vector<std::string> lacking;
  std::vector<std::size_t> matched;
  for (const std::string& name : wanted) {
    positions.contains(name) ? matched.push_back(positions[name]) : lacking.push_back(name);
  }
  const std::set<std::size_t> used(matched.begin(), matched.end());
  std::vector<std::string> extra;
  for (std::size_t n = 0; const std::size_t j : selection.variables) {
    if (!used.contains(j) && !heading.columns[j].empty && others == OtherColumns::kRefuse)
      extra.push_back(names[n]);
    ++n;
  }
  if (!lacking.empty() || !extra.empty()) {
    std::string list;
    for (const std::size_t j : selection.variables) {
      if (!used.contains(j)) list += (list.empty() ? "" : ",") + ListItemOf(heading, j);
    }
    const Advice advice = lacking.empty() ? Advice{"; leave that out with {}", "--exclude", list}
                                          : Advice{"; {} sets files side by side", "--join"};
    FailAdvising({advice}, "its columns are not those of {}: it {}{}{}", owner,
                 lacking.empty() ? "" : "lacks " + QuotedList(lacking),
                 !lacking.empty() && !extra.empty() ? ", and " : "",
                 extra.empty() ? "" : "also has " + QuotedList(extra));
  }
  selection.variables = std::move(matched);
  if (std::erase_if(selection.labels, [&](std::size_t j) { return used.contains(j); }) > 0)
    SetLabels(heading, selection.labels,
              {.rules = {.iso_times = false, .time_spans = selection.spans}}, selection);
}

}  // namespace cotail::table
