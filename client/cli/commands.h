#pragma once

#include <memory>

#include "client/cli/command.h"

namespace cotail::cli {

std::unique_ptr<Command> MakeAppendCommand();
std::unique_ptr<Command> MakeChiCommand();
std::unique_ptr<Command> MakeClusterCommand();
std::unique_ptr<Command> MakeDamexCommand();
std::unique_ptr<Command> MakeFitsCommand();
std::unique_ptr<Command> MakeHealthCommand();
std::unique_ptr<Command> MakeScoreCommand();
std::unique_ptr<Command> MakeSessionsCommand();
std::unique_ptr<Command> MakeSweepCommand();

}  // namespace cotail::cli
