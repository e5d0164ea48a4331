// The store on either database. A change locks its session's record first, which
// puts the appends of all replicas in one order.
#include <fmt/core.h>

#include <utility>

#include "proto/api/status_macros.h"
#include "server/store/editor.h"
#include "server/store/rules.h"
#include "server/store/sql/catalog.h"
#include "server/store/sql/chores.h"
#include "server/store/sql/database.h"
#include "server/store/sql/sql_records.h"
#include "server/store/sql/tables.h"

namespace cotail::server {
namespace {

// With a step of freeing for every so many appended rows, a lone server keeps up with any feed.
constexpr std::size_t kTrimmedRowsPerStep = 200;

class SqlStore final : public Store {
 public:
  SqlStore(std::unique_ptr<Database> database, std::int64_t found_format, StoreClock clock)
      : database_(std::move(database)),
        found_format_(found_format),
        clock_(std::move(clock)),
        chores_(*database_, clock_) {}

  absl::StatusOr<SessionInfo> CreateSession(const std::string& tenant, const std::string& name,
                                            const std::vector<std::string>& columns,
                                            const SessionRules& rules, AdmitCount admit) override {
    const absl::Time now = clock_();
    SessionInfo session = NewSession(name, columns, rules, now);
    COTAIL_RETURN_IF_ERROR(database_->Write([&](Connection& connection) {
      COTAIL_RETURN_IF_ERROR(database_->LockCatalog(connection));
      COTAIL_RETURN_IF_ERROR(
          TrashExpired(connection, now, Locked("AND tenant = $2 AND name = $3"), {tenant, name})
              .status());
      COTAIL_ASSIGN_OR_RETURN(
          const std::size_t taken,
          connection.Count("SELECT count(*) FROM cotail_catalog_3 WHERE tenant = $1 AND name = $2",
                           {tenant, name}));
      if (taken > 0) return SessionExists(name);
      COTAIL_ASSIGN_OR_RETURN(
          const std::size_t alive,
          connection.Count(
              "SELECT count(*) FROM cotail_catalog_3 WHERE tenant = $1 AND expire_time > $2",
              {tenant, absl::ToUnixMicros(now)}));
      COTAIL_RETURN_IF_ERROR(admit(alive + 1));
      COTAIL_RETURN_IF_ERROR(WriteSession(connection, tenant, session));
      return WriteColumns(connection, session);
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

  absl::StatusOr<HeldSession> HoldSession(const SessionKey& key,
                                          std::optional<Extent> rows) override {
    HeldSession held;
    COTAIL_RETURN_IF_ERROR(Inspect(key, [&](Connection& connection, SessionInfo& session) {
      held = {session, chores_.Hold(session.uid, rows.value_or(session.kept()))};
      return ReadColumns(connection, held.info);
    }));
    return held;
  }

  absl::StatusOr<UpdatedSession> UpdateSession(const SessionKey& key, const SessionUpdate& update,
                                               AdmitColumns admit) override {
    UpdatedSession updated;
    COTAIL_RETURN_IF_ERROR(
        Edit(key, 1, [&](Connection& connection, SessionInfo& session, Editor& editor) {
          const std::size_t first_row = session.first_row;
          COTAIL_RETURN_IF_ERROR(ReadColumns(connection, session));
          COTAIL_RETURN_IF_ERROR(editor.Update(update, admit));
          COTAIL_RETURN_IF_ERROR(editor.Finish());
          updated = {session, session.first_row - first_row};
          return update.added_columns.empty() ? absl::OkStatus()
                                              : WriteColumns(connection, session);
        }));
    if (updated.trimmed_rows == 0) return updated;
    // By itself, as it needs room: on a full disk the trim holds without it.
    const SessionKey same{key.tenant, key.name, updated.info.uid};
    Edit(same, 1, [](Connection&, SessionInfo&, Editor& editor) {
      return editor.CutFirstBlock();
    }).IgnoreError();
    GiveSpaceBack({});
    updated.info = GetSession(same).value_or(updated.info);
    return updated;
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
    std::size_t rows = 0;
    for (const AppendRequest& request : requests) rows += request.block->rows();
    const absl::Status status =
        Edit(key, 1 + rows / kTrimmedRowsPerStep, [&](Connection&, SessionInfo&, Editor& editor) {
          return (outcome = ApplyAppends(editor, requests, admit)).status();
        });
    return status.ok() ? *std::move(outcome) : AppendOutcome{.status = status};
  }

  absl::StatusOr<WriterPosition> GetWriter(const SessionKey& key,
                                           const std::string& writer) override {
    absl::StatusOr<WriterPosition> position;
    COTAIL_RETURN_IF_ERROR(Inspect(key, [&](Connection& connection, SessionInfo& session) {
      return (position = SqlRecords(connection, session).ReadWriter(writer)).status();
    }));
    return position;
  }

  absl::Status ReadBlocks(const SessionKey& key, const Extent& rows, TakeBlock take) override {
    SessionKey pinned = key;
    Extent rest = rows;
    COTAIL_RETURN_IF_ERROR(Inspect(key, [&](Connection& connection, SessionInfo& session) {
      pinned.uid = session.uid;
      COTAIL_ASSIGN_OR_RETURN(rest.begin, FindBlockStart(connection, session.uid, rows));
      return CheckReached(session, rows);
    }));
    while (rows.begin < rows.end && rest.begin < rest.end) {
      absl::StatusOr<std::vector<StoredBlock>> blocks;
      COTAIL_RETURN_IF_ERROR(Inspect(pinned, [&](Connection& connection, SessionInfo& session) {
        return (blocks = ReadBlockRun(connection, session, rest)).status();
      }));
      for (StoredBlock& stored : *blocks) {
        rest.begin = stored.end();
        if (rest.begin <= rows.begin) continue;  // The block that has them is missing.
        COTAIL_RETURN_IF_ERROR(take(stored.first_row, std::move(stored.block)));
      }
    }
    return absl::OkStatus();
  }

  absl::Status SaveFit(const SessionKey& key, const StoredFit& fit, bool replace,
                       AdmitCount admit) override {
    return Change(key, [&](Connection& connection, SessionInfo& session) {
      COTAIL_RETURN_IF_ERROR(WriteFit(connection, session, fit, replace, admit));
      return chores_.After(connection, session, 0);
    });
  }

  absl::StatusOr<StoredFit> GetFit(const SessionKey& key, const std::string& name) override {
    absl::StatusOr<StoredFit> fit;
    COTAIL_RETURN_IF_ERROR(Inspect(key, [&](Connection& connection, SessionInfo& session) {
      return (fit = ReadFit(connection, session, name)).status();
    }));
    return fit;
  }

  absl::StatusOr<std::vector<StoredFit>> ListFits(const SessionKey& key, const std::string& after,
                                                  std::size_t limit) override {
    absl::StatusOr<std::vector<StoredFit>> page;
    COTAIL_RETURN_IF_ERROR(Inspect(key, [&](Connection& connection, SessionInfo& session) {
      return (page = ReadFitPage(connection, session, after, limit)).status();
    }));
    return page;
  }

  absl::Status DeleteFit(const SessionKey& key, const std::string& name) override {
    return Change(key, [&](Connection& connection, SessionInfo& session) {
      COTAIL_RETURN_IF_ERROR(RemoveFit(connection, session, name));
      return chores_.After(connection, session, 0);
    });
  }

  absl::StatusOr<std::vector<std::string>> DeleteExpired() override {
    std::vector<std::string> expired;
    std::vector<std::string> trash;
    COTAIL_RETURN_IF_ERROR(database_->Write([&](Connection& connection) {
      COTAIL_RETURN_IF_ERROR(chores_.ShareHolds(connection));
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
      return connection.Query(
          fmt::format("SELECT tenant, byte_count, held_bytes, {} FROM cotail_catalog_3", kFitBytes),
          {}, [&](const Values& row) {
            totals.Add(row[0].text(), row[1].count(), row[2].count(), row[3].count());
            return absl::OkStatus();
          });
    }));
    return totals;
  }

  std::size_t MemoryBytes() const override { return 0; }
  std::optional<StoreFormat> format() const override { return {{found_format_, kFormatVersion}}; }

 private:
  using SessionWork = absl::FunctionRef<absl::Status(Connection&, SessionInfo&)>;

  std::string Locked(std::string_view query) const {
    return fmt::format("{} {}", query, database_->row_lock());
  }

  absl::Status Inspect(const SessionKey& key, SessionWork work) {
    return database_->Read([&](Connection& connection) {
      COTAIL_ASSIGN_OR_RETURN(SessionInfo session, FindSession(connection, key, clock_()));
      absl::Status status = work(connection, session);
      if (!absl::IsDataLoss(status)) return status;
      // Records also look wrong when the session is deleted or changed meanwhile.
      COTAIL_ASSIGN_OR_RETURN(
          session, FindSession(connection, {key.tenant, key.name, session.uid}, clock_()));
      return work(connection, session);
    });
  }

  absl::Status Change(const SessionKey& key, SessionWork work) {
    return database_->Write([&](Connection& connection) {
      COTAIL_ASSIGN_OR_RETURN(SessionInfo session,
                              FindSession(connection, key, clock_(), database_->row_lock()));
      return work(connection, session);
    });
  }

  // A change to the rows, which then takes up to `steps` steps to free what it has put out of use.
  absl::Status Edit(const SessionKey& key, std::size_t steps,
                    absl::FunctionRef<absl::Status(Connection&, SessionInfo&, Editor&)> work) {
    return Change(key, [&](Connection& connection, SessionInfo& session) {
      const SessionInfo before = session;
      SqlRecords records(connection, session);
      Editor editor(records, session, clock_());
      COTAIL_RETURN_IF_ERROR(work(connection, session, editor));
      if (!session.StillHas(before.kept()))
        COTAIL_RETURN_IF_ERROR(chores_.After(connection, session, steps));
      return session == before ? absl::OkStatus() : WriteSession(connection, key.tenant, session);
    });
  }

  // What fails or does not fit in the time stays for the next DeleteExpired.
  void GiveSpaceBack(const std::vector<std::string>& trash) {
    const absl::Time deadline = absl::Now() + absl::Milliseconds(500);
    for (const std::string& uid : trash) chores_.EmptyTrash(uid, deadline).IgnoreError();
    chores_.Work(deadline).IgnoreError();
    while (absl::Now() < deadline && database_->Shrink().value_or(false)) {
    }
  }

  const std::unique_ptr<Database> database_;
  const std::int64_t found_format_;
  const StoreClock clock_;
  Chores chores_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Store>> OpenSqlStore(std::unique_ptr<Database> database,
                                                    StoreClock clock) {
  COTAIL_ASSIGN_OR_RETURN(const std::int64_t found, database->Prepare());
  return std::make_unique<SqlStore>(std::move(database), found, std::move(clock));
}

}  // namespace cotail::server
