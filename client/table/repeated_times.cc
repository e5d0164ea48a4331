#include "client/table/repeated_times.h"

#include "client/table/failure.h"

namespace cotail::table {

void RepeatedTimes::StartFile(std::string file, std::vector<Advice> advice) {
  files_.push_back(std::move(file));
  advice_ = std::move(advice);
  repeats_ = 0;
}

std::optional<Remark> RepeatedTimes::Add(const std::vector<std::string>& times) {
  constexpr std::size_t kMostRemembered = 20'000;
  const std::size_t file = files_.size() - 1;
  for (const std::string& time : times) {
    if (warned_) break;
    const std::size_t hash = std::hash<std::string>()(time);
    if ((hash & mask_) != 0 || time.empty()) continue;
    const auto [first, is_new] = seen_.try_emplace(hash, file);
    if (is_new && seen_.size() > kMostRemembered) {
      mask_ = 2 * mask_ + 1;
      std::erase_if(seen_, [&](const auto& each) { return (each.first & mask_) != 0; });
    }
    // One file may start where the last one ended.
    if (is_new || (first->second == file && advice_.empty()) || ++repeats_ < 2) continue;
    warned_ = true;
    std::vector<Remark> warning;
    if (first->second == file) {
      WarnAdvising(
          warning, advice_,
          "Times such as {} repeat in {}, so it may hold several series, one below the other.",
          Quoted(time), files_[file]);
    } else {
      WarnAdvising(
          warning,
          {{" If the files are of different places, {} sets them side by side.", "--join"}},
          "{} repeats times of {}, such as {}, and its rows were put below that one's.",
          files_[file], files_[first->second], Quoted(time));
    }
    return adviser_->Word(std::move(warning))[0];
  }
  return std::nullopt;
}

}  // namespace cotail::table
