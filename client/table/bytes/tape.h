#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "client/table/bytes/source.h"

namespace cotail::table {

// Lets a pipe be read from its start more than once, by keeping what has come.
class Tape {
 public:
  explicit Tape(std::string path) : path_(std::move(path)) {}
  Tape(const Tape&) = delete;
  Tape& operator=(const Tape&) = delete;
  ~Tape() = default;

  // From the start. The tape must outlive the source.
  SourcePointer Play();
  // Keeps no more. Once more has come, only the source that took it can be read.
  void Stop() { recording_ = false; }

 private:
  class Head;

  std::string path_;
  SourcePointer pipe_;
  std::uint64_t taken_ = 0;
  std::string kept_;
  bool recording_ = true;
  bool ended_ = false;
};

}  // namespace cotail::table
