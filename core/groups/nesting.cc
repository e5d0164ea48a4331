#include "core/groups/nesting.h"

#include <algorithm>
#include <utility>

namespace cotail::core::grouping {

bool LiesInside(const Factor& inner, const Factor& outer) {
  constexpr double kInside = 0.75;
  return inner.size() <= outer.size() && SharedMembers(inner, outer) >= kInside * inner.size();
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
