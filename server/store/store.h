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

struct SessionInfo {
  std::string name;
  std::string uid;
  // Filled in by CreateSession and GetSession only.
  std::vector<std::string> columns;
  std::size_t column_count = 0;
  std::size_t rows = 0;
  std::size_t bytes = 0;
  // Times are kept in whole microseconds.
  absl::Time create_time;
  absl::Time update_time;
  std::optional<absl::Duration> ttl;

  absl::Time expire_time() const { return ttl ? update_time + *ttl : absl::InfiniteFuture(); }
};

// Where a writer stands.
struct WriterPosition {
  std::size_t offset = 0;
  std::uint64_t checksum = 0;
};

struct AppendRequest {
  // Not null. It may have no rows.
  SharedBlock block;
  // Empty: the rows are stored whatever came before.
  std::string writer;
  // The writer's rows before this block, and the checksum to keep if it stores any.
  WriterPosition position;
};

struct AppendReceipt {
  // The rows stored, which are now the session's last. Null if there are none.
  SharedBlock stored;
  std::size_t repeated_rows = 0;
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
};

struct StoreTotals {
  std::size_t sessions = 0;
  std::size_t bytes = 0;
  std::map<std::string, std::size_t> tenant_bytes;
  // Of the store's disk, where that can be known.
  std::optional<std::size_t> free_bytes;
};

class Store {
 public:
  // A limit's check, run inside the change: it is given what there would then be,
  // and its failure is returned as it is. It must not call the store.
  using AdmitCount = absl::FunctionRef<absl::Status(std::size_t count)>;
  using AdmitSize = absl::FunctionRef<absl::Status(std::size_t rows, std::size_t bytes)>;
  using TakeBlock = absl::FunctionRef<absl::Status(std::size_t first_row, SharedBlock block)>;

  virtual ~Store() = default;

  // `admit` sees the number of the tenant's sessions.
  virtual absl::StatusOr<SessionInfo> CreateSession(const std::string& tenant,
                                                    const std::string& name,
                                                    const std::vector<std::string>& columns,
                                                    std::optional<absl::Duration> ttl,
                                                    AdmitCount admit) = 0;
  virtual absl::StatusOr<SessionInfo> GetSession(const SessionKey& key) = 0;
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
  // Passes on, in order and with no lock held, each whole block that has a row from
  // `begin` up to `end`. A failure of `take` ends the read and is returned.
  virtual absl::Status ReadBlocks(const SessionKey& key, std::size_t begin, std::size_t end,
                                  TakeBlock take) = 0;

  // `admit` sees the number of the session's fits, unless one is replaced.
  virtual absl::Status SaveFit(const SessionKey& key, const StoredFit& fit, bool replace,
                               AdmitCount admit) = 0;
  virtual absl::StatusOr<StoredFit> GetFit(const SessionKey& key, const std::string& name) = 0;
  // The summary of a damaged fit is empty.
  virtual absl::StatusOr<std::vector<StoredFit>> ListFits(const SessionKey& key,
                                                          const std::string& after,
                                                          std::size_t limit) = 0;
  virtual absl::Status DeleteFit(const SessionKey& key, const std::string& name) = 0;

  // Removes expired sessions and returns their uids. Call it every second or so: it
  // also gives back, for a bounded time, the space of those and of deleted ones.
  virtual absl::StatusOr<std::vector<std::string>> DeleteExpired() = 0;
  // Over all tenants. It fails unless the store can be read and written, so it is a health check.
  virtual absl::StatusOr<StoreTotals> GetTotals() = 0;
  // The sessions' bytes held in RAM: 0 for a durable store. It takes no lock.
  virtual std::size_t MemoryBytes() const = 0;
  // Whether a commit waits for a disk.
  virtual bool IsDurable() const { return false; }
};

using StoreClock = std::function<absl::Time()>;

struct PostgresOptions {
  double seconds = 10;           // For which a lock, a connection or an answer is awaited.
  std::size_t connections = 10;  // At least 2.
};

// In cotail_store. It hands back the very blocks that it was given.
std::unique_ptr<Store> OpenMemoryStore(StoreClock clock = absl::Now);

// In cotail_durable_store. Both refuse a newer format. No message holds a password.
absl::StatusOr<std::unique_ptr<Store>> OpenSqliteStore(const std::string& directory,
                                                       StoreClock clock = absl::Now);
// UNAVAILABLE if the database is out of reach; a later outage heals by itself.
absl::StatusOr<std::unique_ptr<Store>> OpenPostgresStore(const std::string& url,
                                                         StoreClock clock = absl::Now,
                                                         const PostgresOptions& options = {});

}  // namespace cotail::server
