// The steps of FindRegions, in their order. docs/regions.md has the reasons.
#pragma once

#include <Eigen/Core>
#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "core/tails/usable_columns.h"
#include "cotail/core/regions.h"
#include "cotail/core/search.h"

namespace cotail::core::zoning {

// So many columns are correlated with others at a time.
inline constexpr std::size_t kBlockColumns = 1024;
// Among more anchors, a search gets fewer descents and no more time.
inline constexpr std::size_t kFullEffortAnchors = 256;
inline constexpr std::size_t kShakesPerStart = 8;
// The most regions that are tried. A map with more colours cannot be read.
inline constexpr std::size_t kMostTried = 40;

// The places in `usable`, rising, of the columns that depend on some other beyond chance.
std::vector<std::size_t> FindDependent(const Standardized& data, UsableColumns& usable,
                                       const Control& control);

// The columns by which all are described. A column's profile has an entry for each anchor: how
// much more it shares with that one than with most. It has length 1.
class Anchors {
 public:
  Anchors(const TailList& columns, std::size_t rows, const Control& control);

  // Among the anchors. On the diagonal, each has the greatest of its others.
  const Eigen::MatrixXf& correlations() const { return correlations_; }

  // From the pairs of the anchors with other columns, a column for each of those.
  Eigen::MatrixXf CorrelationsOf(const Pairs& pairs, const Control& control) const;
  Eigen::VectorXf ProfileOf(const Eigen::VectorXf& correlations) const;

  // k regions of the anchors, or fewer where their profiles are not that many. `effort` is the
  // number of descents for each region.
  Fit Divide(std::size_t k, double effort, std::uint64_t seed, const Control& control) const;

 private:
  std::size_t rows_;
  Eigen::MatrixXf correlations_;
  Eigen::VectorXf weights_;
  Matrix profiles_;  // A row for each anchor.
};

// The anchors in two halves of the rows, each of which tests the other's regions.
class Halves {
 public:
  Halves(const TailList& columns, std::size_t rows, std::uint64_t seed, const Control& control);

  // Each k from 2 until the score has clearly passed its best.
  std::vector<RegionCount> TryCounts();
  // Whether two of k regions are further apart than one factor, felt unequally, would make them.
  bool HasBorder(std::size_t k);
  // For each of the regions that `whole` makes of the anchors.
  std::vector<double> Stabilities(const Fit& whole);

 private:
  struct Half {
    std::size_t rows = 0;
    std::optional<Anchors> anchors;
    std::map<std::size_t, std::vector<std::uint32_t>> labels;  // By k.
  };
  // Fills in the labels of both halves.
  void Divide(std::size_t k);

  std::array<Half, 2> halves_;
  std::uint64_t seed_;
  Control control_;
};

}  // namespace cotail::core::zoning
