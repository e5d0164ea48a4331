#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "client/cli/flags/flags.h"

namespace cotail::cli {

// A subcommand of `cotail`. Its file offers one function that makes it, such as
// `std::unique_ptr<Command> MakeScoreCommand()`, and the table in main.cc gives it a name.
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

struct HelpEntry {
  std::string section;
  std::string term;  // Such as "--seed N".
  std::string meaning;
};

struct Help {
  std::string usage;
  std::string description;
  std::vector<HelpEntry> entries;  // Sections appear in the order of their first entries.
  std::string examples;            // Lines, shown as they are.
};

// The text of --help.
std::string RenderHelp(const Help& help);

// "; did you mean X?" for the known word that `typed` is close to, or nothing.
std::string DidYouMean(const std::string& typed, const std::vector<std::string>& known);

}  // namespace cotail::cli
