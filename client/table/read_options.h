#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace cotail::table {

enum class DecimalMark { kGuess, kPoint, kComma };

// How to read a table. Whatever is left unset is worked out from each file, and said in a note.
struct ReadOptions {
  // Each string is a LIST of the file's columns (see column_list.h).
  // The variables, in this order. Empty: every column of numbers that is not a label.
  std::vector<std::string> columns;
  // Columns that are not variables.
  std::vector<std::string> exclude;
  // The columns whose cells, joined, name a row.
  std::vector<std::string> label;
  // For a table with one value a row: its columns of time, of names and of values.
  std::vector<std::string> pivot;

  // Further spellings of a missing cell. One that is a number matches by value.
  std::vector<std::string> missing;
  // The character between cells. A space stands for runs of spaces and tabs, and 0 for a guess.
  char delimiter = 0;
  DecimalMark decimal = DecimalMark::kGuess;
  // A name that iconv knows.
  std::string encoding;
  // The rows of column names: 0, 1 or 2. Negative: guess.
  int header_rows = -1;
  // Lines to pass over at the top of each file.
  std::int64_t skip_lines = 0;
  // A workbook's sheet, by name or by position from 1. Empty: the first that is not hidden.
  std::string sheet;

  // The most threads that parse at once. 0: one for each core.
  int threads = 0;
};

}  // namespace cotail::table
