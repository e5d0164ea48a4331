#include "client/table/output_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <utility>

#include "absl/strings/str_cat.h"

namespace cotail::table {
namespace {

// Also follows a link to a file that does not exist yet.
std::filesystem::path FollowLinks(std::filesystem::path path) {
  constexpr int kMostLinks = 40;
  std::error_code error;
  for (int i = 0; i < kMostLinks; ++i) {
    const std::filesystem::path next = std::filesystem::read_symlink(path, error);
    if (error) break;
    path = path.parent_path() / next;
  }
  return path;
}

std::string FolderOf(const std::filesystem::path& path) {
  return path.has_parent_path() ? path.parent_path().string() : ".";
}

std::string TemporaryName(const std::string& target) {
  static std::atomic<int> count = 0;
  return absl::StrCat(FolderOf(target), "/.cotail-", getpid(), "-", count++, ".part");
}

// The standard stream that is open on `file`, if any. Replacing that file would lose its output.
int StandardStreamOn(const struct stat& file) {
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) {
    struct stat open {};
    if (fstat(stream, &open) == 0 && open.st_dev == file.st_dev && open.st_ino == file.st_ino) {
      return stream;
    }
  }
  return -1;
}

}  // namespace

absl::StatusOr<OutputFile> OutputFile::Create(const std::string& path) {
  OutputFile file;
  file.path_ = path;
  struct stat old {};
  const bool exists = stat(path.c_str(), &old) == 0;
  if (!exists && (errno != ENOENT || path.empty())) return file.Failure();
  if (exists && (!S_ISREG(old.st_mode) || StandardStreamOn(old) >= 0)) {
    const int stream = StandardStreamOn(old);
    file.descriptor_ = stream >= 0 ? dup(stream) : open(path.c_str(), O_WRONLY | O_CLOEXEC);
    if (file.descriptor_ < 0) return file.Failure();
    return file;
  }
  if (exists && access(path.c_str(), W_OK) != 0) return file.Failure();

  file.target_ = FollowLinks(path);
  // A file without a name vanishes even if the process is killed. Naming it later needs /proc.
  if (access("/proc/self/fd", X_OK) == 0) {
    file.descriptor_ = open(FolderOf(file.target_).c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
  }
  while (file.descriptor_ < 0) {
    const std::string name = TemporaryName(file.target_);
    file.descriptor_ = open(name.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
    if (file.descriptor_ >= 0) file.temporary_ = name;
    if (file.descriptor_ < 0 && errno != EEXIST) return file.Failure();
  }
  // Some file systems have no permissions, which is no reason to fail.
  if (exists) fchmod(file.descriptor_, old.st_mode & 0777);
  return file;
}

OutputFile::OutputFile(OutputFile&& other) noexcept { *this = std::move(other); }

OutputFile& OutputFile::operator=(OutputFile&& other) noexcept {
  std::swap(path_, other.path_);
  std::swap(target_, other.target_);
  std::swap(temporary_, other.temporary_);
  std::swap(descriptor_, other.descriptor_);
  return *this;
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

absl::Status OutputFile::Write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(written);
    } else if (errno != EINTR) {
      absl::Status failure = Failure();
      // Without its descriptor, the incomplete file cannot be committed.
      close(std::exchange(descriptor_, -1));
      return failure;
    }
  }
  return absl::OkStatus();
}

absl::Status OutputFile::Commit() {
  if (!target_.empty()) {
    if (fsync(descriptor_) != 0) return Failure();
    const std::string unnamed = absl::StrCat("/proc/self/fd/", descriptor_);
    while (temporary_.empty()) {
      const std::string name = TemporaryName(target_);
      if (linkat(AT_FDCWD, unnamed.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0) {
        temporary_ = name;
      } else if (errno != EEXIST) {
        return Failure();
      }
    }
  }
  if (close(std::exchange(descriptor_, -1)) != 0) return Failure();
  if (!target_.empty() && std::rename(temporary_.c_str(), target_.c_str()) != 0) return Failure();
  temporary_.clear();
  return absl::OkStatus();
}

absl::Status OutputFile::Failure() const {
  const int error = errno;
  return absl::ErrnoToStatus(error, absl::StrCat("cannot write ", path_));
}

}  // namespace cotail::table
