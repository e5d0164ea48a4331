#include <absl/time/clock.h>

#include <mutex>
#include <utility>

#include "api/status_macros.h"
#include "server/store/sql/pool.h"
#include "server/store/sql/postgres_link.h"
#include "server/store/sql/tables.h"

namespace cotail::server {
namespace {

class PostgresDatabase final : public Database {
 public:
  // Writers may wait for each other's locks, so readers have connections of their own.
  explicit PostgresDatabase(std::string url)
      : url_(std::move(url)),
        writers_(6, [this] { return Connect(); }),
        readers_(4, [this] { return Connect(); }) {}

  // Replicas may start at once: one creates the tables, and the others find them.
  absl::Status Prepare() {
    return Write([&](Connection& connection) {
      COTAIL_RETURN_IF_ERROR(LockCatalog(connection));
      COTAIL_ASSIGN_OR_RETURN(const std::size_t ours,
                              connection.Count("SELECT count(*) FROM pg_class WHERE relname = "
                                               "'cotail_format' AND pg_table_is_visible(oid)"));
      if (ours > 0) return CheckFormat(connection, "the PostgreSQL store");
      COTAIL_RETURN_IF_ERROR(CreateTables(connection, "BYTEA"));
      // Doubles hardly compress, and trying is slow.
      return connection.Run("ALTER TABLE cotail_blocks ALTER cells SET STORAGE EXTERNAL");
    });
  }

  absl::Status Read(Work work) override { return readers_.Use(work); }

  absl::Status Write(Work work) override {
    return writers_.Use([&](PostgresLink& link) {
      return Transact(link, "BEGIN ISOLATION LEVEL READ COMMITTED", work);
    });
  }

  // Autovacuum does it.
  absl::StatusOr<bool> Shrink() override { return false; }

  std::string_view row_lock() const override { return "FOR UPDATE"; }

  absl::Status LockCatalog(Connection& connection) override {
    constexpr std::int64_t kCatalogLock = 0x636f7461696c;  // "cotail"
    return connection.Run("SELECT pg_advisory_xact_lock($1)", {kCatalogLock});
  }

 private:
  // After an attempt that timed out, those who queued behind it fail at once.
  absl::StatusOr<std::unique_ptr<PostgresLink>> Connect() {
    {
      const std::lock_guard lock(mutex_);
      if (absl::Now() < retry_time_) return failure_;
    }
    const absl::Time start = absl::Now();
    auto link = PostgresLink::Open(url_);
    if (!link.ok() && absl::Now() - start > absl::Seconds(1)) {
      const std::lock_guard lock(mutex_);
      failure_ = link.status();
      retry_time_ = absl::Now() + absl::Seconds(1);
    }
    return link;
  }

  const std::string url_;
  std::mutex mutex_;
  absl::Status failure_;
  absl::Time retry_time_ = absl::InfinitePast();
  Pool<PostgresLink> writers_;
  Pool<PostgresLink> readers_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Store>> OpenPostgresStore(const std::string& url, StoreClock clock) {
  COTAIL_RETURN_IF_ERROR(PostgresLink::CheckUrl(url));
  auto database = std::make_unique<PostgresDatabase>(url);
  COTAIL_RETURN_IF_ERROR(database->Prepare());
  return MakeSqlStore(std::move(database), std::move(clock));
}

}  // namespace cotail::server
