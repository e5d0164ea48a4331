#include "client/table/exported.h"

#include <algorithm>

namespace cotail::table {
namespace {

// Apostrophes, and then what a spreadsheet would run.
bool LooksGuarded(std::string_view text) {
  return text.starts_with('\'') &&
         StartsFormula(text.substr(std::min(text.find_first_not_of('\''), text.size())));
}

}  // namespace

ExportWriter::ExportWriter(const std::vector<std::string>& columns, bool labelled)
    : labelled_(labelled) {
  csv_.Text(labelled ? kLabelHeading : kRowHeading);
  for (const std::string& name : columns) AddText(name);
  csv_.EndRow();
}

void ExportWriter::Add(std::int64_t row, std::string_view label, std::span<const double> cells) {
  if (labelled_) {
    AddText(label);
  } else {
    csv_.Integer(row);
  }
  for (const double cell : cells) csv_.Number(cell);
  csv_.EndRow();
}

// CsvWriter puts an apostrophe before a formula. Text that looks as if it had done so gets one
// more, so that taking one off is always right.
void ExportWriter::AddText(std::string_view text) {
  csv_.Text(LooksGuarded(text) ? "'" + std::string(text) : std::string(text));
}

std::string_view WithoutGuard(std::string_view cell) {
  return LooksGuarded(cell) ? cell.substr(1) : cell;
}

}  // namespace cotail::table
