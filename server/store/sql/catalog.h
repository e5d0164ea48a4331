// The records that say which sessions there are.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "server/store/sql/database.h"
#include "server/store/store.h"

namespace cotail::server {

// SessionInfo::fit_bytes, as a column of a query of the catalog. Neither database reads a value to
// tell its length.
inline constexpr std::string_view kFitBytes =
    "(SELECT CAST(coalesce(sum(length(body)), 0) AS BIGINT) FROM cotail_fits "
    "WHERE cotail_fits.uid = cotail_catalog_3.uid)";

// The live session that `key` means, without its columns. `lock` ends the query.
absl::StatusOr<SessionInfo> FindSession(Connection& connection, const SessionKey& key,
                                        absl::Time now, std::string_view lock = {});

struct OwnedSession {
  std::string tenant;
  SessionInfo info;
};
// Unset if it is deleted or damaged.
absl::StatusOr<std::optional<OwnedSession>> FindByUid(Connection& connection,
                                                      const std::string& uid,
                                                      std::string_view lock);

// Adds the session's record, or brings it up to date.
absl::Status WriteSession(Connection& connection, const std::string& tenant,
                          const SessionInfo& session);

absl::Status ReadColumns(Connection& connection, SessionInfo& session);
absl::Status WriteColumns(Connection& connection, const SessionInfo& session);

// A damaged session is listed by its name and uid alone, so that it can be deleted.
absl::StatusOr<std::vector<SessionInfo>> ListLiveSessions(Connection& connection,
                                                          const std::string& tenant,
                                                          const std::string& after,
                                                          std::size_t limit, absl::Time now);

// A session's other records may be many, so removing it only moves its uid to the
// trash. These return the uids moved.
absl::StatusOr<std::string> TrashSession(Connection& connection, const SessionKey& key,
                                         absl::Time now, std::string_view lock);
// `condition` picks sessions, with parameters from $2 on; only expired ones go.
absl::StatusOr<std::vector<std::string>> TrashExpired(Connection& connection, absl::Time now,
                                                      std::string_view condition,
                                                      const Values& parameters);

}  // namespace cotail::server
