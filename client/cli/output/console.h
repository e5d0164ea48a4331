#pragma once

// Standard output and standard error. All functions are thread-safe.

#include <string_view>

#include "absl/status/status.h"

namespace cotail::cli {

// Writes results to standard output, unbuffered. Return its error from Command::Run: a reader that
// has gone away ends the program quietly, and a full disk with a message.
absl::Status Print(std::string_view text);
bool IsClosedOutput(const absl::Status& status);

// One line on standard error, after "note: ", "warning: " or "error: ". Control characters are
// escaped.
void Note(std::string_view message);
void Warn(std::string_view message);
void Complain(std::string_view message);

// Shows a passing line of progress if standard error is a terminal. Other output wipes it.
void ShowProgress(std::string_view line);
void ClearProgress();

}  // namespace cotail::cli
