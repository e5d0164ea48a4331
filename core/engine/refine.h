// Improves on the restarts' best fits by iterated local search.
//
// A chain shakes its fit, descends, and keeps the result if it is better, or at
// first slightly worse. Chains run in rounds; each round starts from fewer of the
// last round's best fits, until all work on one.
#pragma once

#include <cstddef>
#include <vector>

#include "core/engine/descent.h"
#include "core/engine/problem.h"

namespace cotail::core {

// Fixed, so that no result depends on the threads, and enough to keep several of them busy.
inline constexpr std::size_t kChains = 8;

// Runs `shakes` descents from `parents`, which are distinct and best first.
// Returns the best fit found and any that may equal it once finished, and adds
// where each descent ended to `reached`.
std::vector<Candidate> Refine(Problem& problem, std::vector<Candidate> parents, std::size_t shakes,
                              std::vector<Ending>& reached);

}  // namespace cotail::core
