#pragma once

#include <memory>

#include "client/cli/analyses/analysis.h"

namespace cotail::cli {

// --level, --return-period, --above, --at-least and --given, which with --columns make the events.
std::unique_ptr<OwnFlags> MakeEventFlags();

}  // namespace cotail::cli
