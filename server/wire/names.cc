#include "server/wire/names.h"

#include <absl/strings/escaping.h>
#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "proto/api/names.h"
#include "proto/api/status_macros.h"
#include "server/status/errors.h"

namespace cotail::server {

absl::Status CheckName(std::string_view field, std::string_view name) {
  if (!api::IsName(name)) return Invalid(field, Quoted(name), api::kNameRule);
  if (name.size() <= kMostNameBytes) return absl::OkStatus();
  return Invalid(field, Quoted(name), fmt::format("at most {} bytes", kMostNameBytes));
}

absl::Status CheckNewName(std::string_view field, std::string_view name, const Limits& limits) {
  COTAIL_RETURN_IF_ERROR(CheckLimit(Refusal::kName, fmt::format("the length of {}", field),
                                    name.size(), limits.name_bytes));
  return CheckName(field, name);
}

absl::Status CheckColumnNames(const std::vector<std::string>& names, const Limits& limits) {
  constexpr char kCount[] = "the number of columns";
  if (names.size() < 2) return Invalid(kCount, std::to_string(names.size()), "at least 2");
  COTAIL_RETURN_IF_ERROR(CheckLimit(Refusal::kColumns, kCount, names.size(), limits.columns));
  std::unordered_map<std::string_view, std::size_t> positions;
  std::size_t bytes = 0;
  for (std::size_t j = 0; j < names.size(); ++j) {
    const std::string field = fmt::format("columns[{}]", j);
    if (names[j].empty()) return Invalid(field, "empty", "a name");
    COTAIL_RETURN_IF_ERROR(CheckLimit(Refusal::kName, fmt::format("the length of {}", field),
                                      names[j].size(), limits.name_bytes));
    if (const auto [earlier, is_new] = positions.emplace(names[j], j); !is_new) {
      return Invalid(field, Quoted(names[j]),
                     fmt::format("different from columns[{}]", earlier->second));
    }
    bytes += names[j].size() + 3;  // With its tag and length.
  }
  if (bytes <= kMostColumnNamesBytes) return absl::OkStatus();
  return Refuse(Refusal::kColumns,
                fmt::format("the column names take {}; they may take at most {}",
                            DescribeBytes(bytes), DescribeBytes(kMostColumnNamesBytes)));
}

absl::Status CheckSameName(std::string_view field, std::string_view name, std::string_view first) {
  if (name.empty() || name == first) return absl::OkStatus();
  return Invalid(field, Quoted(name),
                 fmt::format("empty or {}, as in the call's first message", Quoted(first)));
}

absl::StatusOr<Page> Page::Read(std::int32_t page_size, const std::string& page_token) {
  if (page_size < 0) return Invalid("page_size", std::to_string(page_size), "0 or more");
  Page page{.size = static_cast<std::size_t>(page_size == 0 ? 100 : std::min(page_size, 1000))};
  if (page_token.empty()) return page;
  if (absl::WebSafeBase64Unescape(page_token, &page.after) && api::IsName(page.after)) return page;
  return Invalid("page_token", Quoted(page_token), "the next_page_token of an earlier reply");
}

std::string Page::TokenAfter(const std::string& name) { return absl::WebSafeBase64Escape(name); }

}  // namespace cotail::server
