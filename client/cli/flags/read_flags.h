#pragma once

#include "client/cli/flags/flags.h"
#include "client/table/read_options.h"

namespace cotail::cli {

// Adds the sections "Columns" and "Reading files": every option but `threads`.
void AddReadFlags(Flags& flags, table::ReadOptions* options);

}  // namespace cotail::cli
