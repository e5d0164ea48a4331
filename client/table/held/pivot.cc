#include <cstring>

#include "client/table/held/held_table.h"
#include "client/table/held/reshape.h"
#include "client/table/roles/roles.h"

namespace cotail::table {
namespace {

Selection SelectPivot(const Heading& heading, const ReadOptions& options) {
  const std::vector<std::size_t> columns = Resolve(options.pivot, heading, "--pivot");
  if (columns.size() < 3)
    Fail("--pivot takes three different columns: the time, the name and the value");
  Selection selection{{columns.back()}};
  SetLabels(heading, {columns.begin(), columns.end() - 2}, options, selection);
  selection.AddKey(columns[columns.size() - 2]);
  return selection;
}

}  // namespace

std::unique_ptr<Table> Pivot(const EachInput& inputs, const ReadOptions& options,
                             std::vector<Remark>& remarks) {
  Gathering gathering(false);
  Heading heading{.format = "a pivot"};
  std::size_t given = 0;
  const auto add = [&](const Rows& rows, const char* unit) {
    for (std::size_t i = 0; i < rows.rows; ++i, ++given) {
      const std::string& label = rows.labels[i];
      const std::string time = label.substr(0, label.rfind(Selection::kKeyMark));
      const std::string name = label.substr(time.size() + 1);
      if (time.empty() || name.empty())
        Fail("{} {}: the time or the name is empty", unit, rows.lines[i]);
      const std::size_t j = gathering.ColumnOf(name);
      if (j == heading.columns.size()) heading.columns.push_back({name});
      double& cell = gathering.At(gathering.RowOf(time), j);
      if (cell != Gathering::kNotGiven)
        Fail("{} {}: {} has a second value for {}", unit, rows.lines[i], Quoted(name),
             Quoted(time));
      std::memcpy(&cell, &rows.values[i * sizeof(double)], sizeof(double));
    }
  };
  inputs([&](Input& input) {
    input.Run([&](auto&) { input.selection() = SelectPivot(input.table().heading(), options); });
    while (const std::optional<Rows> rows = input.Next())
      input.Run([&](auto&) { add(*rows, input.table().unit()); });
  });
  Note(remarks, "Pivoted {} values into {} rows of {} columns.", given, gathering.rows(),
       heading.columns.size());
  return std::move(gathering).Finish(std::move(heading), "pivoted row");
}

}  // namespace cotail::table
