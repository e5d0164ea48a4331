#include "client/cli/sessions/session_changes.h"

#include <fmt/format.h>

#include "client/cli/flags/command.h"
#include "client/cli/flags/option_flags.h"
#include "client/cli/output/console.h"
#include "client/cli/output/layout.h"
#include "proto/api/status_macros.h"

namespace cotail::cli {

absl::Status ParseTtl(const std::string& text, std::optional<absl::Duration>* ttl) {
  if (ParseValue(text, AtLeast(1).AtMost(36500.0 * 86400), ttl).ok()) return absl::OkStatus();
  return absl::InvalidArgumentError("must be a time from 1s to 36500d, such as 90m, 12h or 30d");
}

void SessionChanges::Declare(Flags& flags) {
  flags.Section("For trim and update");
  flags.AddParsed("--keep-rows", "N",
                  "Drop all but the last N rows: with trim once, and with update now and after "
                  "every append. For update, all ends that.",
                  [this](const std::string& text) {
                    keep_all_ = text == "all";
                    return ParseValue(keep_all_ ? "0" : text, AtLeast(0), &keep_rows_);
                  });
  flags.AddParsed("--before", "TIME", "For trim: drop the rows before this time, such as 2020-06.",
                  TimeParser(&before_));
  flags.AddParsed("--ttl", "TIME",
                  "For update: delete the session once it has gained no rows for this long, as in "
                  "12h or 30d, or never.",
                  [this](const std::string& text) {
                    ttl_ = absl::InfiniteDuration();
                    return text == "never" ? absl::OkStatus() : ParseTtl(text, &ttl_);
                  });
  flags.AddParsed("--add-column", "NAME",
                  "For update: add a column, whose earlier cells are missing. Repeat it for more.",
                  [this](const std::string& text) {
                    added_columns_.push_back(text);
                    return absl::OkStatus();
                  });
}

absl::Status SessionChanges::Check(const std::string& action) const {
  const bool updates = ttl_ || keep_all_ || !added_columns_.empty();
  if (updates && action != "update") {
    return UsageError("--ttl, --add-column and --keep-rows all are for update");
  }
  if (!before_.empty() && action != "trim") return UsageError("--before is for trim");
  if (action == "trim") {
    if (keep_rows_.has_value() == before_.empty()) return absl::OkStatus();
    return UsageError("trim needs either --keep-rows or --before");
  }
  if (action != "update") {
    return keep_rows_ ? UsageError("--keep-rows is for trim and update") : absl::OkStatus();
  }
  if (keep_rows_ == 0 && !keep_all_) {
    return UsageError("for update, --keep-rows must be at least 1, or all");
  }
  if (updates || keep_rows_) return absl::OkStatus();
  return UsageError("update needs --keep-rows, --ttl or --add-column");
}

absl::StatusOr<SessionChanges::Outcome> SessionChanges::Apply(
    const std::string& action, const client::Client& client, const std::string& name,
    const client::CallOptions& call) const {
  if (action == "trim") return Trim(client, name, call);
  v1::UpdateSessionRequest request;
  request.set_name(name);
  if (keep_rows_) request.set_keep_rows(*keep_rows_);
  if (ttl_ == absl::InfiniteDuration()) {
    request.set_remove_ttl(true);
  } else if (ttl_) {
    request.mutable_ttl()->set_seconds(absl::ToInt64Seconds(*ttl_));
  }
  request.mutable_add_columns()->Assign(added_columns_.begin(), added_columns_.end());
  COTAIL_ASSIGN_OR_RETURN(const auto reply, client.UpdateSession(request, call));
  return Outcome{reply.session(), reply.trimmed_rows()};
}

absl::StatusOr<SessionChanges::Outcome> SessionChanges::Trim(
    const client::Client& client, const std::string& name, const client::CallOptions& call) const {
  v1::TrimSessionRequest request;
  request.set_name(name);
  if (keep_rows_) request.set_keep_rows(*keep_rows_);
  if (!before_.empty()) request.set_before_time(before_);
  COTAIL_ASSIGN_OR_RETURN(const auto reply, client.TrimSession(request, call));
  if (reply.earlier_rows_kept() > 0) {
    Warn(
        fmt::format("The session keeps {} from before {}, since rows go only from the front and "
                    "a later one stands before them. --from leaves them out of an analysis.",
                    Count(reply.earlier_rows_kept(), "row"), before_));
  }
  return Outcome{reply.session(), reply.trimmed_rows()};
}

}  // namespace cotail::cli
