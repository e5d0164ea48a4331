// Turns a chunk of text into rows. It keeps no state between chunks, so threads can share one.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "client/table/table.h"
#include "client/table/text/layout.h"
#include "client/table/text/split.h"

namespace cotail::table {

// Why a line is no row, or a cell no value. Without a text, it is one.
struct RowFault {
  std::string text;
  std::vector<Advice> advice;
};

// A line that is not a row of data. What it means depends on the lines around it.
struct OddLine {
  enum class Kind {
    kBlank,   // Or a comment, or a rule.
    kHeader,  // The header again.
    kTotals,
    kProse,   // Words: a footer, or another table's title.
    kNames,   // Words that could head another table.
    kBroken,  // Meant as data.
  };

  Kind kind;
  std::size_t rows_before;
  std::int64_t line;
  std::string summary;
  RowFault fault;  // Goes on from "line 12".
  // Whether it has a cell for each column.
  bool full = false;
  std::size_t offset = 0;  // In the chunk.
};

// Cells that were read in a way that deserves a note.
struct Tally {
  void Add(std::string_view cell, std::size_t times = 1) {
    if (count == 0) first = cell;
    count += times;
  }

  std::size_t count = 0;
  std::string first;
};

// Lines count from 0 at the chunk's start.
struct ParsedChunk {
  Rows rows;
  std::vector<OddLine> odd;
  std::int64_t lines = 0;
  Tally gap_words;
  Tally suffixes;  // Those that are not their column's unit.
};

class RowParser {
 public:
  // Both must outlive it.
  RowParser(const Layout& layout, const Selection& selection);

  // Stops at a broken line, and at a row below words or totals, since the table has ended there.
  ParsedChunk Parse(const std::string& chunk) const;

 private:
  static constexpr std::int32_t kUnused = -1;
  static constexpr std::int32_t kLabel = -2;

  // Whether it is one, or would be without the flags that choose columns. Those must not change
  // what a line is taken for.
  bool CouldBeVariable(std::size_t j) const;
  // Reads a line of plain cells and returns its end, or null if it needs ReadAnyRow.
  const char* ReadPlainRow(const char* at, const char* end, double* values,
                           std::vector<std::string_view>& texts) const;
  // Whether it is a row, but not one that --where keeps.
  bool IsUnwanted(const Record& record) const;
  RowFault ReadAnyRow(const Record& record, double* values, std::vector<std::string_view>& texts,
                      ParsedChunk& parsed) const;
  RowFault ReadValue(std::string_view text, std::size_t j, double& value,
                     ParsedChunk& parsed) const;
  bool IsSuspect(std::string_view text, std::size_t j) const;
  bool IsHeader(const Record& record) const;
  OddLine::Kind Classify(const Record& record) const;

  const Layout& layout_;
  const Selection& selection_;
  // For each column: its place among the variables, kUnused or kLabel.
  std::vector<std::int32_t> places_;
  std::size_t measured_ = 0;  // The columns that could be variables.
  // Whether the header is all numbers, and so could pass for a row.
  bool numeric_header_ = false;
  // Whether a variable is in percent or has a unit, so that a plain number would be a slip.
  bool marked_ = false;
};

}  // namespace cotail::table
