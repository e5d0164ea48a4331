// Appends to a session whose labels are its key.
#pragma once

#include <utility>
#include <vector>

#include "server/store/editor.h"

namespace cotail::server {

// Refuses a row without a label.
absl::Status CheckLabelled(const SessionInfo& session, const AppendRequest& request);

struct LabelPlan {
  // The first row of each new label. Null if there is none.
  SharedBlock added;
  // For each other row: the session's row of that label, once `added` is in, and the batch's row.
  std::vector<std::pair<std::size_t, std::size_t>> known;
  // Left out as from before the rows that a trim has kept.
  std::size_t outdated_rows = 0;
};

// Changes nothing.
absl::StatusOr<LabelPlan> PlanByLabel(Editor& editor, const Block& batch, TimeOfLabel time_of);
// Returns how many of the known rows were replaced.
absl::StatusOr<std::size_t> ApplyByLabel(Editor& editor, const Block& batch, const LabelPlan& plan);

}  // namespace cotail::server
