#include "server/store/sql/data_directory.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

namespace cotail::server {
namespace {

absl::Status CannotUse(const std::filesystem::path& path,
                       std::error_code cause = {errno, std::generic_category()}) {
  return absl::FailedPreconditionError(
      fmt::format("cannot use the data directory {}: {}", path.string(), cause.message()));
}

}  // namespace

absl::StatusOr<std::unique_ptr<DataDirectory>> DataDirectory::Lock(const std::string& path) {
  std::error_code error;
  // An absolute path cannot be one of the names that are special to SQLite.
  const std::filesystem::path folder = std::filesystem::absolute(path, error);
  if (!error && std::filesystem::create_directories(folder, error)) {
    std::filesystem::permissions(folder, std::filesystem::perms::owner_all, error);
  }
  if (error) return CannotUse(path, error);
  const int lock = open((folder / "lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  if (lock < 0) return CannotUse(path);
  auto directory = std::make_unique<DataDirectory>(folder, lock);
  if (flock(lock, LOCK_EX | LOCK_NB) != 0) {
    if (errno != EWOULDBLOCK) return CannotUse(path);
    return absl::FailedPreconditionError(
        fmt::format("the data directory {} is in use by another server", path));
  }
  if (!std::filesystem::exists(directory->database(), error) && ftruncate(lock, 0) != 0)
    return CannotUse(path);
  return directory;
}

DataDirectory::~DataDirectory() { close(lock_); }

bool DataDirectory::HadTables() const { return lseek(lock_, 0, SEEK_END) > 0; }

absl::StatusOr<std::size_t> DataDirectory::CheckWritable() const {
  const auto is_writable = [](const std::string& path) { return eaccess(path.c_str(), W_OK) == 0; };
  struct statvfs disk {};
  // A journal that is missing is made anew.
  if (is_writable(database()) &&
      (is_writable(database() + "-journal") || (errno == ENOENT && is_writable(path_))) &&
      fstatvfs(lock_, &disk) == 0) {
    return disk.f_bavail * disk.f_frsize;
  }
  return absl::UnavailableError("the store's files cannot be written: " +
                                std::generic_category().message(errno));
}

void DataDirectory::ReserveJournal(std::size_t bytes) const {
  const int journal = open((database() + "-journal").c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0644);
  if (journal < 0) return;
  posix_fallocate(journal, 0, static_cast<off_t>(bytes));
  close(journal);
}

absl::Status DataDirectory::NoteTables() {
  if (HadTables()) return absl::OkStatus();
  for (const std::filesystem::path& folder : {path_, path_ / ".."}) {
    const int handle = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (handle < 0) continue;  // A parent that cannot be read was not made just now.
    fsync(handle);
    close(handle);
  }
  return write(lock_, "\n", 1) == 1 ? absl::OkStatus() : CannotUse(path_);
}

}  // namespace cotail::server
