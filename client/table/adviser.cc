#include "client/table/adviser.h"

#include <algorithm>
#include <deque>
#include <memory>
#include <utility>

#include "absl/strings/ascii.h"
#include "client/table/display.h"
#include "client/table/limits.h"
#include "client/table/text/number.h"

namespace cotail::table {
namespace {

// A century of days in a table with one value a row, with room to spare. Each further file gets
// half as much as the last, down to the second figure.
constexpr std::size_t kFirstPartBytes = std::size_t{1} << 22U;
constexpr std::size_t kLeastPartBytes = std::size_t{1} << 16U;
constexpr std::int64_t kLeastPartLines = 32;  // However wide they are.
// Of values. It ends the trial of a binary file, and is more than any first part of text gives.
constexpr std::size_t kMostTriedBytes = 16 * kFirstPartBytes;
// Beside these, a trial reads the files that the message names.
constexpr std::size_t kFirstFilesTried = 4;
// These keep all trials of a reading to a second or two.
constexpr std::size_t kMostFlagsTogether = 3;
constexpr std::size_t kMostTrials = 64;

// Returns false if the command would not take the flag beside the others.
bool ApplyAdvice(const Advice& advice, ReadOptions& options) {
  const auto& [wording, flag, value] = advice;
  const auto number = static_cast<std::int64_t>(ReadIndex(value).value_or(0));
  if (flag == "--by-label") options.may_grow = false;
  if (flag == "--date-order")
    options.date_order = value == "day-first" ? DateOrder::kDayFirst : DateOrder::kMonthFirst;
  if (flag == "--decimal")
    options.decimal = value == "comma" ? DecimalMark::kComma : DecimalMark::kPoint;
  if (flag == "--delimiter") options.delimiter = value == "comma" ? ',' : ' ';
  if (flag == "--encoding") options.encoding = value;
  if (flag == "--every") options.every = value;
  if (flag == "--exclude") options.exclude.push_back(value);
  if (flag == "--header-rows") options.header_rows = static_cast<int>(number);
  if (flag == "--join") options.join = true;
  if (flag == "--label") options.label = {value};
  if (flag == "--member") options.member = value;
  if (flag == "--na") options.missing.push_back(value);
  if (flag == "--pad-rows") options.pad_rows = true;
  if (flag == "--pivot") options.pivot = {value};
  if (flag == "--skip-lines") options.skip_lines = number;
  if (flag == "--transpose") options.transpose = true;
  if (flag == "--variable") options.variable = value;
  if (flag == "--where") options.where.push_back(value);
  return options.pivot.empty() || (!options.join && !options.transpose && options.label.empty());
}

// Whether a message can show it whole, for a user to copy.
bool CanBeTyped(const std::string& value) {
  return value.size() <= kMostQuotedBytes && IsUtf8(value) &&
         std::ranges::none_of(value, absl::ascii_iscntrl);
}

// As a shell takes them.
std::string SpellAdvice(const std::vector<Advice>& flags) {
  std::string words;
  for (const auto& [wording, flag, value] : flags) {
    words += (words.empty() ? "" : " ") + flag;
    if (value.empty()) continue;
    words += flag == "--na" || value[0] == '-' ? '=' : ' ';
    words += ShellWord(value);
  }
  return words;
}

bool IsAmong(const Advice& advice, const std::vector<Advice>& others) {
  return std::ranges::any_of(others, [&](const Advice& other) {
    return other.flag == advice.flag && other.value == advice.value;
  });
}

// Whole lines, up to a size or as far as a pipe was kept.
class FirstPart final : public Source {
 public:
  FirstPart(SourcePointer text, std::int64_t skipped, std::size_t bytes)
      : text_(std::move(text)), lines_(-skipped), left_(bytes) {}

  std::size_t Read(char* into, std::size_t size) override {
    while (whole_ == 0 && text_) Fill();
    const std::size_t count = held_.copy(into, std::min(size, whole_));
    held_.erase(0, count);
    whole_ -= count;
    return count;
  }

 private:
  void Fill() {
    std::string more(kLeastPartBytes, '\0');
    try {
      more.resize(text_->Read(more.data(), more.size()));
    } catch (const Failure& failure) {
      if (!absl::IsOutOfRange(failure.status)) throw;
      return text_.reset();
    }
    const std::size_t end = more.find_last_of("\r\n");
    if (end != std::string::npos) whole_ = held_.size() + end + 1;
    held_ += more;
    if (more.empty() || held_.size() > kMostLineBytes) whole_ = held_.size();
    if (lines_ >= 0) left_ -= std::min(left_, more.size());
    lines_ += std::max(std::ranges::count(more, '\n'), std::ranges::count(more, '\r'));
    if (more.empty() || (left_ == 0 && lines_ >= kLeastPartLines)) text_.reset();
  }

  SourcePointer text_;
  std::int64_t lines_;  // From the first that is not skipped.
  std::size_t left_;
  std::string held_;
  std::size_t whole_ = 0;  // The bytes of it that whole lines take.
};

}  // namespace

class Adviser::Recorder final : public Source {
 public:
  Recorder(SourcePointer pipe, Kept& kept) : pipe_(std::move(pipe)), kept_(kept) {}

  std::size_t Read(char* into, std::size_t size) override {
    const std::size_t count = pipe_->Read(into, size);
    if (kept_.bytes.size() < kFirstPartBytes) {
      kept_.bytes.append(into, count);
      kept_.whole = count == 0;
    }
    return count;
  }
  bool IsReady(int milliseconds) override { return pipe_->IsReady(milliseconds); }
  std::uint64_t KnownSize() const override { return pipe_->KnownSize(); }

 private:
  SourcePointer pipe_;
  Kept& kept_;
};

// Stands for the part of a pipe that was not kept, or has not come.
class Adviser::Unkept final : public Source {
 public:
  std::size_t Read(char* /*into*/, std::size_t /*size*/) override {
    throw Failure{absl::OutOfRangeError("no more of it was kept")};
  }
  bool IsReady(int /*milliseconds*/) override { return false; }
};

Adviser::Adviser(std::vector<std::string> paths, ReadOptions options)
    : paths_(std::move(paths)), options_(std::move(options)) {
  options_.live_names.clear();
  options_.live = options_.may_grow = false;
  options_.grid.reset();
}

SourcePointer Adviser::Record(const std::string& path, SourcePointer pipe) {
  return std::make_unique<Recorder>(std::move(pipe), pipes_[path] = {});
}

SourcePointer Adviser::Play(const std::string& path) {
  const Kept& kept = pipes_[path];
  return Prepend(kept.bytes, kept.whole ? nullptr : std::make_unique<Unkept>());
}

SourcePointer Adviser::Limit(SourcePointer text, std::int64_t skipped) {
  if (!trying_) return text;
  const std::size_t bytes = std::exchange(part_bytes_, std::max(part_bytes_ / 2, kLeastPartBytes));
  return std::make_unique<FirstPart>(std::move(text), skipped, bytes);
}

bool Adviser::Matters(const std::string& name, std::size_t before) const {
  return !trying_ || before < kFirstFilesTried || seen_.find(name) != std::string::npos;
}

void Adviser::Expect(std::function<bool(Reader&)> test) {
  if (trying_) return;
  test_ = std::move(test);
  outcomes_.clear();
  trials_ = 0;
}

absl::Status Adviser::Word(const Failure& failure) {
  if (trying_) further_ = failure.advice;
  if (trying_ || failure.advice.empty()) return failure.status;
  const std::string seen(failure.status.message());
  std::string message = Advised(seen, failure.advice);
  // That there are several files is no fault by itself, so tell what stands in the way.
  const auto joined = outcomes_.find("--join");
  if (message == seen && !options_.join && absl::IsInvalidArgument(failure.status) &&
      failure.advice[0].flag == "--join" && joined != outcomes_.end() &&
      !joined->second.fault.empty())
    message += "; the files cannot be set side by side: " + joined->second.fault;
  return {failure.status.code(), message};
}

std::vector<Remark> Adviser::Word(std::vector<Remark> remarks) {
  if (trying_) return remarks;
  // A file may warn of dozens of codes. If a table comes out without them all, that is one trial.
  std::vector<Advice> codes;
  seen_.clear();
  for (const auto& [warning, text, advice] : remarks) {
    if (advice.size() != 1 || advice[0].flag != "--na" || outcomes_.contains(SpellAdvice(advice)))
      continue;
    codes.push_back(advice[0]);
    seen_ += text;
  }
  if (codes.size() > 1 && Try(codes, codes).works) {
    for (const Advice& code : codes) outcomes_[SpellAdvice({code})] = {true};
  }
  for (Remark& remark : remarks)
    remark.text = Advised(remark.text, std::exchange(remark.advice, {}));
  return remarks;
}

// Single flags are tried before pairs, and one set of several is enough.
std::string Adviser::Advised(const std::string& seen, const std::vector<Advice>& offered) {
  std::string message = seen_ = seen;
  std::vector<Advice> named;
  std::deque<std::vector<Advice>> waiting;
  for (const Advice& advice : offered) waiting.push_back({advice});
  for (; !waiting.empty(); waiting.pop_front()) {
    const std::vector<Advice>& flags = waiting.front();
    std::string wording = flags[0].wording;
    const std::string words = SpellAdvice(flags);
    if (std::ranges::count(named, wording, &Advice::wording) > 0 || IsAmong(flags.back(), named) ||
        !CanBeTyped(flags.back().value))
      continue;
    if (!outcomes_.contains(words)) outcomes_[words] = Try(flags, offered);
    if (outcomes_[words].works) {
      message += wording.replace(wording.find("{}"), 2, words);
      named.push_back(flags[0]);
      if (flags.size() > 1) break;
    }
    for (const Advice& next : outcomes_[words].further) {
      const bool adds = next.flag == "--na" || next.flag == "--exclude" || next.flag == "--where";
      const bool clashes =
          adds ? IsAmong(next, flags) : std::ranges::count(flags, next.flag, &Advice::flag) > 0;
      if (flags.size() < kMostFlagsTogether && !clashes)
        waiting.emplace_back(flags).push_back(next);
    }
  }
  return message;
}

Adviser::Outcome Adviser::Try(const std::vector<Advice>& flags,
                              const std::vector<Advice>& offered) {
  if (++trials_ > kMostTrials) return {};
  ReadOptions options = options_;
  for (const Advice& advice : flags) {
    if (!ApplyAdvice(advice, options)) return {};
  }
  options.adviser = shared_from_this();
  further_.clear();
  part_bytes_ = kFirstPartBytes;
  trying_ = true;
  const absl::StatusOr<std::vector<Remark>> remarks = ReadFirstParts(std::move(options));
  trying_ = false;
  if (!remarks.ok()) return {false, further_, std::string(remarks.status().message())};
  // A warning that offers the same again is about the same fault.
  const auto is_again = [&](const Advice& advice) {
    return IsAmong(advice, advice.value.empty() ? flags : offered);
  };
  for (const Remark& remark : *remarks) {
    if (std::ranges::any_of(remark.advice, is_again)) return {false, remark.advice};
  }
  return {true};
}

// Fails unless a table comes out.
absl::StatusOr<std::vector<Remark>> Adviser::ReadFirstParts(ReadOptions options) {
  std::vector<std::string> paths;
  for (const std::string& path : paths_) {
    if (Matters(path, paths.size()) && (CanReadAgain(path) || pipes_.contains(path)))
      paths.push_back(path);
  }
  const auto reader = Reader::Open(std::move(paths), std::move(options));
  if (!reader.ok()) return reader.status();
  // The message that is being advised on says what is wrong with them.
  if (test_ && !test_(**reader)) return absl::InvalidArgumentError("");
  for (std::size_t bytes = 0; bytes < kMostTriedBytes;) {
    const auto rows = (*reader)->Next();
    if (!rows.ok()) return rows.status();
    if (!rows->has_value()) break;
    bytes += (*rows)->values.size();
  }
  return (*reader)->TakeRemarks();
}

}  // namespace cotail::table
