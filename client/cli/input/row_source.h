#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/table/reader.h"
#include "client/table/repeated_times.h"
#include "cotail/client/uploader.h"
#include "cotail/v1/session.pb.h"

namespace cotail::cli {

// Reads files into the API's batches, telling the reader's notes and progress as it goes.
class RowSource {
 public:
  static absl::StatusOr<RowSource> Open(const std::vector<std::string>& paths,
                                        const table::ReadOptions& options,
                                        table::Tape* tape = nullptr);

  const std::vector<std::string>& columns() const { return reader_->columns(); }
  const table::Understanding& understanding() const { return reader_->understanding(); }
  // A request for a session that fits the table. Fails if it has a single column.
  absl::StatusOr<v1::CreateSessionRequest> SessionRequest(const std::string& name) const;
  // See table::Reader::Arrange.
  absl::Status Arrange(std::vector<std::string> names, table::OtherColumns others,
                       std::string owner);

  // Warns if the rows repeat times that `times` has seen in other files. It must outlive this.
  void CompareTimes(table::RepeatedTimes& times);

  // What Next() will return, without a word to the user. Null at the end.
  absl::StatusOr<const table::Batch*> Peek();
  // None at the end.
  absl::StatusOr<std::optional<v1::Batch>> Next();
  // Hands the remaining rows to the uploader, which sends one batch while the next is read.
  absl::Status SendAll(client::Uploader& uploader);

  // An error of the server in the command's terms, with a file and a line for its row.
  absl::Status Explain(const absl::Status& status) const;

  // Such as "rivers.csv" or "standard input".
  const std::string& name() const { return name_; }
  const std::vector<std::string>& notes() const { return notes_; }
  // Those since the last call. They are not told here, since they belong beside the result.
  std::vector<std::string> TakeWarnings();

 private:
  RowSource() = default;
  void CollectRemarks();

  std::unique_ptr<table::Reader> reader_;
  std::optional<table::Batch> peeked_;
  table::RepeatedTimes* times_ = nullptr;
  std::string name_;
  // Ends an error about the files.
  std::string pointer_;
  bool may_overlap_ = true;
  std::int64_t rows_ = 0;
  std::vector<std::string> notes_;
  std::vector<std::string> warnings_;
};

// Such as "a.csv and standard input".
std::string NameOfFiles(std::vector<std::string> paths);

// Each path by itself, unless they are to be joined.
std::vector<std::vector<std::string>> GroupByTable(const std::vector<std::string>& paths,
                                                   const table::ReadOptions& options);

// A usage error if standard input is named twice.
absl::Status CheckStandardInput(const std::vector<std::string>& paths);

}  // namespace cotail::cli
