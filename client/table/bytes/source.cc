#include "client/table/bytes/source.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstring>
#include <utility>

#include "client/table/failure.h"
#include "client/table/limits.h"

namespace cotail::table {
namespace {

std::atomic<bool> input_is_unwanted = false;

[[noreturn]] void FailWithErrno() {
  const auto code =
      errno == ENOENT ? absl::StatusCode::kNotFound : absl::StatusCode::kFailedPrecondition;
  throw Failure{absl::Status(code, std::strerror(errno))};
}

class FileSource final : public Source {
 public:
  FileSource(const std::string& path, std::uint64_t* counter)
      : descriptor_(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC)),
        counter_(counter) {
    if (descriptor_ < 0) FailWithErrno();
  }
  ~FileSource() override { close(descriptor_); }

  std::size_t Read(char* into, std::size_t size) override {
    while (true) {
      while (!IsReady(/*milliseconds=*/200)) {
        if (input_is_unwanted) throw Failure{absl::CancelledError("no more of it is wanted")};
      }
      const ssize_t count = read(descriptor_, into, size);
      if (count >= 0) {
        *counter_ += count;
        return count;
      }
      if (errno != EINTR && errno != EAGAIN) FailWithErrno();
    }
  }

  bool IsReady(int milliseconds) override {
    pollfd wanted{descriptor_, POLLIN, 0};
    return poll(&wanted, 1, milliseconds) > 0;
  }

  std::uint64_t KnownSize() const override {
    struct stat status {};
    return fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode) ? status.st_size : 0;
  }

 private:
  int descriptor_;
  std::uint64_t* counter_;
};

class PrependedSource final : public Source {
 public:
  PrependedSource(std::string head, SourcePointer rest)
      : head_(std::move(head)), rest_(std::move(rest)) {}

  std::size_t Read(char* into, std::size_t size) override {
    if (used_ == head_.size()) return rest_ ? rest_->Read(into, size) : 0;
    const std::size_t count = head_.copy(into, size, used_);
    used_ += count;
    return count;
  }

  bool IsReady(int milliseconds) override {
    return used_ < head_.size() || !rest_ || rest_->IsReady(milliseconds);
  }

  std::uint64_t KnownSize() const override { return rest_ ? rest_->KnownSize() : 0; }

 private:
  std::string head_;
  std::size_t used_ = 0;
  SourcePointer rest_;
};

}  // namespace

void StopWaitingForInput() { input_is_unwanted = true; }

bool Source::ReadUpTo(std::string& text, std::size_t size) {
  // It grows with what comes, since `size` may be a damaged file's claim.
  while (text.size() < size) {
    const std::size_t before = text.size();
    text.resize(std::min(size, before + (std::size_t{1} << 16U)));
    text.resize(before + Read(&text[before], text.size() - before));
    if (text.size() == before) return false;
  }
  return true;
}

void Source::ReadAll(std::string& text) {
  if (KnownSize() > kMostHeldBytes || ReadUpTo(text, kMostHeldBytes + 1))
    Fail("it is above the limit of 2 GiB for a file that is read whole");
}

SourcePointer OpenFile(const std::string& path, std::uint64_t* counter) {
  return std::make_unique<FileSource>(path, counter);
}

std::string PeekAt(SourcePointer& source) {
  std::string start;
  source->ReadUpTo(start, 4);
  source = Prepend(start, std::move(source));
  return start;
}

SourcePointer Prepend(std::string head, SourcePointer rest) {
  return std::make_unique<PrependedSource>(std::move(head), std::move(rest));
}

}  // namespace cotail::table
