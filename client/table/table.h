// One input file, of any format.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "client/table/bytes/source.h"
#include "client/table/read_options.h"
#include "client/table/reader.h"
#include "client/table/text/number.h"

namespace cotail::table {

// As far as the first rows show.
struct Column {
  enum class Trend { kNone, kRising, kDays };

  std::string name;
  // Cell::kMissing if it is empty.
  Cell::Kind kind = Cell::kNumber;
  // Of whole numbers that never fall; days are written as 19260701.
  Trend trend = Trend::kNone;
  // For text: a cell that resembles a number, with its line.
  std::string number_like;
  // Whether most of its numbers have a fraction, and a percent sign.
  bool fractions = false;
  bool percents = false;
};

struct Heading {
  std::vector<Column> columns;
  // False if the names are made up.
  bool named = false;
  std::int64_t line = 0;
};

// The columns to read, as positions from 0.
struct Selection {
  std::vector<std::size_t> variables;
  std::vector<std::size_t> labels;
  // Stands before each label's cell but the first. After '-' or ':', one digit is written as two.
  std::string separators;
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
};

// A file's content as delimited text. A workbook's sheet becomes such text.
struct Text {
  SourcePointer source;
  ReadOptions options;
  bool sheet = false;
};

// Tells the format by the first bytes. `remarks` must outlive the table.
std::unique_ptr<Table> OpenTable(SourcePointer source, const ReadOptions& options,
                                 std::vector<Remark>& remarks);
Text OpenText(SourcePointer source, const ReadOptions& options, std::vector<Remark>& remarks);

// The formats that those two choose among.
std::unique_ptr<Table> OpenNpy(SourcePointer source);
// Parses chunks in parallel, and ends the table at a footer or at a second table.
std::unique_ptr<Table> OpenTextTable(Text text, std::vector<Remark>& remarks);
// A sheet of an .xlsx workbook as tab-separated UTF-8, in which line n is row n. So the rules for
// titles, headers and footers are those of text. Dates are written as in ISO 8601.
SourcePointer OpenSheet(SourcePointer workbook, const ReadOptions& options,
                        std::vector<Remark>& remarks);

}  // namespace cotail::table
