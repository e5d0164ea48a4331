#include "core/checks/season.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "core/checks/period.h"
#include "core/checks/trend.h"
#include "core/times.h"

namespace cotail::core::checking {
namespace {

// So many of a large group stand for all.
constexpr std::size_t kSeasonColumns = 12;
constexpr double kLeastSeasonShare = 0.5;
// A finer cycle leaves fewer rows in a part, so it must explain this much more.
constexpr double kFinerGain = 0.15;
// A period that was searched for must stand out among thousands.
constexpr double kCalendarScore = 3.5;
constexpr double kPeriodScore = 5;

// Every so many rows, in a step that no clock or week divides.
std::vector<std::uint32_t> SampleRows(std::size_t rows, std::size_t period) {
  std::size_t step = (rows + kSampledRows - 1) / kSampledRows;
  while (std::gcd(step, 210 * std::max<std::size_t>(period, 1)) > 1) ++step;
  std::vector<std::uint32_t> sample;
  for (std::size_t i = 0; i < rows; i += step) sample.push_back(static_cast<std::uint32_t>(i));
  return sample;
}

}  // namespace

SeasonSearch::SeasonSearch(const HighRows& high) : high_(high) {
  if (!HasTimes(high.data().table()) || high.data().table().clock.only_years) return;
  for (const Season season : {Season::kWeekday, Season::kMonth, Season::kHour, Season::kWeek}) {
    calendar_.emplace_back(high.data(), Cycle{season}, SampleRows(high.data().rows(), 0));
  }
}

std::optional<SeasonFinding> SeasonSearch::Test(const CycleCells& cells, const Columns& columns,
                                                double least_score) const {
  const std::span<const std::uint32_t> rows = cells.rows();
  std::vector<float> sum(rows.size());
  std::vector<float> own(rows.size());
  // What the sum has beyond its columns' own terms belongs to their pairs.
  double shared = 0;
  double seasonal = 0;
  const auto add = [&](const std::vector<float>& series, double sign) {
    const CycleCells::Variances variances = cells.Split(series);
    shared += sign * variances.total;
    seasonal += sign * variances.recurring;
  };
  const auto centred = [&](const RowSet& set, std::size_t i) {
    return static_cast<float>(set.Has(i)) -
           (set.IsPresent(i) ? static_cast<float>(set.share()) : 0);
  };
  for (const std::size_t j : columns) {
    for (std::size_t n = 0; n < rows.size(); ++n) sum[n] += centred(high_[j], rows[n]);
  }
  if (cells.Score(sum) < least_score) return std::nullopt;
  add(sum, 1);
  for (const std::size_t j : columns) {
    for (std::size_t n = 0; n < rows.size(); ++n) own[n] = centred(high_[j], rows[n]);
    add(own, -1);
  }
  if (shared <= 0 || seasonal < kLeastSeasonShare * shared) return std::nullopt;
  const double sampled =
      static_cast<double>(rows.size()) / static_cast<double>(high_.data().rows());
  return SeasonFinding{cells.cycle(), std::min(seasonal / shared, 1.0),
                       cells.smallest_part() >= sampled * kFewestInPart, cells.turns() < kEras};
}

// Of the last rows. One that was dropped keeps its place.
std::size_t SeasonSearch::Period(const Columns& columns) const {
  const Standardized& data = high_.data();
  const std::size_t last = data.place(data.rows() - 1);
  std::vector<float> series(std::min(kSampledRows, last + 1 - data.place(0)));
  float mean = 0;
  for (const std::size_t j : columns) mean += static_cast<float>(high_[j].share());
  for (std::size_t i = data.rows(); i-- > 0 && last - data.place(i) < series.size();) {
    float& value = series[last - data.place(i)] = -mean;
    for (const std::size_t j : columns) value += static_cast<float>(high_[j].Has(i));
  }
  return FindPeriod(series);
}

std::optional<SeasonFinding> SeasonSearch::Explain(std::span<const std::size_t> columns) const {
  const Columns few = Spread(columns, kSeasonColumns);
  std::optional<SeasonFinding> best;
  const auto consider = [&](const std::optional<SeasonFinding>& found) {
    if (found && (!best || std::tuple(found->can_rank, found->share - kFinerGain) >
                               std::tuple(best->can_rank, best->share))) {
      best = found;
    }
  };
  for (const CycleCells& cells : calendar_) consider(Test(cells, few, kCalendarScore));
  if (best) return best;
  const Standardized& data = high_.data();
  const std::size_t period = Period(few);
  if (period == 0) return std::nullopt;
  return Test({data, {.rows = period}, SampleRows(data.rows(), period)}, few, kPeriodScore);
}

}  // namespace cotail::core::checking
