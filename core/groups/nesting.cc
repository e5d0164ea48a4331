#include "core/groups/nesting.h"

#include <algorithm>
#include <utility>

namespace cotail::core::grouping {

bool LiesInside(const Factor& inner, const Factor& outer) {
  constexpr double kInside = 0.75;
  // A few members of a large group, with one outsider, are a detail of that group too.
  constexpr std::size_t kFarLarger = 4;
  if (inner.size() > outer.size()) return false;
  const std::size_t shared = SharedMembers(inner, outer);
  return shared >= kInside * inner.size() ||
         (shared + 1 == inner.size() && outer.size() >= kFarLarger * inner.size());
}

std::vector<NestedFactor> Nest(std::vector<Factor> groups) {
  std::ranges::stable_sort(groups, std::greater(), [](const Factor& group) {
    return std::pair(group.size(), group.TypicalStrength());
  });
  const std::size_t root = groups.size();
  std::vector<std::vector<std::size_t>> children(root + 1);
  for (std::size_t g = 0; g < root; ++g) {
    std::size_t parent = root;
    std::size_t most = 0;
    for (std::size_t other = 0; other < g; ++other) {
      if (!LiesInside(groups[g], groups[other])) continue;
      const std::size_t shared = SharedMembers(groups[g], groups[other]);
      if (shared >= most) parent = other;
      most = std::max(most, shared);
    }
    children[parent].push_back(g);
  }

  std::vector<NestedFactor> nested;
  const auto visit = [&](const auto& self, std::size_t g, std::optional<std::size_t> at) -> void {
    for (const std::size_t child : children[g]) {
      nested.push_back({std::move(groups[child]), at});
      self(self, child, nested.size() - 1);
    }
  };
  visit(visit, root, std::nullopt);
  return nested;
}

}  // namespace cotail::core::grouping
