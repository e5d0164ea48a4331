// The decisions and messages that all stores share.
#pragma once

#include <string>
#include <string_view>

#include "server/store/store.h"

namespace cotail::server {

// With a fresh uid.
SessionInfo NewSession(const std::string& name, const std::vector<std::string>& columns,
                       std::optional<absl::Duration> ttl, absl::Time now);

// NOT_FOUND unless `session`, which has the key's name, is alive and is the one meant.
absl::Status CheckMeant(const SessionKey& key, const SessionInfo& session, absl::Time now);

// Decides what an append stores, given the writer's offset so far, and brings
// `session` up to date if it stores anything.
absl::StatusOr<AppendReceipt> PlanAppend(const AppendRequest& request, std::size_t writer_offset,
                                         absl::Time now, Store::AdmitSize admit,
                                         SessionInfo& session);

// OUT_OF_RANGE unless the session has `end` rows.
absl::Status CheckRowRange(const SessionInfo& session, std::size_t end);

absl::Status NoSuchSession(std::string_view name);
absl::Status SessionExists(std::string_view name);
absl::Status NoSuchFit(std::string_view session, std::string_view name);
absl::Status FitExists(std::string_view session, std::string_view name);
absl::Status DamagedSession(std::string_view session, std::string_view what);

}  // namespace cotail::server
