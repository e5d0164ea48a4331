// Streams of bytes, and the layers that unpack and decode them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "client/table/reader.h"

namespace cotail::table {

// From now on, a read that waits for a pipe or a terminal fails with CANCELLED. Thread-safe.
void StopWaitingForInput();

// Failures are thrown, without the file's name.
class Source {
 public:
  Source() = default;
  Source(const Source&) = delete;
  Source& operator=(const Source&) = delete;
  virtual ~Source() = default;

  // Waits for at least one byte. Returns 0 at the end.
  virtual std::size_t Read(char* into, std::size_t size) = 0;
  // Whether Read would return within that many milliseconds.
  virtual bool IsReady(int /*milliseconds*/) { return true; }

  // The bytes that it has at least, if that is known without reading them.
  virtual std::uint64_t KnownSize() const { return 0; }

  // Appends until `text` has `size` bytes. Returns false if the end comes first.
  bool ReadUpTo(std::string& text, std::size_t size);
  // Appends the rest, within kMostHeldBytes.
  void ReadAll(std::string& text);
};

using SourcePointer = std::unique_ptr<Source>;

// "-" is standard input. What is read is added to `*counter`.
SourcePointer OpenFile(const std::string& path, std::uint64_t* counter);

// `head`, and then `rest`, which may be null.
SourcePointer Prepend(std::string head, SourcePointer rest);

// The first four bytes, which stay to be read.
std::string PeekAt(SourcePointer& source);

SourcePointer Gunzip(SourcePointer packed);

// UTF-8 from an encoding that iconv knows.
SourcePointer Decode(SourcePointer encoded, const std::string& encoding);

bool IsUtf8(std::string_view text);

// The text as UTF-8, without a byte-order mark. Unless `options` name its encoding, it is
// worked out from the first bytes.
SourcePointer AsUtf8(SourcePointer source, const ReadOptions& options,
                     std::vector<Remark>& remarks);

}  // namespace cotail::table
