#include <algorithm>
#include <array>
#include <csignal>
#include <cstdlib>
#include <exception>
#include <functional>
#include <memory>
#include <new>
#include <string>
#include <vector>

#include "client/cli/analyses/analysis.h"
#include "client/cli/flags/command.h"
#include "client/cli/output/console.h"
#include "client/cli/process/process.h"
#include "cotail/api/errors.h"
#include "server/resources/address_space.h"

namespace cotail::cli {

// Each is defined in its command's file.
using MakeCommand = std::unique_ptr<Command>();
// NOLINTBEGIN(readability-redundant-declaration): only where files are compiled as one.
MakeCommand MakeScoreCommand, MakeAppendCommand, MakeExportCommand, MakeSessionsCommand,
    MakeFitsCommand, MakeHealthCommand, MakeSimulateCommand, MakeInspectCommand, MakeRenderCommand;
std::unique_ptr<Command> MakeAnalysisCommand(const api::Rpc& rpc);
// NOLINTEND(readability-redundant-declaration)

namespace {

struct Subcommand {
  const char* section;
  const char* name;
  const char* summary;
  std::function<MakeCommand> make;
};

// Help shows these first.
constexpr std::array<std::string_view, 5> kQuestions = {"cluster", "groups", "regions",
                                                        "probability", "score"};
constexpr char kAsk[] = "Ask about a file or a session";
constexpr char kAnalyse[] = "Look closer";
constexpr char kKeep[] = "Keep tables on a cotail-server";

std::vector<Subcommand> Subcommands() {
  std::vector<Subcommand> commands;
  for (const api::Rpc* rpc : api::Analyses()) {
    const Analysis& analysis = AnalysisOf(*rpc);
    commands.push_back(
        {kAnalyse, analysis.name, analysis.summary, [rpc] { return MakeAnalysisCommand(*rpc); }});
  }
  const std::vector<Subcommand> others = {
      {kAnalyse, "score", "Tell whether new rows are extreme, and in which columns.",
       MakeScoreCommand},
      {kAnalyse, "inspect", "Show what is understood of a file.", MakeInspectCommand},
      {kKeep, "append", "Add rows to a session, each exactly once.", MakeAppendCommand},
      {kKeep, "export", "Write the rows of a session as CSV.", MakeExportCommand},
      {kKeep, "sessions", "List, show, trim, update or delete sessions.", MakeSessionsCommand},
      {kKeep, "fits", "List, show or delete a session's saved fits.", MakeFitsCommand},
      {kKeep, "health", "Ask whether a server is serving.", MakeHealthCommand},
      {"Try it out", "simulate", "Make a table with known groups.", MakeSimulateCommand},
      {"For other programs", "render", "Make the JSON or the report of a result from Python.",
       MakeRenderCommand},
  };
  commands.insert(commands.end(), others.begin(), others.end());
  for (Subcommand& command : commands) {
    if (std::ranges::count(kQuestions, command.name) > 0) command.section = kAsk;
  }
  std::ranges::stable_partition(commands,
                                [](auto& each) { return std::string_view(each.section) == kAsk; });
  return commands;
}

std::string Overview() {
  Help help{.usage = "cotail COMMAND [OPTIONS]",
            .description =
                "Finds the groups of variables that become extreme together: rivers that "
                "flood together, assets that crash together, services that slow down "
                "together.",
            .examples = "cotail cluster rivers.csv\ncotail cluster --help\ncotail --version"};
  for (const Subcommand& command : Subcommands()) {
    help.entries.push_back({command.section, command.name, command.summary});
  }
  return RenderHelp(help);
}

// Adds where to find help to a usage error.
absl::Status WithHelp(const absl::Status& status, const std::string& command) {
  if (!IsUsageError(status)) return status;
  return UsageError(std::string(status.message()) + " (see `" + command + " --help`)");
}

absl::Status Dispatch(std::vector<std::string> arguments) {
  if (arguments.empty()) {
    return WithHelp(
        UsageError("give a command, such as cluster, groups, regions, probability or score"),
        "cotail");
  }
  if (arguments.size() == 2 && arguments[0] == "help") arguments = {arguments[1], "--help"};
  const std::string name = arguments.front();
  if (name == "--help" || name == "-h" || name == "help") return Print(Overview());
  if (name == "--version") return Print("cotail " COTAIL_VERSION "\n");
  std::vector<std::string> names;
  for (const Subcommand& command : Subcommands()) {
    if (name == command.name) {
      return WithHelp(ParseAndRun(*command.make(), std::move(arguments)), "cotail " + name);
    }
    names.emplace_back(command.name);
  }
  return WithHelp(UsageError(name.starts_with('-')
                                 ? "the command comes first, before " + name
                                 : "unknown command '" + name + "'" + DidYouMean(name, names)),
                  "cotail");
}

// The R package asks for these two words, and makes the classes of its conditions from them.
std::string KindsOf(const absl::Status& status) {
  if (std::getenv("COTAIL_ERROR_KINDS") == nullptr) return "";
  return "[" + absl::StatusCodeToString(status.code()) + " " + api::DetailsOf(status).reason + "] ";
}

int Main(std::vector<std::string> arguments) {
  SetUpProcess();
  absl::Status status;
  try {
    status = Dispatch(std::move(arguments));
  } catch (const std::bad_alloc&) {
    status = absl::ResourceExhaustedError("out of memory" + server::NoteOnAddressSpace());
  } catch (const std::exception& error) {
    status = absl::InternalError(error.what());
  }
  YieldToInterrupt();
  ClearProgress();
  if (status.ok()) return 0;
  if (IsClosedOutput(status)) {  // As `cotail ... | head` expects.
    std::signal(SIGPIPE, SIG_DFL);
    std::raise(SIGPIPE);
  }
  Complain(KindsOf(status) + std::string(status.message()));
  return IsUsageError(status) ? 2 : 1;
}

}  // namespace
}  // namespace cotail::cli

int main(int argc, char** argv) {
  cotail::server::FitProcessToAddressSpace();
  // Output is unbuffered, so nothing is lost by not waiting for libraries to wind down.
  std::_Exit(cotail::cli::Main({argv + 1, argv + argc}));
}
