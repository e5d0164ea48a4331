#include "core/groups/effective_rows.h"

#include <cmath>
#include <vector>

namespace cotail::core::grouping {

double Persistence(const TailScores& column, std::size_t rows) {
  const ScoreMoments moments = MomentsOf(column, rows);
  if (moments.variance <= 0) return 1;
  const SparseColumn& scores = column.scores;
  std::vector<float> centred(rows, static_cast<float>(-moments.mean));
  for (const std::uint32_t i : column.gaps.rows) centred[i] = 0;
  for (std::size_t n = 0; n < scores.rows.size(); ++n) centred[scores.rows[n]] += scores.values[n];

  const double chance = 2 / std::sqrt(moments.count);
  double persistence = 1;
  // A long memory fades slowly, so one far lag stands for those that follow it.
  for (std::size_t lag = 1, step = 1; lag < rows / 4; lag += step) {
    step = 1 + lag / 8;
    double sum = 0;
    for (std::size_t n = 0; n < scores.rows.size(); ++n) {
      const std::size_t i = scores.rows[n];
      const float around =
          (i >= lag ? centred[i - lag] : 0) + (i + lag < rows ? centred[i + lag] : 0);
      sum += scores.values[n] * around;
    }
    const double correlation = sum / (2 * moments.count * moments.variance);
    if (correlation < chance) break;
    persistence += 2 * static_cast<double>(step) * correlation * correlation;
  }
  return persistence;
}

}  // namespace cotail::core::grouping
