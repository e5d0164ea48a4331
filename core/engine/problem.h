#pragma once

#include <tbb/enumerable_thread_specific.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "core/engine/angles.h"
#include "core/engine/descent.h"
#include "core/engine/kernel.h"
#include "cotail/core/search.h"

namespace cotail::core {

// What the descents of one search share. Its arguments must outlive it.
class Problem {
 public:
  // Throws if the options are out of range or do not suit the angles.
  Problem(const Matrix& angles, const SearchOptions& options, const Control& control,
          Kernels kernels = {});

  const SearchOptions& options() const { return options_; }
  const Control& control() const { return control_; }
  const ShortAngles& rounded() const { return rounded_; }
  // A small part of the angles. Unset where they are few anyway.
  const std::optional<ShortAngles>& sample() const { return sample_; }
  const ExactAngles& exact() const { return exact_; }

  // How far the search's descents go. Where there is a sample, the last few
  // angles to move take most of the time and matter only in the winner.
  Descent::Precision precision() const {
    return sample_ ? Descent::Precision::kCoarse : Descent::Precision::kRough;
  }
  // The difference in score that such descents cannot resolve.
  double resolution() const { return sample_ ? Descent::kCoarseScoreError : 0; }
  bool IsSame(const Ending& a, const Ending& b) const {
    return a.partition == b.partition || std::abs(a.score - b.score) < resolution();
  }
  bool Contains(const std::vector<Candidate>& fits, const Ending& end) const {
    return std::ranges::any_of(fits, [&](const Ending& fit) { return IsSame(fit, end); });
  }
  // The best first, and each only once.
  std::vector<Candidate> Rank(std::vector<Candidate> fits) const;

  // Calls work(index, descent) for each index below `count`, in parallel.
  void ForEach(std::size_t count, const std::function<void(std::size_t, Descent&)>& work);
  // The passes of all descents so far.
  std::size_t passes() const;

 private:
  const SearchOptions& options_;
  const Control& control_;
  ShortAngles rounded_;
  std::optional<ShortAngles> sample_;
  ExactAngles exact_;
  tbb::enumerable_thread_specific<Descent> descents_;
};

// Fixed, so that no result depends on the threads, and enough to keep several of them busy.
inline constexpr std::size_t kChains = 8;

// Runs `shakes` descents from `parents`, which are distinct and best first.
// Returns the best fit found and any that may equal it once finished, and adds
// where each descent ended to `reached`.
std::vector<Candidate> Refine(Problem& problem, std::vector<Candidate> parents, std::size_t shakes,
                              std::vector<Ending>& reached);

// Search, on the given kernels.
Fit SearchWith(Kernels kernels, const Matrix& angles, const SearchOptions& options,
               const Control& control = {}, std::span<const RestartOutcome> known = {});

}  // namespace cotail::core
