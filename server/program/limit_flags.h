// The flags that set a server's Limits.
#pragma once

#include <CLI/CLI.hpp>

#include "server/limits.h"

namespace cotail::server {

void AddLimitFlags(CLI::App& app, Limits& limits);
void AddTenantFlags(CLI::App& app, Limits& limits);

// Up to a year. CLI::Range would let NaN through.
CLI::Validator SecondsFrom(double least);

}  // namespace cotail::server
