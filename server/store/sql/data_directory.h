#pragma once

#include <absl/status/statusor.h>

#include <filesystem>
#include <memory>
#include <string>

namespace cotail::server {

// A directory that this process alone uses, for as long as the object lives.
class DataDirectory {
 public:
  // Creates it if need be. FAILED_PRECONDITION if another server has it.
  static absl::StatusOr<std::unique_ptr<DataDirectory>> Lock(const std::string& path);

  DataDirectory(std::filesystem::path path, int lock) : path_(std::move(path)), lock_(lock) {}
  DataDirectory(const DataDirectory&) = delete;
  DataDirectory& operator=(const DataDirectory&) = delete;
  ~DataDirectory();

  std::string database() const { return path_ / "cotail.db"; }

  // SQLite takes an empty file for a new database. The lock file is not empty once
  // the database has had tables, which tells a new one from one that was cut to nothing.
  bool HadTables() const;
  // Also syncs the directory and its parent.
  absl::Status NoteTables();

  // UNAVAILABLE if the database or its journal may not be written. Returns the disk's free bytes.
  absl::StatusOr<std::size_t> CheckWritable() const;

  // Sets disk space aside for the database's journal, if there is any to be had.
  void ReserveJournal(std::size_t bytes) const;

 private:
  std::filesystem::path path_;
  int lock_;
};

}  // namespace cotail::server
