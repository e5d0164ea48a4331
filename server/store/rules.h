// The decisions and messages that all stores share.
#pragma once

#include <string>
#include <string_view>

#include "core/wording.h"
#include "server/store/store.h"

namespace cotail::server {

std::string NewUid();
absl::Time WholeMicroseconds(absl::Time time);

// With a fresh uid.
SessionInfo NewSession(const std::string& name, const std::vector<std::string>& columns,
                       const SessionRules& rules, absl::Time now);

// NOT_FOUND unless `session`, which has the key's name, is alive and is the one meant.
absl::Status CheckMeant(const SessionKey& key, const SessionInfo& session, absl::Time now);

// OUT_OF_RANGE unless the session has reached the end of those rows, and their revision.
absl::Status CheckReached(const SessionInfo& session, const Extent& rows);
// OUT_OF_RANGE unless the session keeps that row.
absl::Status CheckKept(const SessionInfo& session, std::size_t row);
// For a block that is not there: RowsAreGone if a change explains that, and else DamagedSession.
absl::Status MissingRows(const SessionInfo& session, std::size_t row, std::int64_t revision);

absl::Status RowsAreGone(std::string_view session);
absl::Status ColumnExists(std::string_view session, std::string_view name);
absl::Status NoSuchSession(std::string_view name);
absl::Status SessionExists(std::string_view name);
absl::Status NoSuchFit(std::string_view session, std::string_view name);
absl::Status FitExists(std::string_view session, std::string_view name);
absl::Status DamagedSession(std::string_view session, std::string_view what);

}  // namespace cotail::server
