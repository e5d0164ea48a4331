// Text into records, and records into cells.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace cotail::table {

struct Record {
  // Without quotes or padding. A blank line has none, and a comment one.
  std::vector<std::string> cells;
  // The text that it takes, its line end included, and the lines in that.
  std::size_t bytes = 0;
  std::int64_t lines = 1;
  bool comment = false;
  // False if the text ends before its line does.
  bool ended = false;
  // Why it cannot be read. Empty if it can.
  std::string_view fault;

  // The number of cells up to the last that is not empty.
  std::size_t filled() const;
  // The cells as one line, for messages.
  std::string Summary() const;
};

// Without spaces, tabs and no-break spaces at either end.
std::string_view Trim(std::string_view text);

// Whether a line starts with a #, and not with a spreadsheet's #N/A or the like.
bool IsComment(std::string_view text, char delimiter);

// The first record of `text`. Lines end with \n or \r\n. A quote opens a cell only at its
// start. A space as `delimiter` stands for any run of spaces and tabs.
Record SplitRecord(std::string_view text, char delimiter);

// The bytes of `text` that whole records take.
std::size_t WholeRecords(std::string_view text, char delimiter);

}  // namespace cotail::table
