// Frees the space of trimmed, replaced and deleted rows, in steps short enough for other writers to
// go between.
#pragma once

#include <string>

#include "server/store/holds.h"
#include "server/store/sql/database.h"

namespace cotail::server {

// What has gone out of use: the rows below `first_row`, and the blocks retired up to `revision`.
struct Disuse {
  std::size_t first_row = 0;
  std::int64_t revision = 0;
};

// A lone server knows all its readers, and frees rows in the change that ends their use. Replicas
// tell each other of their readers every second, so they note a chore and wait for that news.
// Thread-safe.
class Chores {
 public:
  Chores(Database& database, StoreClock clock);

  // On a lone server, call it on the connection that read the session.
  std::shared_ptr<const void> Hold(const std::string& uid, const Extent& rows);

  // Inside a change to `session` that may have put rows out of use. A lone server takes up to
  // `steps` steps at once. After any, the caller stores `session`.
  absl::Status After(Connection& connection, SessionInfo& session, std::size_t steps);
  // Tells the other replicas which rows this one is reading.
  absl::Status ShareHolds(Connection& connection);
  // Works on the chores that are due, until `deadline`.
  absl::Status Work(absl::Time deadline);
  // Removes what is left of a session in the trash, until `deadline`.
  absl::Status EmptyTrash(const std::string& uid, absl::Time deadline);

 private:
  enum class Left { kNothing, kPassingHolds, kSteps };

  absl::StatusOr<Left> Step(Connection& connection, SessionInfo& session, const Disuse& disuse);
  absl::StatusOr<bool> WorkOn(Connection& connection, const std::string& uid);
  absl::Status Note(Connection& connection, const SessionInfo& session);

  Database& database_;
  const StoreClock clock_;
  const bool has_replicas_;
  const std::string replica_;
  Holds holds_;
};

}  // namespace cotail::server
