#include <fmt/format.h>

#include "absl/time/time.h"
#include "client/cli/flags/command.h"
#include "client/cli/flags/option_flags.h"
#include "client/cli/flags/server_flags.h"
#include "client/cli/input/row_source.h"
#include "client/cli/output/console.h"
#include "client/cli/output/json_writer.h"
#include "client/cli/output/layout.h"
#include "client/cli/process/process.h"
#include "client/cli/sessions/table_upload.h"
#include "proto/api/status_macros.h"

namespace cotail::cli {
namespace {

class AppendCommand : public Command {
 public:
  void Declare(Flags& flags) override {
    flags.Describe(
        "Adds the rows of files to a session on a server, and creates the session if it is new. "
        "It is safe to run again: an interrupted upload is finished, a file that has grown adds "
        "only its new rows, and one that has changed is refused.",
        "cotail append 2023.csv 2024.csv --session rivers --server localhost:50051\n"
        "tail -n +1 -f log.csv | cotail append - --session log --server localhost:50051");
    flags.Section("Input");
    flags
        .Arguments("FILE",
                   "A table with the session's columns, in any order. - is standard input, whose "
                   "rows are sent as they come.",
                   &files_)
        .Required();
    flags.AddParsed("--session", "NAME", "The session to add to.", NameParser(&name_)).Required();
    flags.AddParsed("--ttl", "TIME",
                    "Have a new session deleted once it has gained no rows for this long, as in "
                    "90m, 12h or 30d. Default: never.",
                    [this](const std::string& text) { return ParseTtl(text, &ttl_); });
    flags.Switch("--by-label",
                 "Make the rows' labels the key of a new session: a known label is skipped if its "
                 "values are the same, and otherwise replaces its row.",
                 &by_label_);
    flags.Add("--writer", "NAME",
              "Recognize only rows that were appended under this name. A new name adds a table "
              "whole, even one that starts like an earlier one.",
              &writer_);
    AddThreadsFlag(flags, &read_.threads);
    flags.Section("Output");
    AddFormatFlag(flags, &format_);
    AddReadFlags(flags, &read_);
    server_.Declare(flags, "The cotail-server that keeps the session. Required.");
  }

  absl::Status Run() override {
    COTAIL_RETURN_IF_ERROR(server_.Require("`cotail append`"));
    COTAIL_RETURN_IF_ERROR(CheckStandardInput(files_));
    LimitThreads(read_.threads);
    COTAIL_ASSIGN_OR_RETURN(const client::Client client, server_.Connect());
    const Cleanup farewell([] {
      if (Interruption().cancelled()) Note("Interrupted. The same command will add what is left.");
    });
    read_.keep_empty = read_.live = true;
    read_.may_grow = !by_label_;
    read_.among_others = files_.size() > 1;
    table::RepeatedTimes earlier(std::make_shared<table::Adviser>(files_, read_));
    for (const std::vector<std::string>& paths : GroupByTable(files_, read_)) {
      const absl::Status status = AppendTable(client, paths, earlier);
      if (status.ok()) continue;
      if (appended_ > 0) {
        Note(
            fmt::format("Session {} keeps the {} appended so far. Running the command again will "
                        "not repeat them.",
                        name_, Count(appended_, "row")));
      }
      return server_.Advise(status);
    }
    return PrintSummary();
  }

 private:
  absl::Status AppendTable(const client::Client& client, const std::vector<std::string>& paths,
                           table::RepeatedTimes& earlier) {
    TableUpload upload(client, server_.Call(), paths, read_, writer_);
    if (session_.name().empty()) COTAIL_RETURN_IF_ERROR(FindOrCreateSession(client, upload));
    absl::Status status = upload.Send(session_, files_.size() > 1 ? &earlier : nullptr);
    if (const std::optional<client::UploadTotals>& totals = upload.totals()) {
      const auto [replaced, unchanged, outdated] = upload.known_rows();
      skipped_ += session_.by_label() ? unchanged : totals->held_rows - replaced;
      replaced_ += replaced;
      outdated_ += outdated;
      appended_ += totals->uploaded_rows;
      session_.set_row_count(totals->session_rows);
    }
    if (!client::IsChangedSource(status)) return status;
    const bool has_labels = upload.SessionRequest(name_, /*by_label=*/true).ok();
    return api::WithDetails(
        status, {},
        fmt::format("{} starts with the same row as a table appended before, but {}. None "
                    "of it was added. If it is another table, give a new --writer NAME; if "
                    "it corrects the old one, append it to a new session{}",
                    NameOfFiles(paths), std::string(status.message()),
                    has_labels ? ", where --by-label allows corrections" : ""));
  }

  absl::Status FindOrCreateSession(const client::Client& client, const TableUpload& upload) {
    absl::StatusOr<v1::Session> session = client.GetSession(name_, server_.Call());
    if (absl::IsNotFound(session.status())) {
      COTAIL_ASSIGN_OR_RETURN(v1::CreateSessionRequest request,
                              upload.SessionRequest(name_, by_label_));
      if (ttl_) request.mutable_ttl()->set_seconds(absl::ToInt64Seconds(*ttl_));
      session = client.CreateSession(request, server_.Call());
      is_new_ = session.ok();
      // Another writer was quicker.
      if (absl::IsAlreadyExists(session.status()))
        session = client.GetSession(name_, server_.Call());
    }
    COTAIL_ASSIGN_OR_RETURN(session_, std::move(session));
    if (by_label_ && !session_.by_label()) {
      return absl::FailedPreconditionError(
          fmt::format("session {} exists already, and was not made with --by-label. To change "
                      "that, append what "
                      "`cotail export` writes of it to a new session",
                      name_));
    }
    if (ttl_ && session_.ttl().seconds() != absl::ToInt64Seconds(*ttl_)) {
      Warn("Session " + name_ +
           " exists already, so --ttl does not apply to it. `cotail sessions update` sets one.");
    }
    return absl::OkStatus();
  }

  absl::Status PrintSummary() const {
    if (format_ == Format::kJson) {
      JsonWriter json;
      json.BeginObject().Field("session", name_).Field("appended_rows", appended_);
      json.Field("skipped_rows", skipped_);
      if (session_.by_label() || replaced_ > 0) json.Field("replaced_rows", replaced_);
      if (session_.by_label()) json.Field("outdated_rows", outdated_);
      return json.Field("row_count", session_.row_count()).End().Flush();
    }
    std::string known;
    if (session_.by_label()) {
      known = fmt::format(
          "Replaced {}, and skipped {} unchanged{}.\n", Count(replaced_, "row"),
          Thousands(skipped_),
          outdated_ > 0 ? " and " + Thousands(outdated_) + " older than those kept" : "");
    }
    return Print(fmt::format("Appended {} to {}session {}, which has {} of {}.\n{}",
                             Count(appended_, "row"), is_new_ ? "the new " : "", name_,
                             Count(session_.row_count(), "row"),
                             Count(session_.columns_size(), "column"), known));
  }

  std::vector<std::string> files_;
  std::string name_;
  std::optional<absl::Duration> ttl_;
  bool by_label_ = false;
  std::string writer_;
  Format format_ = Format::kText;
  table::ReadOptions read_;
  ServerFlags server_;

  v1::Session session_;
  bool is_new_ = false;
  std::int64_t appended_ = 0;
  std::int64_t skipped_ = 0;
  std::int64_t replaced_ = 0;
  std::int64_t outdated_ = 0;
};

}  // namespace

std::unique_ptr<Command> MakeAppendCommand() { return std::make_unique<AppendCommand>(); }

}  // namespace cotail::cli
