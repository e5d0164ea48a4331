#pragma once

// Reads tables as people save them: delimited text, gzip, zip, .xlsx, .npy and NetCDF.
// docs/files.md has the rules.

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "client/table/read_options.h"

namespace cotail::table {

// At least one whole row.
struct Batch {
  std::size_t rows = 0;
  // Little-endian doubles, row after row. NaN is a missing cell; none is infinite.
  std::string values;
  // One for each row, or none. Valid UTF-8.
  std::vector<std::string> labels;
};

// A flag that may help. It is named only if a table comes out with it: see adviser.h.
struct Advice {
  // Goes on from the message. {} stands for the flag and its value.
  std::string wording;
  std::string flag;
  std::string value;
};

// Something guessed or skipped, or with `warning`, something that may spoil the result.
struct Remark {
  bool warning = false;
  std::string text;
  std::vector<Advice> advice;
};

// In degrees east and north.
struct Place {
  double longitude = 0;
  double latitude = 0;
};

// What was made of the first file's top.
struct Understanding {
  struct Column {
    std::string name;
    // "variable", "label", or what kind of column was set aside.
    std::string role;
    std::string why;
    std::optional<std::size_t> variable;  // Its position among them.
    std::optional<Place> place;
    std::string measure;  // If the file says: "tas" in "K".
  };

  std::string format;
  std::int64_t header_line = 0;  // 0 if there is none.
  std::vector<Column> columns;
  // Whether the labels are times.
  bool has_times = false;
  // Whether they may differ from what the file holds.
  bool rewrites_times = false;
};

class Tape;

// False for a pipe.
bool CanReadAgain(const std::string& path);

// What to do with variables that were not asked for.
enum class OtherColumns { kRefuse, kIgnore };

// Streams the rows of one or more files as one table. Errors are INVALID_ARGUMENT for bad content,
// and NOT_FOUND or the like for a file that cannot be read; each names the file and the place.
// Messages quote the file's text, so pass them through Printable(). Not thread-safe.
class Reader {
 public:
  // Reads as far as the first file's first rows. "-" is standard input. Later files must have the
  // first one's variables, in any order. A `tape` is read in place of the one path, and must
  // outlive the reader.
  static absl::StatusOr<std::unique_ptr<Reader>> Open(std::vector<std::string> paths,
                                                      ReadOptions options, Tape* tape = nullptr);
  ~Reader();

  // The variables: distinct, not empty, valid UTF-8. There is at least one.
  const std::vector<std::string>& columns() const;

  const Understanding& understanding() const;

  // Makes `names` the variables, in that order, as a session or a fit needs. A file without a
  // header is matched by position. `owner` is for messages: "session 'rivers'". Call before Next().
  absl::Status Arrange(std::vector<std::string> names, OtherColumns others, std::string owner);

  // The error for a table that has too few variables for an analysis. It goes on from `seen`.
  absl::Status RefuseOneColumn(const std::string& seen);

  // The next rows, about 1 MB, or none at the end. The batches of a file do not depend on the
  // number of threads. On a pipe that has gone quiet, it returns the rows that have come so far.
  // All rows above a bad line are returned before its error. A table without rows is an error.
  absl::StatusOr<std::optional<Batch>> Next();

  // The remarks made since the last call. Some come only at the end of a file, so ask after each
  // Next(), the last included.
  std::vector<Remark> TakeRemarks();

  // Where a row that Next() has returned came from, counting rows from 0: "flow.csv, line 12".
  std::string Locate(std::int64_t row) const;

  // Progress through the files as they are stored. The total is unknown with a pipe.
  std::uint64_t bytes_read() const;
  std::optional<std::uint64_t> total_bytes() const;

 private:
  struct State;
  explicit Reader(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace cotail::table
