#pragma once

#include <string_view>

#include "client/cli/flags/flags.h"
#include "proto/api/options.h"

namespace cotail::cli {

enum class Format { kText, kJson };
void AddFormatFlag(Flags& flags, Format* format);
void AddThreadsFlag(Flags& flags, int* threads);

// A flag for each option that the schema gives `options`, less those inside its field `except`.
// Each parses straight into the message, and checks its bounds before any file is read.
void AddOptionFlags(Flags& flags, api::Message* options, std::string_view except = "");

}  // namespace cotail::cli
