#include "client/cli/sessions/catalog_command.h"

#include <fmt/format.h>

#include "absl/time/time.h"
#include "api/status_macros.h"
#include "client/cli/output/console.h"
#include "client/cli/output/json_writer.h"

namespace cotail::cli {

void CatalogCommand::DeclareActions(Flags& flags) {
  flags.Choice("ACTION",
               {{"list", Action::kList}, {"show", Action::kShow}, {"delete", Action::kDelete}},
               "list (default), show or delete.", &action_);
  flags.Arguments("NAME", fmt::format("The {0} to show, or the {0}s to delete.", noun_), &names_);
  AddFormatFlag(flags, &format_);
  server_.Declare(flags, "The cotail-server to ask. Required.");
}

absl::Status CatalogCommand::Run() {
  COTAIL_RETURN_IF_ERROR(CheckNames());
  COTAIL_RETURN_IF_ERROR(server_.Require("`cotail " + noun_ + "s`"));
  COTAIL_ASSIGN_OR_RETURN(const client::Client client, server_.Connect());
  if (action_ == Action::kList) return server_.Advise(List(client, server_.Call()));
  if (action_ == Action::kShow) return server_.Advise(Show(client, names_[0], server_.Call()));
  return server_.Advise(DeleteAll(client));
}

absl::Status CatalogCommand::CheckNames() const {
  if (action_ == Action::kList && !names_.empty()) return UsageError("list takes no name");
  if (action_ == Action::kShow && names_.size() != 1) {
    return UsageError("show needs the name of one " + noun_);
  }
  if (action_ == Action::kDelete && names_.empty()) {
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

absl::Status CatalogCommand::DeleteAll(const client::Client& client) {
  for (const std::string& name : names_) {
    COTAIL_RETURN_IF_ERROR(Delete(client, name, server_.Call()));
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
