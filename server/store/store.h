// Where sessions live. Every method is thread-safe and atomic, and what a durable
// store has confirmed survives a crash or a loss of power.
//
// Failures carry the API's codes and a message fit for the caller: NOT_FOUND,
// ALREADY_EXISTS, OUT_OF_RANGE, RESOURCE_EXHAUSTED (a full disk), UNAVAILABLE and
// DATA_LOSS. An expired session is NOT_FOUND at once, before it is removed.
#pragma once

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>
#include <absl/time/clock.h>
#include <absl/time/time.h>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "server/store/block.h"

namespace cotail::server {

struct SessionKey {
  std::string tenant;
  std::string name;
  // If set, a session of that name with another uid is NOT_FOUND.
  std::string uid;
};

// Rows of a session, by their numbers, as they stood at a revision.
struct Extent {
  std::size_t begin = 0;
  std::size_t end = 0;
  std::int64_t revision = 0;
};

struct SessionRules {
  std::optional<absl::Duration> ttl;
  // Each append trims the session to this many rows. 0: none does.
  std::size_t keep_rows = 0;
  // Whether a row with a known label takes the place of the row that has it.
  bool by_label = false;
  // The client's own words for what the columns hold.
  std::string measures;
};

struct SessionInfo {
  std::string name;
  std::string uid;
  // Empty in ListSessions.
  std::vector<std::string> columns;
  std::size_t column_count = 0;
  // Before any were added. A block has from this many columns to `column_count`.
  std::size_t first_column_count = 0;
  // A row keeps its number. Those below `first_row` are trimmed, and `rows` counts them too.
  std::size_t first_row = 0;
  std::size_t rows = 0;
  // Rises whenever a block gives way to another. Appends of new rows leave it as it is.
  std::int64_t revision = 0;
  // Of the blocks that have a kept row.
  std::size_t bytes = 0;
  // Of the trimmed and replaced blocks that are not freed yet.
  std::size_t held_bytes = 0;
  // Times are kept in whole microseconds.
  absl::Time create_time;
  absl::Time update_time;
  // As in SessionRules.
  std::optional<absl::Duration> ttl;
  std::size_t keep_rows = 0;
  bool by_label = false;
  // Of the bodies of its saved fits.
  std::size_t fit_bytes = 0;
  // As in SessionRules. Empty in ListSessions.
  std::string measures;

  absl::Time expire_time() const { return ttl ? update_time + *ttl : absl::InfiniteFuture(); }
  std::size_t kept_rows() const { return rows - first_row; }
  Extent kept() const { return {first_row, rows, revision}; }
  bool has_lost_rows() const { return first_row > 0 || revision > 0; }
  // Whether no trim or replacement can have touched those rows.
  bool StillHas(const Extent& some) const {
    return some.begin == some.end || (some.begin >= first_row && some.revision == revision);
  }
  bool operator==(const SessionInfo&) const = default;
};

struct HeldSession {
  SessionInfo info;
  // While this exists, no trim or replacement takes the held rows from ReadBlocks.
  std::shared_ptr<const void> hold;
};

// What is left unset stays as it is.
struct SessionUpdate {
  // Counted from now. Infinite: none.
  std::optional<absl::Duration> ttl;
  std::optional<std::size_t> keep_rows;
  std::vector<std::string> added_columns;
  // These two trim once.
  std::size_t trim_to_rows = SIZE_MAX;
  std::size_t trim_before_row = 0;
};

struct UpdatedSession {
  SessionInfo info;
  std::size_t trimmed_rows = 0;
};

// Where a writer stands.
struct WriterPosition {
  std::size_t offset = 0;
  std::uint64_t checksum = 0;
  // The session's row after the writer's last. 0 if that is not known.
  std::size_t end_row = 0;
  // The client's own, like the checksum.
  std::uint32_t reading_rules = 0;
};

// Unset for a label that is not a time.
using TimeOfLabel = std::optional<std::int64_t> (*)(std::string_view label);

struct AppendRequest {
  // Not null. It may have no rows.
  SharedBlock block;
  // Empty: the rows are stored whatever came before.
  std::string writer;
  // The writer's rows before this block, and the checksum and rules to keep if it stores any.
  WriterPosition position;
  // The block is the writer's last row again. It replaces the session's `row`, unless the writer
  // has gone on or has another checksum by now.
  struct Mend {
    std::size_t row = 0;
    std::uint64_t writer_checksum = 0;
  };
  std::optional<Mend> mend;
  // The writer then stands at 0 again, and takes no space.
  bool forget_writer = false;
  // Lets a session by label tell the rows that it has trimmed from new ones.
  TimeOfLabel time_of = nullptr;
};

struct AppendReceipt {
  // The rows stored, which are now the session's last. Null if there are none.
  SharedBlock stored;
  // All other rows. Some replaced a row or were the same, and some were older than those kept.
  std::size_t repeated_rows = 0;
  std::size_t replaced_rows = 0;
  std::size_t unchanged_rows = 0;
  std::size_t outdated_rows = 0;
  // Those kept.
  std::size_t session_rows = 0;
  std::size_t writer_offset = 0;
};

// A receipt for each request that was taken, and why the next one was not.
struct AppendOutcome {
  std::vector<AppendReceipt> receipts;
  absl::Status status;
};

// Both parts are opaque. Lists leave the body out.
struct StoredFit {
  std::string name;
  std::string summary;
  std::string body;
  // For SaveFit: the rows to hold for as long as the fit is there, which may be none.
  Extent rows;
};

struct StoreTotals {
  std::size_t sessions = 0;
  // The fits and the held rows too, or saving and trimming would store any amount uncounted.
  std::size_t bytes = 0;
  std::map<std::string, std::size_t> tenant_bytes;
  // Of the store's disk, where that can be known.
  std::optional<std::size_t> free_bytes;
  // The parts of `tenant_bytes` that are no session's rows.
  std::map<std::string, std::size_t> tenant_fit_bytes;
  std::map<std::string, std::size_t> tenant_held_bytes;

  void Add(const std::string& tenant, std::size_t rows, std::size_t held, std::size_t fits) {
    ++sessions;
    bytes += rows + held + fits;
    tenant_bytes[tenant] += rows + held + fits;
    tenant_held_bytes[tenant] += held;
    tenant_fit_bytes[tenant] += fits;
  }
};

// Versions of the stored format. They differ if opening the store upgraded it.
struct StoreFormat {
  std::int64_t found = 0;
  std::int64_t present = 0;
};

class Store {
 public:
  // A limit's check, run inside the change: it is given what there would then be,
  // and its failure is returned as it is. It must not call the store.
  using AdmitCount = absl::FunctionRef<absl::Status(std::size_t count)>;
  using AdmitSize = absl::FunctionRef<absl::Status(std::size_t rows, std::size_t bytes)>;
  using AdmitColumns = absl::FunctionRef<absl::Status(const std::vector<std::string>& columns)>;
  using TakeBlock = absl::FunctionRef<absl::Status(std::size_t first_row, SharedBlock block)>;

  virtual ~Store() = default;

  // `admit` sees the number of the tenant's sessions.
  virtual absl::StatusOr<SessionInfo> CreateSession(const std::string& tenant,
                                                    const std::string& name,
                                                    const std::vector<std::string>& columns,
                                                    const SessionRules& rules,
                                                    AdmitCount admit) = 0;
  virtual absl::StatusOr<SessionInfo> GetSession(const SessionKey& key) = 0;
  // GetSession, with a hold on `rows`, or else on all that are kept.
  virtual absl::StatusOr<HeldSession> HoldSession(const SessionKey& key,
                                                  std::optional<Extent> rows) = 0;
  // `admit` sees the columns if any are added. The space of trimmed rows follows soon.
  virtual absl::StatusOr<UpdatedSession> UpdateSession(const SessionKey& key,
                                                       const SessionUpdate& update,
                                                       AdmitColumns admit) = 0;
  // Up to `limit` sessions whose names come after `after`, in bytewise order.
  virtual absl::StatusOr<std::vector<SessionInfo>> ListSessions(const std::string& tenant,
                                                                const std::string& after,
                                                                std::size_t limit) = 0;
  // Works on a damaged session too. Returns the uid.
  virtual absl::StatusOr<std::string> DeleteSession(const SessionKey& key) = 0;

  // For each request, up to the first that is refused, stores the rows that its writer
  // has not stored yet, with the writer's new position. They share one commit.
  virtual AppendOutcome AppendAll(const SessionKey& key, std::span<const AppendRequest> requests,
                                  AdmitSize admit) = 0;
  virtual absl::StatusOr<WriterPosition> GetWriter(const SessionKey& key,
                                                   const std::string& writer) = 0;
  // Passes on, in order and with no lock held, each whole block that has one of `rows`.
  // OUT_OF_RANGE if some have since been trimmed or replaced, and nothing held them. A failure of
  // `take` ends the read and is returned.
  virtual absl::Status ReadBlocks(const SessionKey& key, const Extent& rows, TakeBlock take) = 0;

  // `admit` sees the number of the session's fits, unless one is replaced.
  virtual absl::Status SaveFit(const SessionKey& key, const StoredFit& fit, bool replace,
                               AdmitCount admit) = 0;
  virtual absl::StatusOr<StoredFit> GetFit(const SessionKey& key, const std::string& name) = 0;
  // The summary of a damaged fit is empty.
  virtual absl::StatusOr<std::vector<StoredFit>> ListFits(const SessionKey& key,
                                                          const std::string& after,
                                                          std::size_t limit) = 0;
  virtual absl::Status DeleteFit(const SessionKey& key, const std::string& name) = 0;

  // Removes expired sessions and returns their uids. Call it every second or so: it also renews
  // the holds, and gives back, for a bounded time, the space of what is no longer needed.
  virtual absl::StatusOr<std::vector<std::string>> DeleteExpired() = 0;
  // Over all tenants. It fails unless the store can be read and written, so it is a health check.
  virtual absl::StatusOr<StoreTotals> GetTotals() = 0;
  // The sessions' bytes held in RAM: 0 for a durable store. It takes no lock.
  virtual std::size_t MemoryBytes() const = 0;
  // For a store in memory: puts its blocks in `room`, with Block::CopyTo, and throws what that
  // does.
  virtual void MoveBlocks(const BlockRoom& /*room*/) {}
  // Unset for a store in memory.
  virtual std::optional<StoreFormat> format() const { return std::nullopt; }
  // Whether a commit waits for a disk.
  bool IsDurable() const { return format().has_value(); }
};

using StoreClock = std::function<absl::Time()>;

struct PostgresOptions {
  double seconds = 10;           // For which a lock, a connection or an answer is awaited.
  std::size_t connections = 10;  // At least 2.
};

// In cotail_store. It hands back the very blocks that it was given.
std::unique_ptr<Store> OpenMemoryStore(StoreClock clock = absl::Now);

// In cotail_durable_store. Both upgrade an older format and refuse a newer one. No message holds a
// password.
absl::StatusOr<std::unique_ptr<Store>> OpenSqliteStore(const std::string& directory,
                                                       StoreClock clock = absl::Now);
// UNAVAILABLE if the database is out of reach; a later outage heals by itself.
absl::StatusOr<std::unique_ptr<Store>> OpenPostgresStore(const std::string& url,
                                                         StoreClock clock = absl::Now,
                                                         const PostgresOptions& options = {});

}  // namespace cotail::server
