// The store on either database. A change locks its session's record first, which
// puts the appends of all replicas in one order.
#include <fmt/core.h>

#include <utility>

#include "api/status_macros.h"
#include "server/store/rules.h"
#include "server/store/sql/appends.h"
#include "server/store/sql/block_records.h"
#include "server/store/sql/catalog.h"
#include "server/store/sql/database.h"
#include "server/store/sql/tables.h"

namespace cotail::server {
namespace {

absl::Status ReadColumns(Connection& connection, SessionInfo& session) {
  COTAIL_RETURN_IF_ERROR(connection.Query(
      "SELECT * FROM cotail_columns WHERE uid = $1", {session.uid}, [&](const Values& row) {
        if (const auto names = PackedStrings::Parse(row[1].bytes()); names && IsSealed(row)) {
          for (const std::string_view name : names->From(0)) session.columns.emplace_back(name);
        }
        return absl::OkStatus();
      }));
  if (session.columns.size() == session.column_count) return absl::OkStatus();
  return DamagedSession(session.name, "its column names are missing or fail their checksum");
}

absl::StatusOr<std::size_t> CountNamedFits(Connection& connection, const SessionInfo& session,
                                           const std::string& name) {
  return connection.Count("SELECT count(*) FROM cotail_fits WHERE uid = $1 AND name = $2",
                          {session.uid, name});
}

class SqlStore final : public Store {
 public:
  SqlStore(std::unique_ptr<Database> database, StoreClock clock)
      : database_(std::move(database)), clock_(std::move(clock)) {}

  absl::StatusOr<SessionInfo> CreateSession(const std::string& tenant, const std::string& name,
                                            const std::vector<std::string>& columns,
                                            std::optional<absl::Duration> ttl,
                                            AdmitCount admit) override {
    const absl::Time now = clock_();
    SessionInfo session = NewSession(name, columns, ttl, now);
    COTAIL_RETURN_IF_ERROR(database_->Write([&](Connection& connection) {
      COTAIL_RETURN_IF_ERROR(database_->LockCatalog(connection));
      COTAIL_RETURN_IF_ERROR(
          TrashExpired(connection, now, Locked("AND tenant = $2 AND name = $3"), {tenant, name})
              .status());
      COTAIL_ASSIGN_OR_RETURN(
          const std::size_t taken,
          connection.Count("SELECT count(*) FROM cotail_sessions WHERE tenant = $1 AND name = $2",
                           {tenant, name}));
      if (taken > 0) return SessionExists(name);
      COTAIL_ASSIGN_OR_RETURN(
          const std::size_t alive,
          connection.Count(
              "SELECT count(*) FROM cotail_sessions WHERE tenant = $1 AND expire_time > $2",
              {tenant, absl::ToUnixMicros(now)}));
      COTAIL_RETURN_IF_ERROR(admit(alive + 1));
      COTAIL_RETURN_IF_ERROR(WriteSession(connection, tenant, session));
      return Insert(connection, "cotail_columns",
                    {session.uid, PackedStrings::Of(columns).bytes()});
    }));
    return session;
  }

  absl::StatusOr<SessionInfo> GetSession(const SessionKey& key) override {
    SessionInfo found;
    COTAIL_RETURN_IF_ERROR(Inspect(key, [&](Connection& connection, SessionInfo& session) {
      found = session;
      return ReadColumns(connection, found);
    }));
    return found;
  }

  absl::StatusOr<std::vector<SessionInfo>> ListSessions(const std::string& tenant,
                                                        const std::string& after,
                                                        std::size_t limit) override {
    absl::StatusOr<std::vector<SessionInfo>> page;
    COTAIL_RETURN_IF_ERROR(database_->Read([&](Connection& connection) {
      return (page = ListLiveSessions(connection, tenant, after, limit, clock_())).status();
    }));
    return page;
  }

  absl::StatusOr<std::string> DeleteSession(const SessionKey& key) override {
    absl::StatusOr<std::string> uid;
    COTAIL_RETURN_IF_ERROR(database_->Write([&](Connection& connection) {
      return (uid = TrashSession(connection, key, clock_(), database_->row_lock())).status();
    }));
    GiveSpaceBack({*uid});
    return uid;
  }

  AppendOutcome AppendAll(const SessionKey& key, std::span<const AppendRequest> requests,
                          AdmitSize admit) override {
    absl::StatusOr<AppendOutcome> outcome;
    const absl::Status status = Change(key, [&](Connection& connection, SessionInfo& session) {
      return (outcome = WriteAppends(connection, key.tenant, session, requests, clock_(), admit))
          .status();
    });
    return status.ok() ? *std::move(outcome) : AppendOutcome{.status = status};
  }

  absl::StatusOr<WriterPosition> GetWriter(const SessionKey& key,
                                           const std::string& writer) override {
    absl::StatusOr<WriterPosition> position;
    COTAIL_RETURN_IF_ERROR(Inspect(key, [&](Connection& connection, SessionInfo& session) {
      return (position = ReadWriter(connection, session, writer)).status();
    }));
    return position;
  }

  absl::Status ReadBlocks(const SessionKey& key, std::size_t begin, std::size_t end,
                          TakeBlock take) override {
    SessionKey pinned = key;
    std::size_t row = 0;
    COTAIL_RETURN_IF_ERROR(Inspect(key, [&](Connection& connection, SessionInfo& session) {
      pinned.uid = session.uid;
      COTAIL_ASSIGN_OR_RETURN(row, FindBlockStart(connection, session.uid, begin));
      return CheckRowRange(session, end);
    }));
    while (begin < end && row < end) {
      absl::StatusOr<std::vector<SharedBlock>> blocks;
      COTAIL_RETURN_IF_ERROR(Inspect(pinned, [&](Connection& connection, SessionInfo& session) {
        return (blocks = ReadBlockRun(connection, session, row, end)).status();
      }));
      for (SharedBlock& block : *blocks) {
        const std::size_t first_row = std::exchange(row, row + block->rows());
        COTAIL_RETURN_IF_ERROR(take(first_row, std::move(block)));
      }
    }
    return absl::OkStatus();
  }

  absl::Status SaveFit(const SessionKey& key, const StoredFit& fit, bool replace,
                       AdmitCount admit) override {
    return Change(key, [&](Connection& connection, SessionInfo& session) {
      COTAIL_ASSIGN_OR_RETURN(const std::size_t taken,
                              CountNamedFits(connection, session, fit.name));
      if (taken > 0 && !replace) return FitExists(key.name, fit.name);
      if (taken == 0) {
        COTAIL_ASSIGN_OR_RETURN(
            const std::size_t count,
            connection.Count("SELECT count(*) FROM cotail_fits WHERE uid = $1", {session.uid}));
        COTAIL_RETURN_IF_ERROR(admit(count + 1));
      }
      Values record = Sealed({session.uid, fit.name, fit.summary});
      record.emplace_back(fit.body);
      return Insert(connection, "cotail_fits", record, "uid, name",
                    {"summary", "summary_checksum", "body"});
    });
  }

  absl::StatusOr<StoredFit> GetFit(const SessionKey& key, const std::string& name) override {
    absl::StatusOr<StoredFit> fit = NoSuchFit(key.name, name);
    COTAIL_RETURN_IF_ERROR(Inspect(key, [&](Connection& connection, SessionInfo& session) {
      return connection.Query(
          "SELECT * FROM cotail_fits WHERE uid = $1 AND name = $2", {session.uid, name},
          [&](const Values& row) {
            if (!IsSealed(row))
              return absl::DataLossError(fmt::format(
                  "fit \"{}\" of session \"{}\" is damaged; save it again", name, key.name));
            fit = StoredFit{name, row[2].text(), row[4].text()};
            return absl::OkStatus();
          });
    }));
    return fit;
  }

  absl::StatusOr<std::vector<StoredFit>> ListFits(const SessionKey& key, const std::string& after,
                                                  std::size_t limit) override {
    std::vector<StoredFit> page;
    COTAIL_RETURN_IF_ERROR(Inspect(key, [&](Connection& connection, SessionInfo& session) {
      return connection.Query(
          "SELECT uid, name, summary, summary_checksum FROM cotail_fits WHERE uid = $1 AND name > "
          "$2 ORDER BY name LIMIT $3",
          {session.uid, after, limit}, [&](const Values& row) {
            page.push_back({row[1].text(), IsSealed(row) ? row[2].text() : ""});
            return absl::OkStatus();
          });
    }));
    return page;
  }

  absl::Status DeleteFit(const SessionKey& key, const std::string& name) override {
    return Change(key, [&](Connection& connection, SessionInfo& session) {
      COTAIL_ASSIGN_OR_RETURN(const std::size_t taken, CountNamedFits(connection, session, name));
      if (taken == 0) return NoSuchFit(key.name, name);
      return connection.Run("DELETE FROM cotail_fits WHERE uid = $1 AND name = $2",
                            {session.uid, name});
    });
  }

  absl::StatusOr<std::vector<std::string>> DeleteExpired() override {
    std::vector<std::string> expired;
    std::vector<std::string> trash;
    COTAIL_RETURN_IF_ERROR(database_->Write([&](Connection& connection) {
      COTAIL_ASSIGN_OR_RETURN(
          expired,
          TrashExpired(connection, clock_(), Locked("ORDER BY expire_time, uid LIMIT 1000"), {}));
      return connection.Query("SELECT uid FROM cotail_trash LIMIT 1000", {},
                              [&](const Values& row) {
                                trash.push_back(row[0].text());
                                return absl::OkStatus();
                              });
    }));
    GiveSpaceBack(trash);
    return expired;
  }

  absl::StatusOr<StoreTotals> GetTotals() override {
    StoreTotals totals;
    COTAIL_ASSIGN_OR_RETURN(totals.free_bytes, database_->Probe());
    COTAIL_RETURN_IF_ERROR(database_->Read([&](Connection& connection) {
      return connection.Query("SELECT byte_count, tenant FROM cotail_sessions", {},
                              [&](const Values& row) {
                                ++totals.sessions;
                                totals.bytes += row[0].count();
                                totals.tenant_bytes[row[1].text()] += row[0].count();
                                return absl::OkStatus();
                              });
    }));
    return totals;
  }

  std::size_t MemoryBytes() const override { return 0; }
  bool IsDurable() const override { return true; }

 private:
  using SessionWork = absl::FunctionRef<absl::Status(Connection&, SessionInfo&)>;

  std::string Locked(std::string_view query) const {
    return fmt::format("{} {}", query, database_->row_lock());
  }

  absl::Status Inspect(const SessionKey& key, SessionWork work) {
    return database_->Read([&](Connection& connection) {
      COTAIL_ASSIGN_OR_RETURN(SessionInfo session, FindSession(connection, key, clock_()));
      absl::Status status = work(connection, session);
      // Records also go missing when the session is deleted meanwhile.
      if (absl::IsDataLoss(status)) {
        COTAIL_RETURN_IF_ERROR(
            FindSession(connection, {key.tenant, key.name, session.uid}, clock_()).status());
      }
      return status;
    });
  }

  absl::Status Change(const SessionKey& key, SessionWork work) {
    return database_->Write([&](Connection& connection) {
      COTAIL_ASSIGN_OR_RETURN(SessionInfo session,
                              FindSession(connection, key, clock_(), database_->row_lock()));
      return work(connection, session);
    });
  }

  // What fails or does not fit in the time stays for the next DeleteExpired.
  void GiveSpaceBack(const std::vector<std::string>& trash) {
    const absl::Time deadline = absl::Now() + absl::Milliseconds(500);
    for (const std::string& uid : trash) EmptyTrash(*database_, uid, deadline).IgnoreError();
    while (absl::Now() < deadline && database_->Shrink().value_or(false)) {
    }
  }

  const std::unique_ptr<Database> database_;
  const StoreClock clock_;
};

}  // namespace

std::unique_ptr<Store> MakeSqlStore(std::unique_ptr<Database> database, StoreClock clock) {
  return std::make_unique<SqlStore>(std::move(database), std::move(clock));
}

}  // namespace cotail::server
