// What is known of each column, and the rows and independent sets that some of them have together.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/probability/episode_rates.h"
#include "core/tails/scores.h"
#include "cotail/core/control.h"
#include "cotail/core/margins.h"

namespace cotail::core {

// Rows more than so many years apart are annual maxima, each on a date of its own.
inline constexpr double kYearlyStep = 0.75;

struct TailFacts {
  TailFacts() = default;
  TailFacts(const Standardized& data, std::size_t j, Scratch* scratch);

  // The share of cells that are past the level meant for that share: less, in a large tie.
  double PassingShare(double share) const;

  struct Tie {
    double above = 0;  // The share of cells that are larger.
    double end = 0;    // The largest tail that lies in it.
  };
  std::size_t column = 0;
  // Columns go in the order of this hash of their ranks, so that nothing depends on the table's.
  std::uint64_t fingerprint = 0;
  ScratchVector<Tie> ties;
  // On the exponential scale, where a large tie of the least values ends. Its cells score 0.
  double floor = 0;
  TailScores tail;
  double persistence = 1;
  EpisodeRates episodes;
};

// The rows that have cells enough, on the exponential scale, with no gap left.
struct EventRows {
  EventRows(const Standardized& data, std::span<const TailFacts* const> columns,
            const Control& control);

  std::vector<std::uint32_t> rows;
  std::vector<std::size_t> places;
  std::vector<ScratchVector<float>> scores;  // For each column.
  // The places in `columns`, in sets with no sign of depending on each other.
  std::vector<std::vector<std::size_t>> sets;
  double persistence = 1;
  std::size_t gap = 0;  // The farthest apart that two rows of one episode lie.
};

}  // namespace cotail::core
