#include <fmt/format.h>

#include "absl/time/time.h"
#include "client/cli/flags/command.h"
#include "client/cli/flags/option_flags.h"
#include "client/cli/output/console.h"
#include "client/cli/output/json_writer.h"
#include "client/cli/output/layout.h"
#include "client/cli/sessions/catalog_command.h"
#include "proto/api/status_macros.h"

namespace cotail::cli {
namespace {

std::string SizeText(std::int64_t bytes) {
  if (bytes < 1000) return fmt::format("{} B", bytes);
  double size = static_cast<double>(bytes) / 1000;
  const char* prefix = "kMGTPE";
  for (; size >= 999.95; size /= 1000) ++prefix;
  return fmt::format("{:.1f} {}B", size, *prefix);
}

absl::Duration TimeToLive(const v1::Session& session) {
  return absl::Seconds(session.ttl().seconds()) + absl::Nanoseconds(session.ttl().nanos());
}

std::string ExpiryText(const v1::Session& session) {
  return session.has_ttl() ? TimeText(session.expire_time()) : "never";
}

JsonWriter& WriteSession(const v1::Session& session, JsonWriter& json) {
  return json.Field("name", session.name())
      .Field("uid", session.uid())
      .Field("row_count", session.row_count())
      .Field("first_row", session.first_row())
      .FieldIf(session.keep_rows() > 0, "keep_rows", session.keep_rows())
      .Field("by_label", session.by_label())
      .Field("column_count", session.column_count())
      .Field("size_bytes", session.size_bytes())
      .Field("held_bytes", session.held_bytes())
      .Field("fit_bytes", session.fit_bytes())
      .Field("create_time", TimeText(session.create_time()))
      .Field("update_time", TimeText(session.update_time()))
      .FieldIf(session.has_ttl(), "ttl_seconds", absl::ToDoubleSeconds(TimeToLive(session)))
      .FieldIf(session.has_ttl(), "expire_time", ExpiryText(session));
}

std::string RowsText(const v1::Session& session) {
  std::string text = session.by_label() ? "  Key       the rows' labels\n" : "";
  if (session.keep_rows() > 0)
    text += "  Keeps     the last " + Count(session.keep_rows(), "row") + "\n";
  if (session.first_row() > 0) text += "  Trimmed   " + Count(session.first_row(), "row") + "\n";
  if (session.fit_bytes() > 0) text += "  Fits      " + SizeText(session.fit_bytes()) + "\n";
  if (session.held_bytes() > 0) {
    text += "  Held      " + SizeText(session.held_bytes()) +
            " of old rows, until no fit or analysis needs them\n";
  }
  return text;
}

class SessionsCommand : public CatalogCommand {
 public:
  SessionsCommand() : CatalogCommand("session") {}

  void Declare(Flags& flags) override {
    flags.Describe(
        "Lists, shows, trims, updates or deletes the tables that a server keeps. Trimmed rows are "
        "gone for good, and so are a deleted session's rows and saved fits.",
        "cotail sessions list --server localhost:50051\n"
        "cotail sessions show rivers --server localhost:50051 --format json\n"
        "cotail sessions trim rivers --before 2000 --server localhost:50051\n"
        "cotail sessions update log --keep-rows 100000 --server localhost:50051\n"
        "cotail sessions delete rivers --server localhost:50051");
    DeclareActions(flags, {"trim", "update"});
    DeclareChanges(flags);
  }

 private:
  void DeclareChanges(Flags& flags) {
    flags.Section("For trim and update");
    flags.AddParsed("--keep-rows", "N",
                    "Drop all but the last N rows: with trim once, and with update now and after "
                    "every append. For update, all ends that.",
                    [this](const std::string& text) {
                      keep_all_ = text == "all";
                      return ParseValue(keep_all_ ? "0" : text, AtLeast(0), &keep_rows_);
                    });
    flags.AddParsed("--before", "TIME",
                    "For trim: drop the rows before this time, such as 2020-06.",
                    TimeParser(&before_));
    flags.AddParsed(
        "--ttl", "TIME",
        "For update: delete the session once it has gained no rows for this long, as in "
        "12h or 30d, or never.",
        [this](const std::string& text) {
          ttl_ = absl::InfiniteDuration();
          return text == "never" ? absl::OkStatus() : ParseTtl(text, &ttl_);
        });
    flags.AddParsed(
        "--add-column", "NAME",
        "For update: add a column, whose earlier cells are missing. Repeat it for more.",
        [this](const std::string& text) {
          added_columns_.push_back(text);
          return absl::OkStatus();
        });
  }

  absl::Status List() override {
    COTAIL_ASSIGN_OR_RETURN(const std::vector<v1::Session> sessions, client().ListSessions(call()));
    if (wants_json()) {
      JsonWriter json;
      json.BeginObject(JsonWriter::kLines).Key("sessions").BeginArray(JsonWriter::kLines);
      for (const v1::Session& session : sessions) WriteSession(session, json.BeginObject()).End();
      return json.End().End().Flush();
    }
    if (sessions.empty()) return Print("No sessions. `cotail append` makes one.\n");
    std::vector<std::vector<std::string>> rows{
        {"session", "rows", "columns", "size", "fits", "held", "updated", "expires"}};
    for (const v1::Session& session : sessions) {
      rows.push_back({session.name(), Thousands(session.row_count()),
                      Thousands(session.column_count()), SizeText(session.size_bytes()),
                      SizeText(session.fit_bytes()), SizeText(session.held_bytes()),
                      TimeText(session.update_time()), ExpiryText(session)});
    }
    return Print(Table(std::move(rows), "lrrrrrll"));
  }

  absl::Status Show(const std::string& name) override {
    COTAIL_ASSIGN_OR_RETURN(const v1::Session session, client().GetSession(name, call()));
    return Describe(session, std::nullopt, /*tells_trim=*/false);
  }

  absl::Status CheckFlags(const std::string& action) const override {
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

  absl::Status Change(const std::string& action, const std::string& name) override {
    if (action == "trim") return Trim(name);
    v1::UpdateSessionRequest request;
    request.set_name(name);
    if (keep_rows_) request.set_keep_rows(*keep_rows_);
    if (ttl_ == absl::InfiniteDuration()) {
      request.set_remove_ttl(true);
    } else if (ttl_) {
      request.mutable_ttl()->set_seconds(absl::ToInt64Seconds(*ttl_));
    }
    request.mutable_add_columns()->Assign(added_columns_.begin(), added_columns_.end());
    COTAIL_ASSIGN_OR_RETURN(const auto reply, client().UpdateSession(request, call()));
    return Describe(reply.session(), reply.trimmed_rows(), reply.trimmed_rows() > 0);
  }

  absl::Status Trim(const std::string& name) const {
    v1::TrimSessionRequest request;
    request.set_name(name);
    if (keep_rows_) request.set_keep_rows(*keep_rows_);
    if (!before_.empty()) request.set_before_time(before_);
    COTAIL_ASSIGN_OR_RETURN(const auto reply, client().TrimSession(request, call()));
    if (reply.earlier_rows_kept() > 0) {
      Warn(
          fmt::format("The session keeps {} from before {}, since rows go only from the front and "
                      "a later one stands before them. --from leaves them out of an analysis.",
                      Count(reply.earlier_rows_kept(), "row"), before_));
    }
    return Describe(reply.session(), reply.trimmed_rows(), /*tells_trim=*/true);
  }

  absl::Status Describe(const v1::Session& session, std::optional<std::int64_t> trimmed,
                        bool tells_trim) const {
    if (wants_json()) {
      JsonWriter json;
      WriteSession(session, json.BeginObject(JsonWriter::kLines));
      json.FieldIf(trimmed.has_value(), "trimmed_rows", trimmed.value_or(0));
      return json.Field("columns", session.columns()).End().Flush();
    }
    if (tells_trim)
      COTAIL_RETURN_IF_ERROR(Print("Dropped " + Count(trimmed.value_or(0), "row") + ".\n"));
    std::string expiry = ExpiryText(session);
    if (session.has_ttl()) {
      expiry += ", " + absl::FormatDuration(TimeToLive(session)) + " after the last new row";
    }
    return Print(fmt::format(
        "Session {}: {} of {} ({})\n  Created   {}\n  Updated   {}\n  Expires   {}\n{}{}",
        session.name(), Count(session.row_count(), "row"), Count(session.column_count(), "column"),
        SizeText(session.size_bytes()), TimeText(session.create_time()),
        TimeText(session.update_time()), expiry, RowsText(session),
        Grid({session.columns().begin(), session.columns().end()}, "  Columns   ")));
  }

  absl::Status Delete(const std::string& name) override {
    return client().DeleteSession(name, call());
  }

  std::optional<std::int64_t> keep_rows_;
  bool keep_all_ = false;
  std::string before_;
  std::optional<absl::Duration> ttl_;  // Infinite: never.
  std::vector<std::string> added_columns_;
};

}  // namespace

std::unique_ptr<Command> MakeSessionsCommand() { return std::make_unique<SessionsCommand>(); }

}  // namespace cotail::cli
