// Improves on the restarts' best fits by shaking them and descending again.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/engine/descent.h"
#include "core/engine/problem.h"

namespace cotail::core {

// The number of fits that refinement works on.
inline constexpr std::size_t kPopulation = 12;

// Runs `shakes` descents from `population`, which holds distinct fits, best
// first, and returns the best fits in the same form. The partition that each
// descent reached is added to `reached`.
std::vector<Candidate> Refine(Problem& problem, std::vector<Candidate> population,
                              std::size_t shakes, std::vector<std::uint64_t>& reached);

}  // namespace cotail::core
