// Reads bytes as a file would be, and gives all that came of it as text.
#pragma once

#include <string>
#include <vector>

#include "client/table/read_options.h"

namespace cotail::table {

struct Reading {
  // The variables' names, then each row, as in "a,b|x:1,2|y:3,nan".
  std::string table;
  // One a line. A warning starts with "warning: ".
  std::string remarks;
  std::string error;
  // Where the last row stood.
  std::string last_place;
};

// The files are named 1.csv, 2.csv and so on.
Reading ReadFiles(const std::vector<std::string>& contents, const ReadOptions& options = {});

inline Reading ReadBytes(const std::string& content, const ReadOptions& options = {}) {
  return ReadFiles({content}, options);
}

}  // namespace cotail::table
