#pragma once

// What an analysis reads: files, which go into a temporary session, or a session on a server.

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "client/cli/flags/flags.h"
#include "client/cli/flags/server_flags.h"
#include "client/cli/input/row_source.h"
#include "client/cli/process/process.h"
#include "cotail/client/client.h"

namespace cotail::cli {

struct DatasetFlags {
  // --session, with that help, --last and the times. The command declares `files` itself.
  void DeclareRows(Flags& flags, const std::string& session_help);
  // The sections on columns, on reading files and on the server.
  void DeclareRest(Flags& flags);
  // The rules between these flags. `reads_more` if the command has further files to read.
  absl::Status Check(bool reads_more = false) const;
  // Has --every take each column's most extreme value for its tail.
  void FollowTails(const v1::MarginOptions& margin);

  std::vector<std::string> files;
  std::string session;
  std::optional<std::int64_t> last_rows;
  v1::Times times;
  std::size_t fewest_columns = 2;
  table::ReadOptions read;  // Its `threads` bound the analysis too.
  ServerFlags server;
  // For work in this process.
  std::optional<std::size_t> memory_budget;
  std::string scratch_dir;
  std::optional<std::size_t> scratch_limit;
  // What will be asked of the table. The less, the less memory it takes.
  enum class Use { kRows, kAnalyses, kRanksOnce };
  Use use = Use::kRows;
};

class Dataset {
 public:
  explicit Dataset(const DatasetFlags& flags) : flags_(flags) {}

  // Reaches the server or starts one in this process, and uploads the files.
  absl::Status Open();
  // Only the first of those, for work that needs no table.
  absl::Status Connect();
  // For one fit of the session, which is deleted when the command ends.
  std::string NameTemporaryFit();

  const client::Client& client() const { return *client_; }
  client::CallOptions Call() const { return flags_.server.Call(); }
  const std::string& session() const { return snapshot_.session(); }

  const v1::Snapshot& snapshot() const { return snapshot_; }
  // A request for these rows and columns.
  template <typename Request>
  Request WithSnapshot(Request request) const {
    *request.mutable_snapshot() = snapshot_;
    request.set_threads(flags_.read.threads);
    return request;
  }

  // Such as "rivers.csv" or "session rivers".
  std::string source() const { return rows_ ? rows_->name() : "session " + flags_.session; }
  const std::vector<std::string>& columns() const { return columns_; }
  // What the files say of their columns. Null for a session.
  const table::Understanding* understanding() const {
    return rows_ ? &rows_->understanding() : nullptr;
  }
  std::vector<std::string> notes() const;
  // The reader's warnings, then the server's in the command's terms.
  std::vector<std::string> WarningsWith(const std::vector<std::string>& from_server) const;
  // An error in the command's terms.
  absl::Status Explain(const absl::Status& status) const;

 private:
  absl::Status UploadFiles();
  absl::Status FindSession();

  const DatasetFlags& flags_;
  std::optional<client::Client> client_;
  std::optional<RowSource> rows_;
  v1::Snapshot snapshot_;
  std::vector<std::string> columns_;
  std::vector<std::string> warnings_;
  std::optional<Cleanup> cleanup_;
};

}  // namespace cotail::cli
