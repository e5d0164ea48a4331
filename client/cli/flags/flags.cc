// The one file that includes CLI11.

#include "client/cli/flags/flags.h"

#include <fmt/format.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>

#include "absl/strings/numbers.h"
#include "client/cli/flags/command.h"
#include "client/cli/flags/option_flags.h"
#include "client/cli/output/console.h"
#include "client/cli/output/layout.h"

namespace cotail::cli {
namespace {

Help DescribeApp(const CLI::App& app) {
  Help help{.usage = app.get_name(), .description = app.get_description()};
  help.examples = app.get_footer();
  for (const CLI::Option* option : app.get_options()) {
    if (option == app.get_help_ptr()) continue;
    std::string term = option->get_name(/*positional=*/true);
    std::string meaning = option->get_description();
    if (option->get_positional()) {
      if (option->get_allow_extra_args()) term += "...";
      help.usage += option->get_required() ? " " + term : " [" + term + "]";
    } else {
      std::vector<std::string> names;
      for (const std::string& name : option->get_snames()) names.push_back("-" + name);
      for (const std::string& name : option->get_lnames()) names.push_back("--" + name);
      term = fmt::format("{}", fmt::join(names, ", "));
      if (!option->get_option_text().empty()) term += " " + option->get_option_text();
      if (option->get_required()) help.usage += " " + term;
    }
    if (!option->get_envname().empty()) meaning += " [" + option->get_envname() + "]";
    help.entries.push_back({option->get_group(), term, meaning});
  }
  help.usage += " [OPTIONS]";
  return help;
}

absl::Status RefuseLeftovers(const CLI::App& app) {
  for (const std::string& argument : app.remaining()) {
    if (argument == "--") continue;
    if (!argument.starts_with('-')) return UsageError("unexpected argument '" + argument + "'");
    std::vector<std::string> known;
    for (const CLI::Option* option : app.get_options()) known.push_back(option->get_name());
    const std::string name = argument.substr(0, argument.find('='));
    return UsageError("unknown option " + name + DidYouMean(name, known));
  }
  return absl::OkStatus();
}

}  // namespace

Flags::Parser SizeParser(std::optional<std::size_t>* size, std::size_t least) {
  return [=](std::string text) {
    absl::Status bad =
        absl::InvalidArgumentError("must be a whole number of bytes or of a unit, as in 512MiB");
    if (text.find('-') != std::string::npos) return bad;
    try {
      CLI::AsSizeValue(/*kb_is_1000=*/true)(text);
    } catch (const CLI::ValidationError&) {
      return bad;
    }
    return absl::SimpleAtoi(text, &size->emplace()) && **size >= least ? absl::OkStatus() : bad;
  };
}

Flag Flag::Required() { return Flag(option_->required()); }
Flag Flag::Environment(const std::string& variable) { return Flag(option_->envname(variable)); }
Flag Flag::Excludes(const std::string& name) { return Flag(option_->excludes(name)); }
Flag Flag::Needs(const std::string& name) { return Flag(option_->needs(name)); }

void Flags::Describe(const std::string& description, const std::string& examples) {
  app_.description(description)->footer(examples);
}

Flag Flags::Switch(const std::string& names, const std::string& help, bool* value) {
  return Flag(app_.add_flag(names, *value, help)->group(section_));
}

Flag Flags::Switch(const std::string& names, const std::string& help, std::function<void()> set) {
  return Flag(app_.add_flag_callback(names, std::move(set), help)->group(section_));
}

Flag Flags::Arguments(const std::string& name, const std::string& help,
                      std::vector<std::string>* values) {
  const CLI::callback_t take = [values](const CLI::results_t& texts) {
    *values = texts;
    return true;
  };
  return Flag(app_.add_option(name, take, help)
                  ->expected(-1)
                  ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)
                  ->group(section_));
}

Flag Flags::AddParsed(const std::string& names, const std::string& value_name,
                      const std::string& help, Parser parse) {
  const CLI::callback_t take = [name = names.substr(names.rfind(',') + 1),
                                parse = std::move(parse)](const CLI::results_t& texts) {
    for (const std::string& text : texts) {
      // CLI11 takes the next flag for the value that was forgotten.
      if (text.starts_with("--")) throw CLI::ValidationError(name + " needs a value");
      const absl::Status status = parse(text);
      if (status.ok()) continue;
      const std::string rule(status.message());
      throw CLI::ValidationError(!rule.starts_with("must ") ? fmt::format("{}: {}", name, rule)
                                 : text.empty()             ? fmt::format("{} {}", name, rule)
                                                : fmt::format("{} {}, not '{}'", name, rule, text));
    }
    return true;
  };
  return Flag(app_.add_option(names, take, help)
                  ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)
                  ->option_text(value_name)
                  ->type_name("value")
                  ->group(section_));
}

Flag Flags::AddWord(const std::string& names, const std::vector<std::string>& words,
                    const std::string& help, std::function<void(std::size_t index)> choose) {
  return AddParsed(names, fmt::format("{}", fmt::join(words, "|")), help,
                   [words, choose = std::move(choose)](const std::string& text) {
                     const auto word = std::ranges::find(words, text);
                     if (word == words.end()) {
                       return absl::InvalidArgumentError("must be " + Enumerate(words, "or"));
                     }
                     choose(word - words.begin());
                     return absl::OkStatus();
                   });
}

absl::Status ParseAndRun(Command& command, std::vector<std::string> arguments) {
  CLI::App app("", "cotail " + arguments.front());
  app.allow_extras();
  Flags flags(app, arguments);
  command.Declare(flags);
  arguments.erase(arguments.begin());

  // Asking for help wins over whatever else is wrong with the line.
  const auto options_end = std::ranges::find(arguments, "--");
  if (std::any_of(arguments.begin(), options_end,
                  [](const std::string& word) { return word == "--help" || word == "-h"; })) {
    return Print(RenderHelp(DescribeApp(app)));
  }

  absl::Status misuse;
  try {
    std::ranges::reverse(arguments);
    app.parse(arguments);
  } catch (const CLI::ParseError& error) {
    misuse = UsageError(error.what());
  }
  absl::Status status = RefuseLeftovers(app);
  status.Update(misuse);
  return status.ok() ? command.Run() : status;
}

}  // namespace cotail::cli
