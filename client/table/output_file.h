#pragma once

#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace cotail::table {

// A file that is replaced whole or not at all: until Commit() succeeds, `path` is untouched, and
// nothing is left beside it. A symbolic link is followed, and an old file's permissions are kept.
// A device or a pipe, such as /dev/stdout, is written directly.
class OutputFile {
 public:
  // Fails at once if the file could not be written, so call it before long work.
  static absl::StatusOr<OutputFile> Create(const std::string& path);

  OutputFile(OutputFile&& other) noexcept;
  OutputFile& operator=(OutputFile&& other) noexcept;
  ~OutputFile();

  // Unbuffered: pass large pieces.
  absl::Status Write(std::string_view bytes);
  absl::Status Commit();

 private:
  OutputFile() = default;
  absl::Status Failure() const;

  std::string path_;
  // What `path_` leads to. Empty if it is written directly.
  std::string target_;
  // Empty while the new file has no name.
  std::string temporary_;
  int descriptor_ = -1;
};

}  // namespace cotail::table
