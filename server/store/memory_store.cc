#include <absl/cleanup/cleanup.h>

#include <atomic>
#include <map>
#include <mutex>
#include <utility>

#include "proto/api/status_macros.h"
#include "server/store/editor.h"
#include "server/store/holds.h"
#include "server/store/memory_records.h"
#include "server/store/rules.h"
#include "server/store/store.h"

namespace cotail::server {
namespace {

std::size_t MemoryOf(const StoredFit& fit) {
  return fit.summary.size() + fit.body.size() + kRecordOverhead;
}

class MemoryStore final : public Store {
 public:
  explicit MemoryStore(StoreClock clock) : clock_(std::move(clock)) {}

  absl::StatusOr<SessionInfo> CreateSession(const std::string& tenant, const std::string& name,
                                            const std::vector<std::string>& columns,
                                            const SessionRules& rules, AdmitCount admit) override {
    const std::lock_guard lock(mutex_);
    if (Find({tenant, name}).ok()) return SessionExists(name);
    Sessions& sessions = tenants_[tenant];
    const absl::Time now = clock_();
    std::size_t alive = 0;
    for (const auto& [other, session] : sessions) alive += session.info.expire_time() > now ? 1 : 0;
    COTAIL_RETURN_IF_ERROR(admit(alive + 1));
    Session& session = sessions[name];
    held_ -= session.held;  // Of an expired session of this name.
    session = {NewSession(name, columns, rules, now)};
    SessionInfo info = session.info;
    session.TakeColumns();
    Settle(session);
    return info;
  }

  absl::StatusOr<SessionInfo> GetSession(const SessionKey& key) override {
    const std::lock_guard lock(mutex_);
    COTAIL_ASSIGN_OR_RETURN(const Session* session, Find(key));
    return session->Describe();
  }

  absl::StatusOr<HeldSession> HoldSession(const SessionKey& key,
                                          std::optional<Extent> rows) override {
    const std::lock_guard lock(mutex_);
    COTAIL_ASSIGN_OR_RETURN(const Session* session, Find(key));
    const SessionInfo& info = session->info;
    return HeldSession{session->Describe(),
                       holds_.Add(info.uid, rows.value_or(info.kept()), clock_())};
  }

  absl::StatusOr<UpdatedSession> UpdateSession(const SessionKey& key, const SessionUpdate& update,
                                               AdmitColumns admit) override {
    const std::lock_guard lock(mutex_);
    COTAIL_ASSIGN_OR_RETURN(Session* const session, Find(key));
    SessionInfo info = session->Describe();
    Editor editor(session->records, info, clock_());
    COTAIL_RETURN_IF_ERROR(editor.Update(update, admit));
    COTAIL_RETURN_IF_ERROR(editor.Finish());
    const std::size_t trimmed = info.first_row - session->info.first_row;
    if (trimmed > 0) COTAIL_RETURN_IF_ERROR(editor.CutFirstBlock());
    session->info = info;
    session->TakeColumns();
    Settle(*session);
    return UpdatedSession{session->Describe(), trimmed};
  }

  absl::StatusOr<std::vector<SessionInfo>> ListSessions(const std::string& tenant,
                                                        const std::string& after,
                                                        std::size_t limit) override {
    const std::lock_guard lock(mutex_);
    const Sessions& sessions = tenants_[tenant];
    std::vector<SessionInfo> page;
    for (auto at = sessions.upper_bound(after); at != sessions.end() && page.size() < limit; ++at) {
      if (at->second.info.expire_time() > clock_()) page.push_back(at->second.info);
    }
    return page;
  }

  absl::StatusOr<std::string> DeleteSession(const SessionKey& key) override {
    Sessions::node_type removed;  // Freed after the lock is.
    const std::lock_guard lock(mutex_);
    COTAIL_RETURN_IF_ERROR(Find(key).status());
    removed = tenants_[key.tenant].extract(key.name);
    held_ -= removed.mapped().held;
    return removed.mapped().info.uid;
  }

  AppendOutcome AppendAll(const SessionKey& key, std::span<const AppendRequest> requests,
                          AdmitSize admit) override {
    const std::lock_guard lock(mutex_);
    const absl::StatusOr<Session*> session = Find(key);
    if (!session.ok()) return {.status = session.status()};
    Editor editor((*session)->records, (*session)->info, clock_());
    absl::StatusOr<AppendOutcome> outcome = ApplyAppends(editor, requests, admit);
    Settle(**session);
    return outcome.ok() ? *std::move(outcome) : AppendOutcome{.status = outcome.status()};
  }

  absl::StatusOr<WriterPosition> GetWriter(const SessionKey& key,
                                           const std::string& writer) override {
    const std::lock_guard lock(mutex_);
    COTAIL_ASSIGN_OR_RETURN(Session* const session, Find(key));
    return session->records.ReadWriter(writer);
  }

  absl::Status ReadBlocks(const SessionKey& key, const Extent& rows, TakeBlock take) override {
    std::optional<std::vector<StoredBlock>> blocks;
    {
      const std::lock_guard lock(mutex_);
      COTAIL_ASSIGN_OR_RETURN(const Session* session, Find(key));
      COTAIL_RETURN_IF_ERROR(CheckReached(session->info, rows));
      blocks = session->records.Read(rows);
    }
    if (!blocks) return RowsAreGone(key.name);
    for (StoredBlock& stored : *blocks) {
      COTAIL_RETURN_IF_ERROR(take(stored.first_row, std::move(stored.block)));
    }
    return absl::OkStatus();
  }

  absl::Status SaveFit(const SessionKey& key, const StoredFit& fit, bool replace,
                       AdmitCount admit) override {
    const std::lock_guard lock(mutex_);
    COTAIL_ASSIGN_OR_RETURN(Session* const session, Find(key));
    if (!session->fits.contains(fit.name)) {
      COTAIL_RETURN_IF_ERROR(admit(session->fits.size() + 1));
    } else if (!replace) {
      return FitExists(key.name, fit.name);
    }
    if (!session->info.StillHas(fit.rows) && !session->records.Read(fit.rows))
      return RowsAreGone(key.name);
    session->EraseFit(fit.name);
    session->fits[fit.name] = fit;
    session->fit_bytes += MemoryOf(fit);
    session->info.fit_bytes += fit.body.size();
    Settle(*session);
    return absl::OkStatus();
  }

  absl::StatusOr<StoredFit> GetFit(const SessionKey& key, const std::string& name) override {
    const std::lock_guard lock(mutex_);
    COTAIL_ASSIGN_OR_RETURN(const Session* session, Find(key));
    if (!session->fits.contains(name)) return NoSuchFit(key.name, name);
    return session->fits.at(name);
  }

  absl::StatusOr<std::vector<StoredFit>> ListFits(const SessionKey& key, const std::string& after,
                                                  std::size_t limit) override {
    const std::lock_guard lock(mutex_);
    COTAIL_ASSIGN_OR_RETURN(const Session* session, Find(key));
    std::vector<StoredFit> page;
    for (auto at = session->fits.upper_bound(after);
         at != session->fits.end() && page.size() < limit; ++at) {
      page.push_back({at->first, at->second.summary});
    }
    return page;
  }

  absl::Status DeleteFit(const SessionKey& key, const std::string& name) override {
    const std::lock_guard lock(mutex_);
    COTAIL_ASSIGN_OR_RETURN(Session* const session, Find(key));
    if (!session->EraseFit(name)) return NoSuchFit(key.name, name);
    Settle(*session);
    return absl::OkStatus();
  }

  absl::StatusOr<std::vector<std::string>> DeleteExpired() override {
    std::vector<Sessions::node_type> removed;
    const std::lock_guard lock(mutex_);
    const absl::Time now = clock_();
    holds_.All(now);
    std::vector<std::string> uids;
    for (auto& [tenant, sessions] : tenants_) {
      for (auto next = sessions.begin(); next != sessions.end();) {
        const auto at = next++;
        if (at->second.waits_for_readers) Settle(at->second);
        if (at->second.info.expire_time() > now) continue;
        uids.push_back(at->second.info.uid);
        held_ -= at->second.held;
        removed.push_back(sessions.extract(at));
      }
    }
    return uids;
  }

  absl::StatusOr<StoreTotals> GetTotals() override {
    const std::lock_guard lock(mutex_);
    StoreTotals totals;
    for (const auto& [tenant, sessions] : tenants_) {
      for (const auto& [name, session] : sessions) {
        totals.Add(tenant, session.info.bytes, session.info.held_bytes, session.info.fit_bytes);
      }
    }
    return totals;
  }

  std::size_t MemoryBytes() const override { return held_; }

  void MoveBlocks(const BlockRoom& room) override {
    const std::lock_guard lock(mutex_);
    for (auto& [tenant, sessions] : tenants_) {
      for (auto& named : sessions) {
        const absl::Cleanup count = [&] { Settle(named.second); };
        named.second.records.MoveBlocks(room);
      }
    }
  }

 private:
  struct Session {
    SessionInfo info;  // Without the columns and their measures.
    std::vector<std::string> columns;
    std::string measures;
    MemoryRecords records;
    std::map<std::string, StoredFit> fits;
    std::size_t column_bytes = 0;
    std::size_t fit_bytes = 0;
    std::size_t held = 0;  // Its part of `held_`.
    bool waits_for_readers = false;

    SessionInfo Describe() const {
      SessionInfo whole = info;
      whole.columns = columns;
      whole.measures = measures;
      return whole;
    }
    // From `info`.
    void TakeColumns() {
      columns = std::exchange(info.columns, {});
      measures = std::exchange(info.measures, {});
      column_bytes = PackedStrings::Of(columns).bytes().size() +
                     sizeof(std::string) * columns.size() + measures.size() + kRecordOverhead;
    }
    bool EraseFit(const std::string& name) {
      const auto erased = fits.extract(name);
      if (!erased) return false;
      fit_bytes -= MemoryOf(erased.mapped());
      info.fit_bytes -= erased.mapped().body.size();
      return true;
    }
  };
  using Sessions = std::map<std::string, Session>;

  absl::StatusOr<Session*> Find(const SessionKey& key) {
    Sessions& sessions = tenants_[key.tenant];
    const auto found = sessions.find(key.name);
    if (found == sessions.end()) return NoSuchSession(key.name);
    COTAIL_RETURN_IF_ERROR(CheckMeant(key, found->second.info, clock_()));
    return &found->second;
  }

  // After a change: frees what nothing holds, and counts the rest.
  void Settle(Session& session) {
    if (session.info.has_lost_rows()) {
      std::vector<Extent> holds = holds_.Of(session.info.uid, clock_());
      session.waits_for_readers = !holds.empty();
      for (const auto& [name, fit] : session.fits) holds.push_back(fit.rows);
      session.info.held_bytes -= session.records.Free(session.info.first_row, holds);
    }
    const std::size_t bytes = session.column_bytes + session.fit_bytes + session.records.bytes();
    held_ += bytes - std::exchange(session.held, bytes);
  }

  const StoreClock clock_;
  std::mutex mutex_;
  std::map<std::string, Sessions> tenants_;
  Holds holds_;
  std::atomic<std::size_t> held_ = 0;
};

}  // namespace

std::unique_ptr<Store> OpenMemoryStore(StoreClock clock) {
  return std::make_unique<MemoryStore>(std::move(clock));
}

}  // namespace cotail::server
