// What the reader makes of a table, for a person to check.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "client/table/reader.h"

namespace cotail::table {

struct ValueSummary {
  std::int64_t gaps = 0;
  // The values that equal an earlier one, in the first Inspection::tie_rows rows.
  std::int64_t ties = 0;
  std::optional<double> lowest;
  std::optional<double> highest;
};

struct TimeSummary {
  std::string earliest;
  std::string latest;
  // The commonest step from row to row, such as "1 day". Empty if the time never changes.
  std::string step;
  // "rising", "falling" or "mixed".
  std::string order;
  // How many steps are another, and how many of those are none.
  std::int64_t other_steps = 0;
  std::int64_t repeats = 0;
  // As the CF conventions name it.
  std::string calendar;
};

// As far as the reading got.
struct Inspection {
  Understanding understanding;
  std::int64_t rows = 0;
  std::int64_t tie_rows = 0;
  std::vector<ValueSummary> values;  // For each variable.
  std::optional<TimeSummary> times;  // If most labels are times.
  // The labels that should be times and are not, and the first of them.
  std::int64_t other_labels = 0;
  std::string other_label;
  std::vector<Remark> remarks;
  absl::Status status;
  // After a failure, the first file's first lines, if it is text.
  std::vector<std::string> first_lines;
};

Inspection Inspect(const std::vector<std::string>& paths, const ReadOptions& options);

}  // namespace cotail::table
