#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace cotail::table {

// Whether a spreadsheet would run a cell with this text.
bool StartsFormula(std::string_view text);

// Builds comma-separated text that is safe to open in a spreadsheet.
class CsvWriter {
 public:
  // Quoted where needed. Text that a spreadsheet would run as a formula gets a leading apostrophe.
  CsvWriter& Text(std::string_view text);
  // The shortest digits that read back as the same double. NaN is an empty cell.
  CsvWriter& Number(double value);
  CsvWriter& Integer(std::int64_t value);
  void EndRow();

  // The bytes that Take() would return.
  std::size_t size() const { return text_.size(); }
  // The text since the last call.
  std::string Take();

 private:
  void StartCell();

  std::string text_;
  bool in_row_ = false;
};

}  // namespace cotail::table
