#pragma once

#include <atomic>
#include <memory>

#include "server/store/store.h"

namespace cotail::server {

// A store in memory that the service takes for a database: its rows count against
// the cache when they are read, and it can go down.
class DistantStore final : public Store {
 public:
  std::atomic<bool> down = false;
  std::atomic<std::size_t> rows_read = 0;

  std::size_t MemoryBytes() const override { return 0; }

  absl::Status ReadBlocks(const SessionKey& key, const Extent& rows, TakeBlock take) override {
    return Ask(&Store::ReadBlocks, key, rows, [&](std::size_t first_row, SharedBlock block) {
      rows_read += block->rows();
      return take(first_row, std::move(block));
    });
  }

 private:
  template <typename Outcome, typename... Parameters, typename... Arguments>
  Outcome Ask(Outcome (Store::*method)(Parameters...), const Arguments&... arguments) {
    if (down) return absl::UnavailableError("the database is down");
    return (*inner_.*method)(arguments...);
  }

  absl::StatusOr<SessionInfo> CreateSession(const std::string& tenant, const std::string& name,
                                            const std::vector<std::string>& columns,
                                            const SessionRules& rules, AdmitCount admit) override {
    return Ask(&Store::CreateSession, tenant, name, columns, rules, admit);
  }
  absl::StatusOr<SessionInfo> GetSession(const SessionKey& key) override {
    return Ask(&Store::GetSession, key);
  }
  absl::StatusOr<HeldSession> HoldSession(const SessionKey& key,
                                          std::optional<Extent> rows) override {
    return Ask(&Store::HoldSession, key, rows);
  }
  absl::StatusOr<UpdatedSession> UpdateSession(const SessionKey& key, const SessionUpdate& update,
                                               AdmitColumns admit) override {
    return Ask(&Store::UpdateSession, key, update, admit);
  }
  absl::StatusOr<std::vector<SessionInfo>> ListSessions(const std::string& tenant,
                                                        const std::string& after,
                                                        std::size_t limit) override {
    return Ask(&Store::ListSessions, tenant, after, limit);
  }
  absl::StatusOr<std::string> DeleteSession(const SessionKey& key) override {
    return Ask(&Store::DeleteSession, key);
  }
  AppendOutcome AppendAll(const SessionKey& key, std::span<const AppendRequest> requests,
                          AdmitSize admit) override {
    if (down) return {.status = absl::UnavailableError("the database is down")};
    return inner_->AppendAll(key, requests, admit);
  }
  absl::StatusOr<WriterPosition> GetWriter(const SessionKey& key,
                                           const std::string& writer) override {
    return Ask(&Store::GetWriter, key, writer);
  }
  absl::Status SaveFit(const SessionKey& key, const StoredFit& fit, bool replace,
                       AdmitCount admit) override {
    return Ask(&Store::SaveFit, key, fit, replace, admit);
  }
  absl::StatusOr<StoredFit> GetFit(const SessionKey& key, const std::string& name) override {
    return Ask(&Store::GetFit, key, name);
  }
  absl::StatusOr<std::vector<StoredFit>> ListFits(const SessionKey& key, const std::string& after,
                                                  std::size_t limit) override {
    return Ask(&Store::ListFits, key, after, limit);
  }
  absl::Status DeleteFit(const SessionKey& key, const std::string& name) override {
    return Ask(&Store::DeleteFit, key, name);
  }
  absl::StatusOr<std::vector<std::string>> DeleteExpired() override {
    return Ask(&Store::DeleteExpired);
  }
  absl::StatusOr<StoreTotals> GetTotals() override { return Ask(&Store::GetTotals); }

  const std::unique_ptr<Store> inner_ = OpenMemoryStore();
};

}  // namespace cotail::server
