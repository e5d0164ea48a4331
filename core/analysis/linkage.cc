#include "core/analysis/linkage.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/buffer.h"

namespace cotail::core {
namespace {

void JoinBranches(const Matrix& similarity, std::vector<std::size_t>& left,
                  std::vector<std::size_t> right) {
  const auto best_with = [&](std::size_t end) {
    return std::max(similarity(end, right.front()), similarity(end, right.back()));
  };
  if (best_with(left.front()) > best_with(left.back())) std::ranges::reverse(left);
  if (similarity(left.back(), right.back()) > similarity(left.back(), right.front())) {
    std::ranges::reverse(right);
  }
  left.insert(left.end(), right.begin(), right.end());
}

}  // namespace

// Follows a chain of nearest neighbours until two are each other's, and joins those.
std::vector<std::size_t> LinkageOrder(const Matrix& similarity, const Control& control) {
  const std::size_t d = similarity.rows();
  // Between branches, each of which goes by its lowest item.
  const Buffer<float> link = AllocateBuffer<float>(d * d);
  std::vector<std::vector<std::size_t>> branches(d);
  for (std::size_t i = 0; i < d; ++i) {
    control.ThrowIfCancelled();
    std::ranges::copy(similarity.row(i), &link[i * d]);
    branches[i] = {i};
  }
  std::vector<std::size_t> open(d);
  std::iota(open.begin(), open.end(), 0);

  std::vector<std::size_t> chain;
  while (open.size() > 1) {
    control.ThrowIfCancelled();
    if (chain.empty()) chain.push_back(open[0]);
    const std::size_t tip = chain.back();
    const bool has_previous = chain.size() > 1;
    // The previous one wins a tie, so that the chain cannot circle.
    const std::size_t preferred = has_previous ? chain[chain.size() - 2] : open[open[0] == tip];
    std::size_t nearest = preferred;
    for (const std::size_t other : open) {
      if (other != tip && link[tip * d + other] > link[tip * d + nearest]) nearest = other;
    }
    if (!has_previous || nearest != preferred) {
      chain.push_back(nearest);
      continue;
    }
    chain.resize(chain.size() - 2);
    const std::size_t kept = std::min(tip, nearest);
    const std::size_t gone = std::max(tip, nearest);
    const auto weight = static_cast<double>(branches[gone].size()) /
                        static_cast<double>(branches[kept].size() + branches[gone].size());
    std::erase(open, gone);
    for (const std::size_t other : open) {
      // In double, so that rounding cannot carry the mean past both of its terms.
      const double own = link[kept * d + other];
      link[other * d + kept] = link[kept * d + other] =
          static_cast<float>(own + weight * (link[gone * d + other] - own));
    }
    JoinBranches(similarity, branches[kept], std::move(branches[gone]));
  }
  return std::move(branches[0]);
}

}  // namespace cotail::core
