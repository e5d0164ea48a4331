#include <atomic>
#include <map>
#include <mutex>
#include <utility>

#include "api/status_macros.h"
#include "server/store/rules.h"
#include "server/store/store.h"

namespace cotail::server {
namespace {

class MemoryStore final : public Store {
 public:
  explicit MemoryStore(StoreClock clock) : clock_(std::move(clock)) {}

  absl::StatusOr<SessionInfo> CreateSession(const std::string& tenant, const std::string& name,
                                            const std::vector<std::string>& columns,
                                            std::optional<absl::Duration> ttl,
                                            AdmitCount admit) override {
    const std::lock_guard lock(mutex_);
    if (Find({tenant, name}).ok()) return SessionExists(name);
    Sessions& sessions = tenants_[tenant];
    const absl::Time now = clock_();
    std::size_t alive = 0;
    for (const auto& [other, session] : sessions) alive += session.info.expire_time() > now ? 1 : 0;
    COTAIL_RETURN_IF_ERROR(admit(alive + 1));
    Session& session = sessions[name];
    held_ -= session.held;  // Of an expired session of this name.
    session = {NewSession(name, columns, ttl, now)};
    Hold(session, PackedStrings::Of(columns).bytes().size() + sizeof(std::string) * columns.size());
    SessionInfo info = session.info;
    session.columns.swap(session.info.columns);
    return info;
  }

  absl::StatusOr<SessionInfo> GetSession(const SessionKey& key) override {
    const std::lock_guard lock(mutex_);
    COTAIL_ASSIGN_OR_RETURN(const Session* session, Find(key));
    SessionInfo info = session->info;
    info.columns = session->columns;
    return info;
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
    AppendOutcome outcome;
    for (const AppendRequest& request : requests) {
      absl::StatusOr<AppendReceipt> receipt = AppendOne(key, request, admit);
      outcome.status = receipt.status();
      if (!receipt.ok()) break;
      outcome.receipts.push_back(*std::move(receipt));
    }
    return outcome;
  }

  absl::StatusOr<WriterPosition> GetWriter(const SessionKey& key,
                                           const std::string& writer) override {
    const std::lock_guard lock(mutex_);
    COTAIL_ASSIGN_OR_RETURN(const Session* session, Find(key));
    return session->Position(writer);
  }

  absl::Status ReadBlocks(const SessionKey& key, std::size_t begin, std::size_t end,
                          TakeBlock take) override {
    std::vector<std::pair<std::size_t, SharedBlock>> blocks;
    {
      const std::lock_guard lock(mutex_);
      COTAIL_ASSIGN_OR_RETURN(const Session* session, Find(key));
      COTAIL_RETURN_IF_ERROR(CheckRowRange(session->info, end));
      if (begin < end)
        blocks.assign(--session->blocks.upper_bound(begin), session->blocks.lower_bound(end));
    }
    for (auto& [first_row, block] : blocks)
      COTAIL_RETURN_IF_ERROR(take(first_row, std::move(block)));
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
    EraseFit(*session, fit.name);
    session->fits[fit.name] = fit;
    Hold(*session, fit.summary.size() + fit.body.size());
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
    return EraseFit(*session, name) ? absl::OkStatus() : NoSuchFit(key.name, name);
  }

  absl::StatusOr<std::vector<std::string>> DeleteExpired() override {
    std::vector<Sessions::node_type> removed;
    const std::lock_guard lock(mutex_);
    const absl::Time now = clock_();
    std::vector<std::string> uids;
    for (auto& [tenant, sessions] : tenants_) {
      for (auto next = sessions.begin(); next != sessions.end();) {
        const auto at = next++;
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
      totals.sessions += sessions.size();
      std::size_t& bytes = totals.tenant_bytes[tenant];
      for (const auto& [name, session] : sessions) bytes += session.info.bytes;
      totals.bytes += bytes;
    }
    return totals;
  }

  std::size_t MemoryBytes() const override { return held_; }

 private:
  struct Session {
    SessionInfo info;  // Without the columns.
    std::vector<std::string> columns;
    std::map<std::size_t, SharedBlock> blocks;  // By first row.
    std::map<std::string, WriterPosition> writers;
    std::map<std::string, StoredFit> fits;
    std::size_t held = 0;

    WriterPosition Position(const std::string& writer) const {
      return writers.contains(writer) ? writers.at(writer) : WriterPosition();
    }
  };
  using Sessions = std::map<std::string, Session>;

  // About what the bookkeeping of a block, writer or fit takes.
  static constexpr std::size_t kOverhead = 256;

  absl::StatusOr<Session*> Find(const SessionKey& key) {
    Sessions& sessions = tenants_[key.tenant];
    const auto found = sessions.find(key.name);
    if (found == sessions.end()) return NoSuchSession(key.name);
    COTAIL_RETURN_IF_ERROR(CheckMeant(key, found->second.info, clock_()));
    return &found->second;
  }

  absl::StatusOr<AppendReceipt> AppendOne(const SessionKey& key, const AppendRequest& request,
                                          AdmitSize admit) {
    COTAIL_ASSIGN_OR_RETURN(Session* const session, Find(key));
    const std::size_t offset = session->Position(request.writer).offset;
    COTAIL_ASSIGN_OR_RETURN(AppendReceipt receipt,
                            PlanAppend(request, offset, clock_(), admit, session->info));
    if (!receipt.stored) return receipt;
    session->blocks[receipt.session_rows - receipt.stored->rows()] = receipt.stored;
    Hold(*session, receipt.stored->bytes());
    if (!request.writer.empty()) {
      if (offset == 0) Hold(*session, request.writer.size());
      session->writers[request.writer] = {receipt.writer_offset, request.position.checksum};
    }
    return receipt;
  }

  void Hold(Session& session, std::size_t bytes) {
    session.held += bytes + kOverhead;
    held_ += bytes + kOverhead;
  }

  bool EraseFit(Session& session, const std::string& name) {
    const auto erased = session.fits.extract(name);
    if (erased.empty()) return false;
    const std::size_t bytes =
        erased.mapped().summary.size() + erased.mapped().body.size() + kOverhead;
    session.held -= bytes;
    held_ -= bytes;
    return true;
  }

  const StoreClock clock_;
  std::mutex mutex_;
  std::map<std::string, Sessions> tenants_;
  std::atomic<std::size_t> held_ = 0;
};

}  // namespace

std::unique_ptr<Store> OpenMemoryStore(StoreClock clock) {
  return std::make_unique<MemoryStore>(std::move(clock));
}

}  // namespace cotail::server
