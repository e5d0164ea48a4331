#include "tests/client/table/reading.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <fstream>

#include "client/table/reader.h"

namespace cotail::table {
namespace {

absl::Status ReadInto(Reading& reading, const std::vector<std::string>& paths,
                      const ReadOptions& options) {
  const auto opened = Reader::Open(paths, options);
  if (!opened.ok()) return opened.status();
  Reader& reader = **opened;
  const std::size_t width = reader.columns().size();
  for (const std::string& name : reader.columns())
    reading.table += (reading.table.empty() ? "" : ",") + name;
  for (std::int64_t rows = 0;;) {
    const auto next = reader.Next();
    for (const Remark& remark : reader.TakeRemarks())
      reading.remarks += (remark.warning ? "warning: " : "") + remark.text + "\n";
    if (!next.ok() || !*next) return next.status();
    const Batch& batch = **next;
    for (std::size_t n = 0; n < batch.rows * width; ++n) {
      double value = 0;
      std::memcpy(&value, &batch.values[n * sizeof(value)], sizeof(value));
      reading.table += n % width > 0          ? ","
                       : batch.labels.empty() ? "|"
                                              : "|" + batch.labels[n / width] + ":";
      reading.table += fmt::format("{}", value);
    }
    rows += static_cast<std::int64_t>(batch.rows);
    reading.last_place = reader.Locate(rows - 1);
  }
}

}  // namespace

Reading ReadFiles(const std::vector<std::string>& contents, const ReadOptions& options) {
  const auto folder =
      std::filesystem::temp_directory_path() / fmt::format("cotail-table-{}", getpid());
  std::filesystem::create_directory(folder);
  std::vector<std::string> paths;
  for (const std::string& content : contents) {
    paths.push_back(folder / fmt::format("{}.csv", paths.size() + 1));
    std::ofstream(paths.back(), std::ios::binary) << content;
  }
  Reading reading;
  reading.error = std::string(ReadInto(reading, paths, options).message());
  std::filesystem::remove_all(folder);
  return reading;
}

}  // namespace cotail::table
