// One input file, of any format.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "client/table/bytes/source.h"
#include "client/table/read_options.h"
#include "client/table/reader.h"
#include "client/table/roles/iso_time.h"
#include "client/table/text/number.h"

namespace cotail::table {

// As far as the first rows show.
struct Column {
  std::string name;
  // Cell::kMissing if it is empty.
  Cell::Kind kind = Cell::kNumber;
  // The cells that are not missing, the numbers among them, and how many are missing.
  std::vector<std::string> texts;
  std::vector<double> values;
  std::size_t gaps = 0;
  // For text: a cell that resembles a number, with its line.
  std::string number_like;
  // Whether most of its numbers have a fraction, and a percent sign.
  bool fractions = false;
  bool percents = false;
  // What its numbers are read in, if they are written with units.
  std::string unit;
  // Whether it is known to have no value in any row.
  bool empty = false;
  std::optional<Place> place;
  // What its numbers are, if the file says: "tas" in "K". Stacked files must agree.
  std::string measure;
};

struct Heading {
  std::vector<Column> columns;
  // False if the names are made up.
  bool named = false;
  std::int64_t line = 0;
  // Such as "text separated by commas".
  std::string format;
  // Whether the rows come with their labels, so that no column is one.
  bool all_variables = false;
  // Whether every row is known to be an observation, and none the totals.
  bool is_exact = false;
  char decimal = '.';
};

// kName is an id, a row's number or any text. kUnused is left out by a flag.
enum class Role { kVariable, kTime, kName, kStation, kCoordinate, kFlag, kRemark, kEmpty, kUnused };

struct Verdict {
  Role role = Role::kVariable;
  const char* why = "";
  // Whether it is a variable only for want of evidence.
  bool in_doubt = false;
};

// What ReadOptions::where asks of one column.
struct Condition {
  // Numbers match by value.
  bool Holds(std::string_view cell) const;

  std::size_t column = 0;
  std::vector<std::string> texts;
  std::vector<double> numbers;
  char decimal = '.';  // Of the cells.
};

// The columns to read, as positions from 0.
struct Selection {
  std::vector<std::size_t> variables;
  std::vector<std::size_t> labels;
  // Stands before each label's cell but the first. After '-' or ':', one digit is written as two.
  std::string separators;
  // What the first labels tell of a time, if they are to be rewritten as one.
  std::vector<TimePart> time;
  // For each column.
  std::vector<Verdict> verdicts;
  // As in Rules.
  bool zone_names = true;
  // Whether the first label is a span of time, which stands for its start.
  bool spans = false;
  // A row of text is passed over unless all hold. None is on a variable.
  std::vector<Condition> conditions;
  // Whether the rows are to become columns.
  bool is_across = false;
  // The items of --exclude that name no column of this table.
  std::set<std::string> not_excluded;
  // In a join, what the table's columns are named after if its rows name no station.
  std::string owner;

  // `cells` are a row's, by position.
  std::string Label(const std::vector<std::string_view>& cells) const;
  // Adds a cell to the end of each label, after kKeyMark.
  void AddKey(std::size_t column) {
    if (!labels.empty()) separators += kKeyMark;
    labels.push_back(column);
  }
  static constexpr char kKeyMark = '\0';  // No text holds it.
};

struct Rows : Batch {
  // The line of each row, from 1.
  std::vector<std::int64_t> lines;

  void KeepFirst(std::size_t count) {
    if (count < rows) values.resize(values.size() / rows * count);
    if (!labels.empty()) labels.resize(count);
    lines.resize(rows = count);
  }
};

// Failures are thrown, without the file's name.
class Table {
 public:
  virtual ~Table() = default;

  virtual const Heading& heading() const = 0;
  // What Rows::lines counts.
  virtual const char* unit() const { return "line"; }
  // `selection` is the same in each call.
  virtual std::optional<Rows> Next(const Selection& selection) = 0;
  // With ReadOptions::join, after the last rows: goes on to the file's next table, if it has one.
  virtual bool NextTable() { return false; }
};

// A file's content as delimited text. A workbook's sheet becomes such text.
struct Text {
  SourcePointer source;
  ReadOptions options;
  bool sheet = false;
  // What it was unpacked from, as in "gzip of ".
  std::string packing;
};

// Tells the format by the first bytes. `remarks` must outlive the table.
std::unique_ptr<Table> OpenTable(SourcePointer source, const ReadOptions& options,
                                 std::vector<Remark>& remarks);
Text OpenText(SourcePointer source, const ReadOptions& options, std::vector<Remark>& remarks);

// The formats that those two choose among.
std::unique_ptr<Table> OpenNpy(SourcePointer source, const ReadOptions& options);
std::unique_ptr<Table> OpenNetcdf(SourcePointer source, const ReadOptions& options,
                                  std::vector<Remark>& remarks);
// Null, with `source` still to be read, unless `cotail export` wrote it.
std::unique_ptr<Table> OpenExported(SourcePointer& source);
// Parses chunks in parallel, and ends the table at a footer or at a second table.
std::unique_ptr<Table> OpenTextTable(Text text, std::vector<Remark>& remarks);
// A sheet of an .xlsx workbook as tab-separated UTF-8, in which line n is row n. So the rules for
// titles, headers and footers are those of text. Dates are written as in ISO 8601.
SourcePointer OpenSheet(SourcePointer workbook, const ReadOptions& options,
                        std::vector<Remark>& remarks);

}  // namespace cotail::table
