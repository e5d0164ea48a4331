// Tries advice before it is given.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "client/table/bytes/source.h"
#include "client/table/failure.h"

namespace cotail::table {

// Reads the first part of the files again with each flag that a message offers, and adds those with
// which a table comes out. Of flags with the same wording, only the first that works is named. If a
// flag leads to another fault, the flags for that one are tried with it.
class Adviser : public std::enable_shared_from_this<Adviser> {
 public:
  Adviser(std::vector<std::string> paths, ReadOptions options);

  // As CatchFailure, with the advice that works.
  template <typename Work>
  auto Catch(Work work) -> decltype(work()) {
    try {
      return work();
    } catch (const Failure& failure) {
      return Word(failure);
    }
  }
  absl::Status Word(const Failure& failure);
  std::vector<Remark> Word(std::vector<Remark> remarks);

  // Keeps the first part of a pipe as it is read. In a trial, it plays that instead of `open()`.
  template <typename Opener>
  SourcePointer Open(const std::string& path, Opener open) {
    return CanReadAgain(path) ? open() : trying_ ? Play(path) : Record(path, open());
  }
  // Whether to read a file that has so many `before` it. A trial passes over most of a large
  // folder.
  bool Matters(const std::string& name, std::size_t before) const;
  // All of `text`, but in a trial its first part after `skipped` lines.
  SourcePointer Limit(SourcePointer text, std::int64_t skipped);

  // From now on a table counts only if it passes `test`, before its rows are read.
  void Expect(std::function<bool(Reader&)> test);

 private:
  struct Kept {
    std::string bytes;
    bool whole = false;
  };
  class Recorder;
  class Unkept;

  // What came of a trial.
  struct Outcome {
    bool works = false;
    std::vector<Advice> further;
    std::string fault;
  };

  std::string Advised(const std::string& seen, const std::vector<Advice>& offered);
  Outcome Try(const std::vector<Advice>& flags, const std::vector<Advice>& offered);
  absl::StatusOr<std::vector<Remark>> ReadFirstParts(ReadOptions options);
  SourcePointer Record(const std::string& path, SourcePointer pipe);
  SourcePointer Play(const std::string& path);

  std::vector<std::string> paths_;
  ReadOptions options_;
  std::function<bool(Reader&)> test_;
  std::map<std::string, Kept> pipes_;
  // By their flags. A thousand files give much the same advice.
  std::map<std::string, Outcome> outcomes_;
  std::size_t trials_ = 0;

  // Of the trial in progress: its message, the bytes for its next file, and the advice of its
  // failure.
  bool trying_ = false;
  std::string seen_;
  std::size_t part_bytes_ = 0;
  std::vector<Advice> further_;
};

}  // namespace cotail::table
