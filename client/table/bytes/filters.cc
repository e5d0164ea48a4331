// The sources that convert another: Gunzip and Decode.
#include <iconv.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <utility>

#include "client/table/bytes/source.h"
#include "client/table/failure.h"
#include "client/table/limits.h"

namespace cotail::table {
namespace {

constexpr std::size_t kFilterBytes = std::size_t{1} << 16U;

class Filter : public Source {
 public:
  explicit Filter(SourcePointer input) : input_(std::move(input)) {}

  std::size_t Read(char* into, std::size_t size) final {
    while (!HasOutput()) Step();
    const std::size_t count = output_.copy(into, size, taken_);
    taken_ += count;
    return count;
  }

  bool IsReady(int milliseconds) final {
    while (!HasOutput() && (!hungry_ || input_->IsReady(milliseconds))) Step();
    return HasOutput();
  }

 protected:
  struct Converted {
    std::size_t used;
    std::size_t made;
  };
  virtual Converted Convert(std::string& input, std::string& output) = 0;
  // Throws if the input stops short.
  virtual void Finish(std::string_view left) = 0;

 private:
  bool HasOutput() const { return taken_ < output_.size() || ended_; }

  void Step() {
    if (hungry_) {
      const std::size_t before = pending_.size();
      pending_.resize(before + kFilterBytes);
      pending_.resize(before + input_->Read(&pending_[before], kFilterBytes));
      ended_ = pending_.size() == before;
      if (ended_) return Finish(pending_);
    }
    output_.resize(kFilterBytes);
    const auto [used, made] = Convert(pending_, output_);
    pending_.erase(0, used);
    output_.resize(made);
    taken_ = 0;
    hungry_ = used == 0 && made == 0;
  }

  SourcePointer input_;
  std::string pending_;
  std::string output_;
  std::size_t taken_ = 0;
  bool hungry_ = true;
  bool ended_ = false;
};

class GzipFilter final : public Filter {
 public:
  explicit GzipFilter(SourcePointer input) : Filter(std::move(input)) {
    if (inflateInit2(&stream_, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  ~GzipFilter() override { inflateEnd(&stream_); }

 private:
  Converted Convert(std::string& input, std::string& output) override {
    // Nulls may pad a member, as on tape.
    if (complete_ && (input.empty() || input[0] == '\0'))
      return {std::min(input.find_first_not_of('\0'), input.size()), 0};
    if (complete_) inflateReset(&stream_);  // Several members make one file.
    stream_.next_in = reinterpret_cast<Bytef*>(input.data());
    stream_.avail_in = input.size();
    stream_.next_out = reinterpret_cast<Bytef*>(output.data());
    stream_.avail_out = output.size();
    const int code = inflate(&stream_, Z_NO_FLUSH);
    if (code != Z_OK && code != Z_STREAM_END && code != Z_BUF_ERROR)
      Fail("the gzip data is damaged");
    complete_ = code == Z_STREAM_END;
    const std::size_t made = output.size() - stream_.avail_out;
    unpacked_ += made;
    if (unpacked_ > kMostUnpackedBytes) Fail("it unpacks to more than the limit of 64 GiB");
    return {input.size() - stream_.avail_in, made};
  }

  void Finish(std::string_view /*left*/) override {
    if (!complete_) Fail("the gzip data is cut short");
  }

  z_stream stream_{};
  bool complete_ = false;
  std::size_t unpacked_ = 0;
};

class DecodingFilter final : public Filter {
 public:
  DecodingFilter(SourcePointer input, std::string encoding)
      : Filter(std::move(input)),
        encoding_(std::move(encoding)),
        converter_(iconv_open("UTF-8", encoding_.c_str())) {
    if (reinterpret_cast<std::intptr_t>(converter_) == -1) {
      Fail(
          "the encoding {} is not known; give --encoding a name from `iconv --list`, or install "
          "the system's iconv modules",
          Quoted(encoding_));
    }
  }
  ~DecodingFilter() override { iconv_close(converter_); }

 private:
  Converted Convert(std::string& input, std::string& output) override {
    char* from = input.data();
    char* to = output.data();
    std::size_t left = input.size();
    std::size_t room = output.size();
    const bool stopped =
        iconv(converter_, &from, &left, &to, &room) == static_cast<std::size_t>(-1);
    const bool invalid = stopped && errno == EILSEQ;
    line_ += std::count(output.data(), to, '\n');
    if (invalid && to == output.data()) Finish(input);
    return {input.size() - left, output.size() - room};
  }

  void Finish(std::string_view left) override {
    if (!left.empty())
      FailAdvising({EncodingAdvice()}, "line {} is not valid {}", line_, encoding_);
  }

  std::string encoding_;
  iconv_t converter_;
  std::int64_t line_ = 1;
};

}  // namespace

SourcePointer Gunzip(SourcePointer packed) {
  return std::make_unique<GzipFilter>(std::move(packed));
}

SourcePointer Decode(SourcePointer encoded, const std::string& encoding) {
  return std::make_unique<DecodingFilter>(std::move(encoded), encoding);
}

}  // namespace cotail::table
