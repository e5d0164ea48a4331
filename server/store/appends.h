// What an append stores, the same in every store.
#pragma once

#include <span>

#include "server/store/editor.h"

namespace cotail::server {

// Store::AppendAll, up to and including Editor::Finish. It fails only if the records do: a refusal
// is in the outcome, so that what came before it commits.
absl::StatusOr<AppendOutcome> ApplyAppends(Editor& editor, std::span<const AppendRequest> requests,
                                           Store::AdmitSize admit);

}  // namespace cotail::server
