#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cotail/core/calendar.h"
#include "cotail/core/matrix.h"

namespace cotail::core {

// Raw observations that live elsewhere. NaN is a missing cell.
struct TableView {
  // The table's rows in order. Each block holds whole rows, row after row.
  std::vector<std::span<const double>> blocks;
  // The cells in a row of a block.
  std::size_t width = 0;
  // The positions in a row that are analysed, in order. Empty: all.
  std::vector<std::size_t> columns;
  // For messages: a name for each analysed column. Empty: their positions.
  std::vector<std::string> names;
  // The number that results and messages give to the first row.
  std::size_t first_row = 0;
  // Optional: keeps the blocks alive for as long as a copy of the view exists.
  std::shared_ptr<const void> owner;
  // Optional: for each row, the seconds from 1970 to its clock time, or NaN if it has none.
  std::span<const double> times;
  // Optional, for messages: the label of the row with that number.
  std::function<std::string_view(std::size_t row)> label;
  // Optional, where rows between these were left out: each one's number, from `first_row`. They
  // rise, unless there are `places`.
  std::span<const std::size_t> row_numbers;
  // Set by Prepared where it has put the rows in the order of their times: the numbers that they
  // would have had in that order.
  std::span<const std::size_t> places;
  // How `times` count.
  Clock clock;
  // Set by Prepared where each cell is the most extreme of a window: how many rows before its own
  // that usually holds. Rows this near each other share their extremes.
  std::size_t window_rows = 0;
  // Above 0, the blocks lie column after column, this many cells apart, and each spans only its
  // first column.
  std::size_t column_step = 0;
  // In place of `blocks`, the number of rows of a table whose cells are not at hand.
  std::size_t absent_rows = 0;
  // Optional, where only the ranks will be needed: threads tell it each position whose cells
  // Prepared has read for the last time. The cells are absent from then on.
  std::function<void(std::size_t position)> done_with;

  // All of `matrix`, which must outlive the view.
  static TableView Of(const Matrix& matrix);

  // Keeps the rows, and makes their cells absent.
  void ForgetCells();

  std::size_t row_count() const;
  std::size_t row_number(std::size_t i) const {
    return row_numbers.empty() ? first_row + i : row_numbers[i];
  }
  // Rises with `i`, by 1 between neighbours. Whatever counts the rows between two goes by this.
  std::size_t place(std::size_t i) const { return places.empty() ? row_number(i) : places[i]; }
  std::size_t column_count() const { return columns.empty() ? width : columns.size(); }
  // Where analysed column `j` stands in a row.
  std::size_t position(std::size_t j) const { return columns.empty() ? j : columns[j]; }
  // How many cells it lies after the row's first, and how many one row lies after another.
  std::size_t offset(std::size_t j) const {
    return position(j) * std::max<std::size_t>(column_step, 1);
  }
  std::size_t row_step() const { return column_step > 0 ? 1 : width; }
  // Analysed column `j` by its name or its position, and as messages quote that.
  std::string name(std::size_t j) const;
  std::string DescribeColumn(std::size_t j) const;
};

}  // namespace cotail::core
