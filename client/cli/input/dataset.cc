#include "client/cli/input/dataset.h"

#include <chrono>
#include <filesystem>

#include "client/cli/flags/command.h"
#include "client/cli/flags/option_flags.h"
#include "client/cli/output/advice.h"
#include "client/cli/output/console.h"
#include "client/cli/process/process.h"
#include "client/table/column_list.h"
#include "proto/api/status_macros.h"
#include "server/embedded.h"

namespace cotail::cli {
namespace {

// In case the command is killed before it can delete its session.
constexpr std::chrono::seconds kTemporaryLife = std::chrono::hours(6);

// It is quick, and works also after Ctrl-C or --timeout.
client::CallOptions CleanupCall() {
  return {.deadline = std::chrono::system_clock::now() + std::chrono::seconds(3)};
}

void NoteIfLeft(const std::string& what, const absl::Status& removal) {
  if (removal.ok() || absl::IsNotFound(removal) || absl::IsUnauthenticated(removal)) return;
  Note("Could not remove the " + what + ": " + std::string(removal.message()));
}

client::Client EmbeddedClient(const DatasetFlags& flags) {
  server::Limits limits = server::Limits::Widest();
  limits.memory_bytes = flags.memory_budget.value_or(limits.memory_bytes);
  limits.scratch_dir = flags.scratch_dir;
  limits.scratch_bytes = flags.scratch_limit;
  // Never destroyed: the end of the process frees its table sooner.
  static auto* const service = new server::Embedded(limits);
  using enum DatasetFlags::Use;
  if (flags.use != kRows) service->ExpectOneTable(/*only_ranks=*/flags.use == kRanksOnce);
  return client::Client::InProcess(service->channel());
}

}  // namespace

void DatasetFlags::DeclareRows(Flags& flags, const std::string& session_help) {
  flags.AddParsed("--session", "NAME", session_help, NameParser(&session));
  flags.Add("--last", "N", "Use only the last N rows.", &last_rows, AtLeast(1));
  AddTimeFlags(flags, &times);
  AddThreadsFlag(flags, &read.threads);
}

void DatasetFlags::DeclareRest(Flags& flags) {
  AddReadFlags(flags, &read);
  flags.Section("Memory, without --server");
  flags.AddParsed("--memory-budget", "SIZE",
                  "Such as 2GiB. What does not fit in it goes to scratch files. Default: 90% of "
                  "the machine's memory.",
                  SizeParser(&memory_budget, 1));
  flags.AddParsed("--scratch-dir", "DIR",
                  "Their folder. Default: TMPDIR or /var/tmp, if on a disk.",
                  [this](const std::string& text) {
                    std::error_code error;
                    return std::filesystem::is_directory(scratch_dir = text, error)
                               ? absl::OkStatus()
                               : absl::InvalidArgumentError("must be a folder");
                  });
  flags.AddParsed("--scratch-limit", "SIZE",
                  "The most that they may take; 0 for none. Default: half of what is free there.",
                  SizeParser(&scratch_limit, 0));
  server.Declare(flags,
                 "Do the work on this cotail-server. Default, or if empty: in this process. Files "
                 "go into a temporary session there.");
}

absl::Status DatasetFlags::Check(bool reads_more) const {
  if (files.empty() && session.empty()) {
    return UsageError("give a FILE, - for standard input, or --session NAME");
  }
  if (session.empty()) return CheckStandardInput(files);
  if (!files.empty()) {
    return UsageError("give files or --session, not both; `cotail append` adds files to a session");
  }
  if (!reads_more && (!read.every.empty() || !read.where.empty()))
    return UsageError("--every and --where are for files; give them to `cotail append`");
  return server.Require("--session");
}

void DatasetFlags::FollowTails(const v1::MarginOptions& margin) {
  const auto extreme = [](int tail) {
    using enum table::Summary;
    return tail == v1::TAIL_LOWER    ? kMin
           : tail == v1::TAIL_BOTH   ? kLargest
           : tail == v1::TAIL_EITHER ? kOutermost
                                     : kMax;
  };
  read.extreme = extreme(margin.tail());
  for (const std::string& text : margin.column_tails()) {
    if (const auto own = api::SplitPerColumn(text, *v1::Tail_descriptor()))
      read.column_extremes[own->first] = extreme(own->second);
  }
}

absl::Status Dataset::Connect() {
  LimitThreads(flags_.read.threads);
  if (flags_.server.is_remote()) {
    if (flags_.memory_budget || flags_.scratch_limit || !flags_.scratch_dir.empty()) {
      return UsageError(
          "a server has its own --memory-budget, --scratch-dir and --scratch-limit; "
          "give them to cotail-server");
    }
    COTAIL_ASSIGN_OR_RETURN(client_, flags_.server.Connect());
  } else {
    client_ = EmbeddedClient(flags_);
  }
  return absl::OkStatus();
}

absl::Status Dataset::Open() {
  COTAIL_RETURN_IF_ERROR(Connect());
  if (flags_.last_rows) snapshot_.set_last_rows(*flags_.last_rows);
  if (flags_.times.ByteSizeLong() > 0) *snapshot_.mutable_times() = flags_.times;
  return flags_.session.empty() ? UploadFiles() : FindSession();
}

absl::Status Dataset::UploadFiles() {
  COTAIL_ASSIGN_OR_RETURN(rows_, RowSource::Open(flags_.files, flags_.read));
  columns_ = rows_->columns();
  snapshot_.set_session(client::UniqueName("temporary-"));
  absl::StatusOr<v1::CreateSessionRequest> request = rows_->SessionRequest(session());
  warnings_ = rows_->TakeWarnings();
  if (!request.ok()) return request.status();

  if (flags_.server.is_remote()) {
    request->mutable_ttl()->set_seconds(kTemporaryLife.count());
    cleanup_.emplace([this] {
      NoteIfLeft("session " + session(), client_->DeleteSession(session(), CleanupCall()));
    });
  }
  COTAIL_ASSIGN_OR_RETURN(const v1::Session created, client_->CreateSession(*request, Call()));
  snapshot_.set_session_uid(created.uid());
  COTAIL_ASSIGN_OR_RETURN(client::Uploader uploader, client_->StartUpload(created, {}, Call()));
  COTAIL_RETURN_IF_ERROR(rows_->SendAll(uploader));
  for (std::string& warning : rows_->TakeWarnings()) warnings_.push_back(std::move(warning));
  return uploader.Finish();
}

absl::Status Dataset::FindSession() {
  COTAIL_ASSIGN_OR_RETURN(const v1::Session found, client_->GetSession(flags_.session, Call()));
  snapshot_.set_session(found.name());
  snapshot_.set_session_uid(found.uid());
  columns_.assign(found.columns().begin(), found.columns().end());
  if (flags_.read.columns.empty() && flags_.read.exclude.empty()) return absl::OkStatus();
  COTAIL_ASSIGN_OR_RETURN(columns_,
                          table::SelectColumns(flags_.read.columns, flags_.read.exclude, columns_));
  if (columns_.size() < flags_.fewest_columns) {
    return absl::FailedPreconditionError("--columns and --exclude must leave at least two columns");
  }
  snapshot_.mutable_columns()->Assign(columns_.begin(), columns_.end());
  return absl::OkStatus();
}

std::string Dataset::NameTemporaryFit() {
  std::string name = client::UniqueName("temporary-");
  if (flags_.session.empty()) return name;  // It goes with its session.
  cleanup_.emplace([this, name] {
    NoteIfLeft("fit " + name, client_->DeleteFit(session(), name, CleanupCall()));
  });
  return name;
}

std::vector<std::string> Dataset::notes() const {
  return rows_ ? rows_->notes() : std::vector<std::string>();
}

std::vector<std::string> Dataset::WarningsWith(const std::vector<std::string>& from_server) const {
  std::vector<std::string> warnings = warnings_;
  for (const std::string& warning : from_server) warnings.push_back(InFlagTerms(warning));
  return warnings;
}

absl::Status Dataset::Explain(const absl::Status& status) const {
  return flags_.server.Advise(rows_ ? rows_->Explain(status) : InFlagTerms(status));
}

}  // namespace cotail::cli
