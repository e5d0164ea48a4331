// What the other analyses need of the groups.
#pragma once

#include <absl/status/status.h>

#include <string>
#include <vector>

#include "cotail/core/groups.h"
#include "cotail/v1/method.pb.h"
#include "server/jobs/cost.h"

namespace cotail::server::handlers {

// Each pair uses the rows that it has.
inline constexpr core::MarginOptions kPairwiseMargin{.missing = core::Missing::kNotExtreme};
// Refuses the options that would change that.
absl::Status CheckPairwise(const v1::MarginOptions& margin, const std::string& analysis);

// Says so if the groups give a clearly different picture than a sweep up to `max_k` can.
std::vector<std::string> NotesOnGroups(const core::Standardized& data, std::size_t max_k,
                                       const core::Control& control);
Cost CostOfNotesOnGroups(const JobShape& shape);

}  // namespace cotail::server::handlers
