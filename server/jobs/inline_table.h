// Rows that come with a request in place of a session.
#pragma once

#include "server/jobs/snapshot.h"

namespace cotail::server {

// Puts them in a store and a cache of the snapshot's own, so that all else treats them as a
// session's. Nothing is left of them after the call.
absl::StatusOr<SessionInfo> OpenInlineTable(Backend& backend, const Call& call,
                                            const v1::Snapshot& wanted, Snapshot& snapshot);

}  // namespace cotail::server
