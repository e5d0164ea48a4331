// The records that say which rows saved fits and other replicas' readers need.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "server/store/sql/database.h"

namespace cotail::server {

// Each replaces what the fit held before.
absl::Status HoldForFit(Connection& connection, const std::string& uid, const std::string& fit,
                        const Extent& rows);
absl::Status ReleaseFit(Connection& connection, const std::string& uid, const std::string& fit);

// Replaces what the replica held before, and removes the holds that were not renewed in time.
absl::Status HoldForReplica(Connection& connection, const std::string& replica,
                            const std::multimap<std::string, Extent>& holds, absl::Time now);

struct SessionHolds {
  std::vector<Extent> rows;
  // Whether some will end by themselves, as a reader's does.
  bool are_passing = false;
};

// A damaged record holds all rows of its session at every revision, and so the result is unset.
absl::StatusOr<std::optional<SessionHolds>> ReadHolds(Connection& connection,
                                                      const std::string& uid);

}  // namespace cotail::server
