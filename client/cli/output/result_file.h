#pragma once

#include <optional>
#include <string>
#include <vector>

#include "client/cli/flags/flags.h"
#include "client/table/output_file.h"

namespace cotail::cli {

// A file that a flag may ask for.
class ResultFile {
 public:
  void Declare(Flags& flags, const std::string& name, const std::string& value_name,
               const std::string& help);

  bool is_wanted() const { return !path_.empty(); }
  const std::string& path() const { return path_; }

  // Call before the long work. Fails if the file cannot be written or is one of `others`, the
  // command's inputs and other outputs.
  absl::Status Open(const std::vector<std::string>& others);
  // For contents that come in parts: Write then brings the last.
  absl::Status WritePart(const std::string& part) { return file_->Write(part); }
  // Replaces the file whole.
  absl::Status Write(const std::string& contents);

 private:
  std::string flag_;
  std::string path_;
  std::optional<table::OutputFile> file_;
};

}  // namespace cotail::cli
