// Picks the rows of largest norm and takes their angles.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "cotail/core/control.h"
#include "cotail/core/margins.h"
#include "cotail/core/matrix.h"

namespace cotail::core {

struct ExtremeOptions {
  // The share of the rows used that is extreme, rounded down.
  double fraction = 0.1;
  // If set, the number of extremes, in place of `fraction`.
  std::optional<std::size_t> count;
  // Leaves out an extreme within this many table rows of a larger one.
  std::size_t decluster = 0;
  // If above 0, within this time instead. The table must have times.
  double decluster_seconds = 0;
};

void Validate(const ExtremeOptions& options);

// How many of `rows` rows are asked for. Throws if that is none, or more than there are.
std::size_t CountExtremes(std::size_t rows, const ExtremeOptions& options);

struct LargestRows {
  // Indices among the rows used, by falling norm, the earlier first on a tie.
  std::vector<std::size_t> rows;
  // The smallest norm selected, before declustering.
  double threshold = 0;
  // `ties`, where those kept the number selected from being the one asked for.
  std::vector<Check> checks;
};

// A tie of up to this many rows goes to the earlier ones. The bootstrap draws a row
// more often than this about once in a million.
inline constexpr std::size_t kHandfulOfRows = 8;

// Selects by any norm, given for each row used. A tie of more than `handful` rows
// at the threshold is taken whole or not at all, whichever is nearer in ratio to the
// number asked for. A row with every column at its lowest rank, or at 0 for given
// margins, is never extreme.
LargestRows SelectLargest(const Standardized& data, std::span<const double> norms,
                          const ExtremeOptions& options, std::size_t handful = kHandfulOfRows);

// How many rows the Euclidean norm selects, before declustering.
std::size_t CountSelected(const Standardized& data, const ExtremeOptions& options,
                          const Control& control = {});

struct Extremes : LargestRows {
  // y / |y| for each of `rows`.
  Matrix angles;
};

// Selects by the Euclidean norm.
Extremes SelectExtremes(const Standardized& data, const ExtremeOptions& options,
                        const Control& control = {});

}  // namespace cotail::core
