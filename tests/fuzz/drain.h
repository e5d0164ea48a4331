// Reads bytes as a table to its end, and aborts if a promise of the reader is broken.
#pragma once

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <set>
#include <string>
#include <vector>

#include "client/table/bytes/source.h"
#include "client/table/inspection.h"

namespace cotail::table {

inline void Require(bool holds) {
  if (!holds) std::abort();
}

inline absl::Status ReadToEnd(const std::vector<std::string>& paths, const ReadOptions& options) {
  const auto reader = Reader::Open(paths, options);
  if (!reader.ok()) return reader.status();
  const std::vector<std::string>& columns = (*reader)->columns();
  Require(!columns.empty() && std::set(columns.begin(), columns.end()).size() == columns.size());
  for (const std::string& name : columns) Require(!name.empty() && IsUtf8(name));
  while (true) {
    const auto next = (*reader)->Next();
    for (const Remark& remark : (*reader)->TakeRemarks()) Require(remark.advice.empty());  // Tried.
    if (!next.ok() || !next->has_value()) return next.status();
    const Batch& rows = next->value();
    Require(rows.rows > 0 && rows.values.size() == rows.rows * columns.size() * sizeof(double));
    Require(rows.labels.empty() || rows.labels.size() == rows.rows);
    for (const std::string& label : rows.labels) Require(IsUtf8(label));
    for (std::size_t at = 0; at < rows.values.size(); at += sizeof(double)) {
      double value = 0;
      std::memcpy(&value, &rows.values[at], sizeof(value));
      Require(!std::isinf(value));
    }
  }
}

// The bytes are given as that many files. One time in eight they are also inspected.
inline void Drain(const std::string& bytes, ReadOptions options, std::size_t files = 1) {
  options.threads = 1;
  const int file = memfd_create("input", 0);
  Require(write(file, bytes.data(), bytes.size()) == std::ssize(bytes));
  const std::vector paths(files, "/proc/self/fd/" + std::to_string(file));
  const absl::Status status = ReadToEnd(paths, options);
  Require(status.ok() || !status.message().empty());
  if (bytes.size() % 8 == 0) Require(Inspect(paths, options).status == status);
  close(file);
}

// Advice is then tried on what was kept of it.
inline void DrainPipe(const std::string& bytes, ReadOptions options) {
  options.threads = 1;
  std::array<int, 2> ends{};
  Require(pipe2(ends.data(), O_NONBLOCK) == 0);
  Require(write(ends[1], bytes.data(), bytes.size()) >= 0);  // As much as it holds.
  close(ends[1]);
  const absl::Status status = ReadToEnd({"/proc/self/fd/" + std::to_string(ends[0])}, options);
  Require(status.ok() || !status.message().empty());
  close(ends[0]);
}

}  // namespace cotail::table
