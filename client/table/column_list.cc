#include "client/table/column_list.h"

#include <map>
#include <set>

#include "client/table/failure.h"
#include "client/table/text/number.h"
#include "client/table/text/split.h"

namespace cotail::table {
namespace {

// The first and last position, from 1, of an item that is not a name.
std::pair<std::size_t, std::size_t> ParseRange(std::string_view item,
                                               const std::vector<std::string>& names,
                                               std::string_view flag) {
  const std::size_t dash = item.find('-');
  const auto first = ReadIndex(item.substr(0, dash));
  const auto last = dash == std::string_view::npos ? first
                    : dash + 1 == item.size()      ? names.size()
                                                   : ReadIndex(item.substr(dash + 1));
  if (!first || !last)
    Fail("{}: there is no column {}; there are {}", flag, Quoted(item), QuotedList(names));
  if (*first < 1 || *first > *last || *last > names.size())
    Fail("{}: {} is not a position or a rising range from 1 to {}", flag, Quoted(item),
         names.size());
  return {*first, *last};
}

}  // namespace

absl::StatusOr<std::vector<std::size_t>> ResolveColumns(const std::vector<std::string>& lists,
                                                        const std::vector<std::string>& names,
                                                        std::string_view flag,
                                                        const std::set<std::size_t>& unfit) {
  return CatchFailure([&]() -> absl::StatusOr<std::vector<std::size_t>> {
    std::multimap<std::string_view, std::size_t> named;
    for (std::size_t j = 0; j < names.size(); ++j) named.emplace(names[j], j);
    std::vector<std::size_t> positions;
    std::vector<bool> taken(names.size());
    const auto take = [&](std::size_t j) {
      if (!taken[j]) positions.push_back(j);
      taken[j] = true;
    };
    for (const std::string& list : lists) {
      for (const std::string& item :
           named.contains(list) ? std::vector{list} : SplitRecord(list, ',').cells) {
        const auto [begin, end] = named.equal_range(item);
        for (auto at = begin; at != end; ++at) take(at->second);
        if (begin != end) continue;
        const auto [first, last] = ParseRange(item, names, flag);
        for (std::size_t j = first - 1; j < last; ++j) {
          if (first == last || !unfit.contains(j)) take(j);
        }
      }
    }
    return positions;
  });
}

absl::StatusOr<std::vector<std::string>> SelectColumns(const std::vector<std::string>& columns,
                                                       const std::vector<std::string>& exclude,
                                                       const std::vector<std::string>& names) {
  auto picked = ResolveColumns(columns, names, "--columns");
  if (!picked.ok()) return picked.status();
  const auto excluded = ResolveColumns(exclude, names, "--exclude");
  if (!excluded.ok()) return excluded.status();
  for (std::size_t j = 0; columns.empty() && j < names.size(); ++j) picked->push_back(j);
  const std::set<std::size_t> left_out(excluded->begin(), excluded->end());
  std::vector<std::string> kept;
  for (const std::size_t j : *picked) {
    if (!left_out.contains(j)) kept.push_back(names[j]);
  }
  return kept;
}

}  // namespace cotail::table
