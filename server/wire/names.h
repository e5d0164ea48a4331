// The rules for what callers name, and for pages of names.
#pragma once

#include <absl/status/statusor.h>

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "server/limits.h"

namespace cotail::server {

// For a name that is looked up. It may date from a time of wider limits.
absl::Status CheckName(std::string_view field, std::string_view name);
// For a name that is about to be stored.
absl::Status CheckNewName(std::string_view field, std::string_view name, const Limits& limits);
absl::Status CheckColumnNames(const std::vector<std::string>& names, const Limits& limits);
// For a later message of a stream, which repeats the first one's name or leaves it empty.
absl::Status CheckSameName(std::string_view field, std::string_view name, std::string_view first);

struct Page {
  std::string after;  // The last name of the page before.
  std::size_t size = 0;

  static absl::StatusOr<Page> Read(std::int32_t page_size, const std::string& page_token);
  static std::string TokenAfter(const std::string& name);

  // Cuts `items`, of which one more than `size` was asked for, to this page.
  // Returns the next page's token.
  template <typename Item>
  std::string Cut(std::vector<Item>& items) const {
    if (items.size() <= size) return "";
    items.resize(size);
    return TokenAfter(items.back().name);
  }
};

}  // namespace cotail::server
