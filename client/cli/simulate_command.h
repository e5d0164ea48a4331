#pragma once

#include <memory>

#include "client/cli/command.h"

namespace cotail::cli {

std::unique_ptr<Command> MakeSimulateCommand();

}  // namespace cotail::cli
