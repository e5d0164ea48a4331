#pragma once

// The flags that several commands share.

#include <optional>
#include <string>
#include <string_view>

#include "absl/time/time.h"
#include "client/cli/flags/flags.h"
#include "client/table/read_options.h"
#include "cotail/v1/method.pb.h"
#include "proto/api/options.h"

namespace cotail::cli {

enum class Format { kText, kJson };
void AddFormatFlag(Flags& flags, Format* format);
void AddThreadsFlag(Flags& flags, int* threads);

// Adds the sections "Columns" and "Reading files": every option but `threads`.
void AddReadFlags(Flags& flags, table::ReadOptions* options);

// For a time such as 2020, 2020-06, 2020-06-18 or 2020-06-18T14:30.
Flags::Parser TimeParser(std::string* time);
// For a number of bytes such as 512MiB, as cotail-server reads it. It lies beside CLI11 in
// flags.cc.
Flags::Parser SizeParser(std::optional<std::size_t>* size, std::size_t least);
// For how long a session lives, such as 90m or 30d.
absl::Status ParseTtl(const std::string& text, std::optional<absl::Duration>* ttl);
// --from, --to and --months.
void AddTimeFlags(Flags& flags, v1::Times* times);

// A flag for each option that the schema gives `options`, less those inside its field `except`.
// Each parses straight into the message, and checks its bounds before any file is read.
void AddOptionFlags(Flags& flags, api::Message* options, std::string_view except = "");

}  // namespace cotail::cli
