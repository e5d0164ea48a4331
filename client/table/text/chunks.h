#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>

#include "client/table/bytes/source.h"

namespace cotail::table {

// Cuts a stream of UTF-8 into pieces of whole records. A lone \r becomes \n, and the last
// line gains its end if it has none.
class Chunks {
 public:
  explicit Chunks(SourcePointer source) : source_(std::move(source)) {}

  // The text not yet taken. Its last line may be incomplete, unless ended().
  std::string_view buffered() const { return buffer_; }
  bool ended() const { return ended_; }
  void Drop(std::size_t bytes) { buffer_.erase(0, bytes); }

  // Makes `text`, which was taken last, the start of what is not.
  void PutBack(const std::string& text) { buffer_.insert(0, text); }
  // The nulls that followed the last line, as a logger leaves them, and were dropped.
  std::size_t padding() const { return padding_; }

  // Reads about `bytes` more, or less if the source falls quiet. Unless `wait`, that may be
  // nothing.
  void Fill(std::size_t bytes, bool wait);
  // Whether more text, or the end, comes at once.
  bool IsReady() { return ended_ || source_->IsReady(0); }

  // About a megabyte. Empty at the end, or if no record is at hand and not `wait`. A record
  // above the limit is cut there, so that whoever splits it can name its line.
  std::string Take(char delimiter, bool wait);

 private:
  SourcePointer source_;
  std::string buffer_;
  bool ended_ = false;
  std::size_t padding_ = 0;
};

}  // namespace cotail::table
