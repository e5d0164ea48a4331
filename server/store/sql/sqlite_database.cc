#include <fmt/core.h>

#include <atomic>
#include <utility>

#include "proto/api/status_macros.h"
#include "server/store/sql/data_directory.h"
#include "server/store/sql/pool.h"
#include "server/store/sql/sqlite_link.h"
#include "server/store/sql/tables.h"

namespace cotail::server {
namespace {

// A rollback journal writes new rows once, where a write-ahead log would write them
// twice. It lets no one read during a write, so all take turns on one connection.
class SqliteDatabase final : public Database {
 public:
  explicit SqliteDatabase(std::unique_ptr<DataDirectory> directory)
      : directory_(std::move(directory)), pool_(1, [this] { return Connect(); }) {}

  // Changes nothing in a file that it refuses.
  absl::StatusOr<std::int64_t> Prepare() override {
    const std::string path = directory_->database();
    COTAIL_ASSIGN_OR_RETURN(const auto link, SqliteLink::Open(path));
    COTAIL_ASSIGN_OR_RETURN(const std::size_t tables,
                            link->Count("SELECT count(*) FROM sqlite_schema"));
    if (tables == 0) {
      if (directory_->HadTables())
        return absl::DataLossError("the store's file is damaged: it is empty");
      COTAIL_RETURN_IF_ERROR(link->Run("PRAGMA page_size = 16384"));
      COTAIL_RETURN_IF_ERROR(link->Run("PRAGMA auto_vacuum = INCREMENTAL"));
      COTAIL_RETURN_IF_ERROR(
          Transact(*link, "BEGIN", [](Connection& in) { return CreateTables(in, "BLOB"); }));
    }
    COTAIL_ASSIGN_OR_RETURN(
        const std::size_t ours,
        link->Count("SELECT count(*) FROM sqlite_schema WHERE name = 'cotail_format'"));
    if (ours == 0) return absl::FailedPreconditionError("it is not a Cotail store");
    absl::StatusOr<std::int64_t> found;
    COTAIL_RETURN_IF_ERROR(Transact(*link, "BEGIN", [&](Connection& in) {
      return (found = UpgradeTables(in, "BLOB", "it")).status();
    }));
    COTAIL_RETURN_IF_ERROR(link->Run("SELECT * FROM cotail_catalog_3"));
    directory_->ReserveJournal(kJournalBytes);
    COTAIL_RETURN_IF_ERROR(directory_->NoteTables());
    return tables == 0 ? kFormatVersion : *found;
  }

  absl::Status Read(Work work) override { return pool_.Use(work); }

  absl::Status Write(Work work) override {
    return pool_.Use([&](SqliteLink& link) { return Transact(link, "BEGIN IMMEDIATE", work); });
  }

  absl::StatusOr<bool> Shrink() override {
    constexpr std::size_t kStepPages = 128;
    std::size_t unused = 0;
    COTAIL_RETURN_IF_ERROR(pool_.Use([&](SqliteLink& link) {
      COTAIL_ASSIGN_OR_RETURN(unused, link.Count("PRAGMA freelist_count"));
      return unused == 0 ? absl::OkStatus()
                         : link.Run(fmt::format("PRAGMA incremental_vacuum({})", kStepPages));
    }));
    return unused > kStepPages;
  }

  absl::StatusOr<std::optional<std::size_t>> Probe() override {
    const absl::StatusOr<std::size_t> free_bytes = directory_->CheckWritable();
    // A connection that was opened meanwhile has fallen back to reading only.
    if (unwritable_.exchange(!free_bytes.ok()) && free_bytes.ok()) pool_.Renew();
    return free_bytes;
  }

  // There is one writer.
  std::string_view row_lock() const override { return ""; }
  absl::Status LockCatalog(Connection& /*connection*/) override { return absl::OkStatus(); }

 private:
  // The journal keeps this much room, so that sessions can be deleted on a full disk.
  static constexpr std::size_t kJournalBytes = std::size_t{4} << 20U;

  absl::StatusOr<std::unique_ptr<SqliteLink>> Connect() {
    COTAIL_ASSIGN_OR_RETURN(auto link, SqliteLink::Open(directory_->database()));
    COTAIL_RETURN_IF_ERROR(link->Run("PRAGMA journal_mode = PERSIST"));
    COTAIL_RETURN_IF_ERROR(link->Run(fmt::format("PRAGMA journal_size_limit = {}", kJournalBytes)));
    return link;
  }

  const std::unique_ptr<DataDirectory> directory_;
  std::atomic<bool> unwritable_ = false;
  Pool<SqliteLink> pool_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Store>> OpenSqliteStore(const std::string& directory,
                                                       StoreClock clock) {
  COTAIL_ASSIGN_OR_RETURN(auto locked, DataDirectory::Lock(directory));
  const std::string path = locked->database();
  auto store = OpenSqlStore(std::make_unique<SqliteDatabase>(std::move(locked)), std::move(clock));
  if (store.ok()) return store;
  return absl::Status(store.status().code(), fmt::format("cannot open {}: {}", path,
                                                         std::string(store.status().message())));
}

}  // namespace cotail::server
