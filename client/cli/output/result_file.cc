#include "client/cli/output/result_file.h"

#include <filesystem>

#include "client/cli/flags/command.h"
#include "proto/api/status_macros.h"

namespace cotail::cli {
namespace {

// Also for files that do not exist yet. A device may be used twice.
bool IsSameFile(const std::string& path, const std::string& other) {
  namespace fs = std::filesystem;
  std::error_code error;
  if (other.empty()) return false;
  if (fs::exists(path, error)) {
    return fs::is_regular_file(path, error) &&
           fs::equivalent(path, other == "-" ? "/dev/stdin" : other, error);
  }
  const auto resolve = [&](const std::string& name) {
    return fs::weakly_canonical(fs::absolute(name, error), error);
  };
  return resolve(path) == resolve(other) && !error;
}

}  // namespace

void ResultFile::Declare(Flags& flags, const std::string& name, const std::string& value_name,
                         const std::string& help) {
  flag_ = name.substr(name.find(',') + 1);
  flags.Add(name, value_name, help, &path_);
}

absl::Status ResultFile::Open(const std::vector<std::string>& others) {
  if (!is_wanted()) return absl::OkStatus();
  if (path_ == "-") return UsageError(flag_ + " needs a file's name, which may be /dev/stdout");
  for (const std::string& other : others) {
    if (IsSameFile(path_, other)) {
      return UsageError(flag_ + " would replace " + path_ + ", an input or another output");
    }
  }
  COTAIL_ASSIGN_OR_RETURN(file_, table::OutputFile::Create(path_));
  return absl::OkStatus();
}

absl::Status ResultFile::Write(const std::string& contents) {
  COTAIL_RETURN_IF_ERROR(file_->Write(contents));
  return file_->Commit();
}

}  // namespace cotail::cli
