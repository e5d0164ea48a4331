#include "client/cli/sessions/catalog_command.h"

#include <fmt/format.h>

#include "absl/time/time.h"
#include "client/cli/output/console.h"
#include "client/cli/output/json_writer.h"
#include "proto/api/status_macros.h"

namespace cotail::cli {

void CatalogCommand::DeclareActions(Flags& flags, const std::vector<std::string>& changes) {
  std::vector<std::string> actions = {"list", "show"};
  actions.insert(actions.end(), changes.begin(), changes.end());
  const std::string help = fmt::format("list (default), {} or delete.",
                                       fmt::join(actions.begin() + 1, actions.end(), ", "));
  actions.emplace_back("delete");
  flags.AddWord("ACTION", actions, help, [this, actions](std::size_t n) { action_ = actions[n]; });
  flags.Arguments("NAME", fmt::format("The {0}, or for delete any number of {0}s.", noun_),
                  &names_);
  AddFormatFlag(flags, &format_);
  server_.Declare(flags, "The cotail-server to ask. Required.");
}

absl::Status CatalogCommand::Run() {
  COTAIL_RETURN_IF_ERROR(CheckNames());
  COTAIL_RETURN_IF_ERROR(CheckFlags(action_));
  COTAIL_RETURN_IF_ERROR(server_.Require("`cotail " + noun_ + "s`"));
  COTAIL_ASSIGN_OR_RETURN(client_, server_.Connect());
  if (action_ == "list") return server_.Advise(List());
  if (action_ == "show") return server_.Advise(Show(names_[0]));
  if (action_ == "delete") return server_.Advise(DeleteAll());
  return server_.Advise(Change(action_, names_[0]));
}

absl::Status CatalogCommand::CheckNames() const {
  if (action_ == "list" && !names_.empty()) return UsageError("list takes no name");
  if (action_ != "list" && action_ != "delete" && names_.size() != 1) {
    return UsageError(action_ + " needs the name of one " + noun_);
  }
  if (action_ == "delete" && names_.empty()) {
    return UsageError("delete needs the name of a " + noun_);
  }
  for (const std::string& name : names_) {
    const absl::Status status = CheckName(name);
    if (!status.ok()) {
      return UsageError(
          fmt::format("a {}'s name {}, not '{}'", noun_, std::string(status.message()), name));
    }
  }
  return absl::OkStatus();
}

absl::Status CatalogCommand::DeleteAll() {
  for (const std::string& name : names_) {
    COTAIL_RETURN_IF_ERROR(Delete(name));
    if (!wants_json()) COTAIL_RETURN_IF_ERROR(Print(fmt::format("Deleted {} {}.\n", noun_, name)));
  }
  if (!wants_json()) return absl::OkStatus();
  return JsonWriter().BeginObject().Field("deleted", names_).End().Flush();
}

std::string TimeText(const google::protobuf::Timestamp& time) {
  return absl::FormatTime("%Y-%m-%dT%H:%M:%SZ", absl::FromUnixSeconds(time.seconds()),
                          absl::UTCTimeZone());
}

}  // namespace cotail::cli
