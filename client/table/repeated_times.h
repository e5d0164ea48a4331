#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "client/table/adviser.h"

namespace cotail::table {

// Notices rows that are stacked though they belong side by side, by their times coming again. It
// remembers an even share of the times, so its memory is bounded.
class RepeatedTimes {
 public:
  explicit RepeatedTimes(std::shared_ptr<Adviser> adviser) : adviser_(std::move(adviser)) {}

  // The rows that follow are from `file`. `advice` is for times that repeat within it, and is empty
  // if they may.
  void StartFile(std::string file, std::vector<Advice> advice = {});
  // Returns a warning, once at most.
  std::optional<Remark> Add(const std::vector<std::string>& times);

 private:
  std::shared_ptr<Adviser> adviser_;
  std::vector<std::string> files_;
  std::vector<Advice> advice_;
  // The file of each time whose hash has no bit of `mask_`.
  std::unordered_map<std::size_t, std::size_t> seen_;
  std::size_t mask_ = 0;
  std::size_t repeats_ = 0;
  bool warned_ = false;
};

}  // namespace cotail::table
