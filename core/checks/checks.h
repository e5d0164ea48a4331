// The steps that a review is made of. docs/checks.md has their tests.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/checks/dependence.h"
#include "cotail/core/review.h"

namespace cotail::core::checking {

inline constexpr std::size_t kHandfulOfEpisodes = 5;
// So many columns are tried for lags.
inline constexpr std::size_t kMostLagColumns = 1024;

// `gaps` as the preparation found them, `no_overlap`, `repeated_labels`, `newest_first`, and
// `capped` for the columns that ties keep below the quantile `level`.
std::vector<Check> CheckTable(const Prepared& table, double level);

// `ties`, for the columns that have far more or fewer rows above `level` than it stands for.
std::vector<Check> CheckLevel(const Standardized& data, double level);

// `lag`, for pairs of `columns` that are extreme together farther apart than the table's window.
void CheckLags(const Prepared& table, const Columns& columns, const Control& control,
               Review& review);
// GroupReview::lags, for a table with a window. The first of `columns` is the strongest.
std::vector<std::size_t> MeasureLags(const Prepared& table, const Columns& columns);
// Review::step_seconds.
std::optional<double> StepSeconds(const TableView& table);

// In these three, the first of `sets` are the review's groups, and others may follow.
// `season`. Returns the columns whose season is slow enough to pass for a trend.
Columns CheckSeasons(const Prepared& table, const Dependence& dependence,
                     std::span<const Columns> sets, const Control& control, Review& review);
// `trend`, for all but the `seasonal` columns.
void CheckTrends(const Prepared& table, const Exceedances& high, std::span<const Columns> sets,
                 const Columns& seasonal, const Control& control, Review& review);
// `few_episodes`, for the groups that only a handful of episodes bear out.
void CheckEpisodes(const Dependence& dependence, std::span<const Columns> sets,
                   const Control& control, Review& review);
// `few_episodes` too, for groups and regions that were hardly ever extreme as a whole.
void CheckEpisodeCounts(const TableView& table, std::span<const Columns> sets, Review& review);

// Whether the columns' dependence lasts into the far tail, or fades as a Gaussian law's does.
FarTail MeasureFarTail(const Dependence& dependence, std::span<const std::size_t> columns);

// Whether the columns of face `c`, two or more, are no more dependent on each other than by
// chance, than on the table's others, or than what all faces share explains. A face that a few
// long episodes bring together is left to `few_episodes`.
bool IsLoose(const Dependence& dependence, std::span<const Columns> faces, std::size_t c,
             std::size_t episodes);

// Sets each cluster's `beyond_face`, and the review's `unplaced` and `ungrouped`. Nothing
// goes with a cluster that is in doubt for `no_dependence`.
void PlaceColumns(const Dependence& dependence, std::span<const Columns> faces,
                  const Control& control, Review& review);

// Adds `code` to the doubts of each of `doubted`, which are places among `groups`, and a check
// of their columns to `review`. Its message is "In the set of ..., <finding>".
void Doubt(const TableView& table, std::span<const Columns> groups,
           std::span<const std::size_t> doubted, const std::string& code,
           const std::string& finding, Review& review);

// The columns of the `chosen` ones of `sets`, rising.
Columns UnionOf(std::span<const Columns> sets, std::span<const std::size_t> chosen);

}  // namespace cotail::core::checking
