#include "client/table/text/chunks.h"

#include <chrono>
#include <utility>

#include "client/table/limits.h"
#include "client/table/text/split.h"

namespace cotail::table {

void Chunks::Fill(std::size_t bytes, bool wait) {
  constexpr int kQuietMilliseconds = 20;
  if (ended_ || (!wait && !IsReady())) return;
  const std::size_t before = buffer_.size();
  buffer_.resize(before + bytes);
  std::size_t size = before;
  // A steady trickle must not hold rows back for longer than this.
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(200);
  do {
    const std::size_t count = source_->Read(&buffer_[size], buffer_.size() - size);
    size += count;
    ended_ = count == 0;
  } while (!ended_ && size < buffer_.size() &&
           source_->IsReady(std::chrono::steady_clock::now() < deadline ? kQuietMilliseconds : 0));
  buffer_.resize(size);

  if (ended_) {
    const std::size_t text = buffer_.find_last_not_of('\0') + 1;
    if (text == 0 || buffer_[text - 1] == '\n' || buffer_[text - 1] == '\r') {
      padding_ = size - text;
      buffer_.resize(text);
    }
  }
  if (ended_ && !buffer_.empty() && buffer_.back() != '\n') buffer_ += '\n';
  // A \r that comes last waits to see what follows it.
  for (std::size_t at = buffer_.find('\r', before == 0 ? 0 : before - 1);
       at < buffer_.size() - 1 && !buffer_.empty(); at = buffer_.find('\r', at + 1)) {
    if (buffer_[at + 1] != '\n') buffer_[at] = '\n';
  }
}

std::string Chunks::Take(char delimiter, bool wait) {
  constexpr std::size_t kChunkBytes = std::size_t{1} << 20U;
  if (buffer_.size() < kChunkBytes) Fill(kChunkBytes - buffer_.size(), false);
  std::size_t whole = 0;
  while ((whole = WholeRecords(buffer_, delimiter)) == 0) {
    if (ended_ || buffer_.size() > kMostLineBytes) return std::exchange(buffer_, {});
    if (!wait && !IsReady()) return {};
    Fill(kChunkBytes, true);
  }
  std::string chunk = std::exchange(buffer_, buffer_.substr(whole));
  chunk.resize(whole);
  return chunk;
}

}  // namespace cotail::table
