#pragma once

// What `cotail render` reads and writes. A record is a line with its kind, a space and its length
// in bytes, and then those bytes. The kind of a message is its full name.

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace cotail::cli {

struct Record {
  std::string kind;
  std::string bytes;
};

// Reads standard input up to a record of the kind "end", which is left out.
absl::StatusOr<std::vector<Record>> ReadRecords();

// Writes to standard output.
absl::Status PrintRecord(const std::string& kind, const std::string& bytes);

// The error for input that is not what it should be.
absl::Status DamagedInput(std::string_view fault);

}  // namespace cotail::cli
