#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "client/cli/flags/flags.h"

namespace cotail::cli {

// A subcommand of `cotail`. Its file offers one function that makes it, such as
// `std::unique_ptr<Command> MakeChiCommand()`, and the table in main.cc gives it a name.
class Command {
 public:
  virtual ~Command() = default;

  // Declares the help text and the flags, which parse into the command's own fields.
  virtual void Declare(Flags& flags) = 0;

  // Runs after a successful parse. An error is printed and exits with 1, a UsageError with 2.
  virtual absl::Status Run() = 0;
};

// Parses the arguments, of which the first is the command's name, and runs it or shows its help.
absl::Status ParseAndRun(Command& command, std::vector<std::string> arguments);

// The command line is wrong, whatever the data hold.
absl::Status UsageError(std::string_view message);
bool IsUsageError(const absl::Status& status);

}  // namespace cotail::cli
