// The CSV that `cotail export` writes. The name of its first column marks it, so that reading it
// takes no guess: each label and name is what it was, and every other column is a variable.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "client/table/csv_writer.h"

namespace cotail::table {

class ExportWriter {
 public:
  ExportWriter(const std::vector<std::string>& columns, bool labelled);

  void Add(std::int64_t row, std::string_view label, std::span<const double> cells);
  // The text since the last call.
  std::string Take() { return csv_.Take(); }

 private:
  void AddText(std::string_view text);

  CsvWriter csv_;
  bool labelled_;
};

}  // namespace cotail::table
