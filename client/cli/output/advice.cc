#include "client/cli/output/advice.h"

#include <map>

#include "absl/strings/ascii.h"
#include "proto/api/analyses.h"
#include "proto/api/wire_errors.h"

namespace cotail::cli {
namespace {

// By an option's name, and by its field's. The name of an analysis stands for its command.
std::map<std::string, std::string> KnownFlags() {
  std::map<std::string, std::string> flags = {
      {"exclude", "--exclude"},   {"label", "--label"},
      {"last_rows", "--last"},    {"replace_fit", "--replace-fit"},
      {"save_fit", "--save-fit"}, {"threads", "--threads"},
      {"from_time", "--from"},    {"to_time", "--to"},
      {"months", "--months"},     {"above", "--above"},
      {"at_least", "--at-least"}, {"given", "--given"},
      {"columns", "--columns"},   {"return_period", "--return-period"}};
  for (const api::Rpc* rpc : api::Analyses()) {
    const std::string name = absl::AsciiStrToLower(rpc->name());
    flags[name] = "`cotail " + name + "`";
    const api::Field* options = rpc->input_type()->FindFieldByName("options");
    for (const api::Option& option : api::OptionsOf(*options->message_type())) {
      flags[option.about.name()] = flags[option.field_name()] = option.about.flag();
    }
  }
  return flags;
}

std::optional<std::string> SpellFlag(const std::string& name, const std::string& value) {
  static const auto flags = KnownFlags();
  const auto found = flags.find(name);
  if (found == flags.end()) return std::nullopt;
  return value.empty() ? found->second : found->second + " " + value;
}

}  // namespace

std::string InFlagTerms(const std::string& warning) {
  return api::SpellOptions(warning, SpellFlag);
}

absl::Status InFlagTerms(const absl::Status& status, const std::string& row) {
  const api::ErrorDetails details = api::DetailsOf(status);
  if (details.fault.empty()) return status;
  return api::WithDetails(status, {}, api::WordError(details, SpellFlag, row));
}

}  // namespace cotail::cli
