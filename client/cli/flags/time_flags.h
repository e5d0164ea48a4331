#pragma once

#include <string>

#include "client/cli/flags/flags.h"
#include "cotail/v1/method.pb.h"

namespace cotail::cli {

// For a time such as 2020, 2020-06, 2020-06-18 or 2020-06-18T14:30.
Flags::Parser TimeParser(std::string* time);

// --from, --to and --months.
void AddTimeFlags(Flags& flags, v1::Times* times);

}  // namespace cotail::cli
