#include "client/table/bytes/tape.h"

#include "client/table/failure.h"
#include "client/table/limits.h"

namespace cotail::table {

class Tape::Head final : public Source {
 public:
  explicit Head(Tape& tape) : tape_(tape) {}

  std::size_t Read(char* into, std::size_t size) override {
    std::size_t count = 0;
    if (at_ < tape_.kept_.size()) {
      count = tape_.kept_.copy(into, size, at_);
    } else if (at_ < tape_.taken_) {
      Fail("it is a pipe, and cannot be read again; save it as a file");
    } else if (!tape_.ended_) {
      count = tape_.pipe_->Read(into, size);
      tape_.ended_ = count == 0;
      tape_.recording_ &= tape_.taken_ <= kMostHeldBytes;
      if (tape_.recording_) tape_.kept_.append(into, count);
      if (!tape_.recording_ && count > 0) std::string().swap(tape_.kept_);
    }
    at_ += count;
    return count;
  }

  bool IsReady(int milliseconds) override {
    return at_ < tape_.taken_ || tape_.ended_ || tape_.pipe_->IsReady(milliseconds);
  }

 private:
  Tape& tape_;
  std::uint64_t at_ = 0;
};

SourcePointer Tape::Play() {
  if (!pipe_) pipe_ = OpenFile(path_, &taken_);
  return std::make_unique<Head>(*this);
}

}  // namespace cotail::table
