// The tables in a folder or a zip archive.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "client/table/bytes/source.h"

namespace cotail::table {

struct Member {
  std::string name;
  std::function<SourcePointer()> open;
};

// Both are in the order of the names, and fail if there is no table. Without ReadOptions::member,
// they pass over hidden files and those that describe the data, such as a README.

// The paths of the files in a folder and below it.
std::vector<std::string> ListFolder(const std::string& path, const ReadOptions& options,
                                    std::vector<Remark>& remarks);
// Empty if `source` is no zip archive, or is a workbook. It can then still be read.
std::vector<Member> ListArchive(SourcePointer& source, const ReadOptions& options,
                                std::vector<Remark>& remarks);

}  // namespace cotail::table
