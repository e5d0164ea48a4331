#include <absl/time/clock.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <mutex>
#include <utility>

#include "proto/api/status_macros.h"
#include "server/store/sql/pool.h"
#include "server/store/sql/postgres_link.h"
#include "server/store/sql/tables.h"

namespace cotail::server {
namespace {

constexpr char kBegin[] = "BEGIN ISOLATION LEVEL READ COMMITTED";

std::size_t CountReaders(const PostgresOptions& options) {
  return std::max<std::size_t>(options.connections * 2 / 5, 1);
}

class PostgresDatabase final : public Database {
 public:
  // Writers may wait for each other's locks, so readers have connections of their own.
  PostgresDatabase(std::string url, const PostgresOptions& options)
      : url_(std::move(url)),
        patience_(static_cast<std::int64_t>(1000 * std::min(options.seconds, 86400.0))),
        writers_(
            options.connections - CountReaders(options), [this] { return ConnectToWrite(); },
            patience_),
        readers_(
            CountReaders(options), [this] { return Connect(); }, patience_) {}

  // Replicas may start at once: one creates the tables, and the others find them.
  absl::StatusOr<std::int64_t> Prepare() override {
    COTAIL_ASSIGN_OR_RETURN(
        const auto link,
        PostgresLink::Open(url_, std::max(patience_, PostgresLink::kLongPatience)));
    std::int64_t found = 0;
    COTAIL_RETURN_IF_ERROR(Transact(*link, kBegin, [&](Connection& connection) {
      COTAIL_RETURN_IF_ERROR(LockCatalog(connection));
      COTAIL_ASSIGN_OR_RETURN(const std::size_t ours,
                              connection.Count("SELECT count(*) FROM pg_class WHERE relname = "
                                               "'cotail_format' AND pg_table_is_visible(oid)"));
      if (ours == 0) {
        COTAIL_RETURN_IF_ERROR(CreateTables(connection, "BYTEA"));
        // Doubles hardly compress, and trying is slow.
        COTAIL_RETURN_IF_ERROR(
            connection.Run("ALTER TABLE cotail_blocks ALTER cells SET STORAGE EXTERNAL"));
      }
      COTAIL_ASSIGN_OR_RETURN(found, UpgradeTables(connection, "BYTEA", "the PostgreSQL store"));
      if (ours == 0) found = kFormatVersion;
      return absl::OkStatus();
    }));
    return found;
  }

  absl::Status Read(Work work) override { return readers_.Use(work); }

  absl::Status Write(Work work) override {
    absl::Status status =
        writers_.Use([&](PostgresLink& link) { return Transact(link, kBegin, work); });
    // After a switchover, the old primary would go on answering reads, with old rows.
    const bool failed = absl::IsUnavailable(status);
    if (write_failed_.exchange(failed) || failed) readers_.Renew();
    return status;
  }

  // It locks and changes nothing. A commit waits for a synchronous standby only if it has something
  // in the log, which an empty message sees to.
  absl::StatusOr<std::optional<std::size_t>> Probe() override {
    absl::Status status = Write([](Connection& connection) {
      COTAIL_RETURN_IF_ERROR(connection.Run("DELETE FROM cotail_format WHERE false"));
      return connection.Run(
          "SELECT pg_logical_emit_message(true, 'cotail', text '') "
          "WHERE current_setting('synchronous_standby_names') <> ''");
    });
    if (absl::IsUnavailable(status)) return status;
    return std::nullopt;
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
    auto link = PostgresLink::Open(url_, patience_);
    if (!link.ok() && absl::Now() - start > absl::Seconds(1)) {
      const std::lock_guard lock(mutex_);
      failure_ = link.status();
      retry_time_ = absl::Now() + absl::Seconds(1);
    }
    return link;
  }

  // A commit that waits for a standby keeps its place in the database after we have hung up, so
  // each new attempt would take another. Cancelling it would show rows that the standby lacks.
  absl::StatusOr<std::unique_ptr<PostgresLink>> ConnectToWrite() {
    COTAIL_ASSIGN_OR_RETURN(auto link, Connect());
    COTAIL_ASSIGN_OR_RETURN(
        const std::size_t stuck,
        link->Count("SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'SyncRep' AND "
                    "datname = current_database() AND now() - query_start > $1 * interval '1 ms'",
                    {patience_.count()}));
    if (stuck == 0) return link;
    return absl::UnavailableError(
        "the database is out of reach: its commits wait for a synchronous standby");
  }

  const std::string url_;
  const std::chrono::milliseconds patience_;
  std::atomic<bool> write_failed_ = false;
  std::mutex mutex_;
  absl::Status failure_;
  absl::Time retry_time_ = absl::InfinitePast();
  Pool<PostgresLink> writers_;
  Pool<PostgresLink> readers_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Store>> OpenPostgresStore(const std::string& url, StoreClock clock,
                                                         const PostgresOptions& options) {
  COTAIL_RETURN_IF_ERROR(PostgresLink::CheckUrl(url));
  return OpenSqlStore(std::make_unique<PostgresDatabase>(url, options), std::move(clock));
}

}  // namespace cotail::server
