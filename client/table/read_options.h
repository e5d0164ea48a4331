#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "client/table/rules.h"

namespace cotail::table {

class Adviser;
class Grid;

enum class DecimalMark { kGuess, kPoint, kComma };
enum class DateOrder { kGuess, kDayFirst, kMonthFirst };
// Which of a period's values stands for it. kLargest goes by absolute value, and kOutermost by the
// column's own ranks.
enum class Summary { kMax, kMin, kLargest, kOutermost, kMean, kSum };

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
  // Sets files, a folder's files, or a file's tables and stations side by side, matched by time.
  bool join = false;
  // For a table with a row for each variable. `label` then picks the columns that name them.
  bool transpose = false;
  // COLUMN=VALUE. A row is kept if, in each of these columns, it has one of the values.
  std::vector<std::string> where;
  // Gives each period one row: 1d, 6h:mean and so on (see held/periods.h).
  std::string every;
  // For `every`, unless it names a summary: the most extreme value, in all columns and by name.
  Summary extreme = Summary::kMax;
  std::map<std::string, Summary> column_extremes;

  // Further spellings of a missing cell. One that is a number matches by value, and may be
  // for one column: COLUMN=CODE.
  std::vector<std::string> missing;
  // The character between cells. A space stands for runs of spaces and tabs, and 0 for a guess.
  char delimiter = 0;
  DecimalMark decimal = DecimalMark::kGuess;
  DateOrder date_order = DateOrder::kGuess;
  // A name that iconv knows.
  std::string encoding;
  // The rows of column names: 0, 1 or 2. Negative: guess.
  int header_rows = -1;
  // Lines to pass over at the top of each file.
  std::int64_t skip_lines = 0;
  // A workbook's sheet, by name or by position from 1. Empty: the first that is not hidden.
  std::string sheet;
  // The files to read in a zip archive or a folder, as a shell's pattern. Empty: all tables.
  std::string member;
  // The variables of a NetCDF file, with commas between. Empty: the one that there is.
  std::string variable;
  // Whether a row with too few cells ends in missing ones.
  bool pad_rows = false;

  // Whether the file is one of several, so that `exclude` may name a column that only others have.
  bool among_others = false;
  // Whether a column without values is a variable, as in a session that may get some later.
  bool keep_empty = false;
  // With `pivot` on a pipe, these names become columns before their values have come, so that a
  // time's row need not wait for the pipe to close.
  std::vector<std::string> live_names;
  // With `every` on a pipe, whether a period's row is passed on as soon as a later one has begun.
  bool live = false;
  // With `every`, whether to leave out a last period that later rows could still change.
  bool may_grow = false;
  Rules rules;

  // The most threads that parse at once. 0: one for each core.
  int threads = 0;

  // Reader::Open sets it.
  std::shared_ptr<Adviser> adviser;
  // If set, the first NetCDF file that is read leaves its grid here.
  std::shared_ptr<Grid> grid;
};

}  // namespace cotail::table
