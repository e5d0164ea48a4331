#include "client/cli/analyses/records.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "client/cli/output/console.h"
#include "proto/api/status_macros.h"

namespace cotail::cli {
namespace {

// Twice what the longest kind and length need.
constexpr std::size_t kLongestRecordLine = 100;
// A record grows by this much at a time, so that a false length takes no memory.
constexpr std::size_t kRecordStepBytes = std::size_t{1} << 20;

absl::StatusOr<Record> ReadRecord(std::size_t number) {
  std::string line;
  int next = std::getchar();
  if (next == EOF) {
    return DamagedInput(fmt::format(R"(it stops where record {} or "end" should be)", number));
  }
  for (; next != '\n' && next != EOF && line.size() < kLongestRecordLine; next = std::getchar()) {
    line += static_cast<char>(next);
  }
  const std::pair<std::string, std::string> words = absl::StrSplit(line, absl::MaxSplits(' ', 1));
  std::size_t length = 0;
  if (next != '\n' || !absl::SimpleAtoi(words.second, &length)) {
    return DamagedInput(fmt::format("record {} does not start with its kind and length", number));
  }
  Record record{.kind = words.first};
  while (record.bytes.size() < length) {
    const std::size_t held = record.bytes.size();
    const std::size_t step = std::min(kRecordStepBytes, length - held);
    record.bytes.resize(held + step);
    if (const std::size_t got = std::fread(&record.bytes[held], 1, step, stdin); got < step) {
      return DamagedInput(
          fmt::format("record {} stops after {} of its {} bytes", number, held + got, length));
    }
  }
  return record;
}

}  // namespace

absl::StatusOr<std::vector<Record>> ReadRecords() {
  std::vector<Record> records;
  while (true) {
    COTAIL_ASSIGN_OR_RETURN(Record record, ReadRecord(records.size() + 1));
    if (record.kind == "end") return records;
    records.push_back(std::move(record));
  }
}

absl::Status PrintRecord(const std::string& kind, const std::string& bytes) {
  return Print(fmt::format("{} {}\n", kind, bytes.size()) + bytes);
}

absl::Status DamagedInput(std::string_view fault) {
  return absl::DataLossError(fmt::format("standard input is damaged: {}", fault));
}

}  // namespace cotail::cli
