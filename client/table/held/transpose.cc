#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "client/table/held/held_table.h"
#include "client/table/held/reshape.h"
#include "client/table/roles/roles.h"

namespace cotail::table {
namespace {

// Every column of numbers, and as keys those that could name a row.
Selection SelectAcross(const Heading& heading, const ReadOptions& options) {
  std::vector<Remark> unused;
  const Selection roles = SelectRoles(
      heading, {.label = options.label, .where = options.where, .keep_empty = true}, unused);
  Selection selection{.variables = roles.variables, .is_across = true};
  for (const std::size_t j : Resolve(options.label, heading, "--label")) selection.AddKey(j);
  for (std::size_t j = 0; options.label.empty() && j < heading.columns.size(); ++j) {
    const Role role = roles.verdicts[j].role;
    if (role == Role::kName || role == Role::kStation) selection.AddKey(j);
  }
  return selection;
}

// The fewest first cells of each key that differ from row to row, or else all.
std::vector<Column> ColumnsNamedBy(const std::vector<std::string>& keys, std::size_t least,
                                   std::size_t most) {
  std::vector<Column> columns(keys.size());
  std::vector<std::size_t> starts(keys.size());
  for (std::size_t taken = 1; taken <= most; ++taken) {
    std::set<std::string_view> names = {""};
    for (std::size_t i = 0; i < keys.size(); ++i) {
      const std::size_t end =
          std::min(keys[i].find(Selection::kKeyMark, starts[i]), keys[i].size());
      std::string& name = columns[i].name;
      if (end > starts[i])
        name += (name.empty() ? "" : " ") + keys[i].substr(starts[i], end - starts[i]);
      starts[i] = end + 1;
      names.insert(name);
    }
    if (taken >= least && names.size() > keys.size()) break;
  }
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (columns[i].name.empty()) columns[i].name = fmt::format("column_{}", i + 1);
  }
  return columns;
}

// The header's names, as ISO times if they are times.
std::vector<std::string> LabelsFrom(const Heading& heading, const Selection& across,
                                    const ReadOptions& options) {
  Column header{"time"};
  for (const std::size_t j : across.variables) {
    const Cell cell = ReadCell(header.texts.emplace_back(heading.columns[j].name), {});
    if (cell.kind == Cell::kNumber) header.values.push_back(cell.value);
  }
  if (header.values.size() < header.texts.size()) header.kind = Cell::kDate;
  Selection selection;
  SetLabels({{header}}, {0}, options, selection);
  for (std::string& text : header.texts) text = selection.Label({text});
  return header.texts;
}

}  // namespace

std::unique_ptr<Table> Transpose(Input& input, const ReadOptions& options) {
  const Heading& heading = input.table().heading();
  input.Run([&](auto&) { input.selection() = SelectAcross(heading, options); });
  const Selection& across = input.selection();
  const std::size_t width = across.variables.size();
  std::vector<std::vector<double>> values;
  std::vector<std::string> keys;
  while (const std::optional<Rows> rows = input.Next()) {
    input.Run([&](auto&) {
      CheckHeldSize(static_cast<double>(width), static_cast<double>(values.size() + rows->rows));
    });
    const auto* cells = reinterpret_cast<const double*>(rows->values.data());
    for (std::size_t i = 0; i < rows->rows; ++i) {
      values.emplace_back(cells + i * width, cells + (i + 1) * width);
      keys.push_back(rows->labels.empty() ? "" : rows->labels[i]);
    }
  }
  const std::size_t most = across.labels.size();
  Heading turned{.columns = ColumnsNamedBy(keys, options.label.empty() ? 1 : most, most),
                 .format = heading.format + ", transposed"};
  return std::make_unique<HeldTable>(std::move(turned), std::move(values),
                                     LabelsFrom(heading, across, options), "transposed row");
}

}  // namespace cotail::table
