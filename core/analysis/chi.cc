#include "cotail/core/chi.h"

#include <algorithm>

#include "core/analysis/linkage.h"
#include "core/message.h"
#include "core/tails/exceedances.h"

namespace cotail::core {
namespace {

void WarnOfFewExceedances(const Exceedances& exceedances, double level,
                          std::vector<std::string>& warnings) {
  constexpr std::size_t kFew = 10;
  const std::span<const RowSet> sets = exceedances.sets();
  const auto few = static_cast<std::size_t>(
      std::ranges::count_if(sets, [](const RowSet& set) { return set.count < kFew; }));
  if (few == 0) return;
  const auto fewest = std::ranges::min_element(sets, {}, &RowSet::count);
  warnings.push_back("Fewer than ten rows are above the level " + NumberText(level) + " in " +
                     PlainCount(few, "column") + " (" +
                     std::to_string(static_cast<std::size_t>(fewest->count)) + " in column " +
                     exceedances.data().table().DescribeColumn(fewest - sets.begin()) +
                     "), so chi is unreliable there. Use more rows or a lower `level`.");
}

}  // namespace

void Validate(const ChiOptions& options) {
  RequireOption(options.level > 0 && options.level < 1, "level", options.level,
                "above 0 and below 1");
}

TailDependence EstimateChi(const Standardized& data, const ChiOptions& options,
                           const Control& control) {
  Validate(options);
  const std::size_t d = data.columns();
  const Exceedances exceedances(data, options.level, TopTies::kByRank, control);
  if (std::ranges::none_of(exceedances.sets(), [](const RowSet& set) { return set.count > 0; })) {
    throw FieldError("level",
                     "is " + NumberText(options.level) + ", but none of " +
                         PlainCount(data.rows(), "usable row") + " is above it in any column",
                     "LEVEL_TOO_HIGH");
  }

  TailDependence result{.chi = Matrix(d, d), .warnings = data.warnings()};
  Matrix& chi = result.chi;
  const auto fill = [&](std::size_t i, std::size_t first, std::span<const double> both) {
    for (std::size_t j = first; j < first + both.size(); ++j) {
      const double total = std::max(exceedances[i].count + exceedances[j].count, 1.0);
      chi(j, i) = chi(i, j) = 2 * both[j - first] / total;
    }
  };
  exceedances.CountPairs(fill, control);
  for (std::size_t j = 0; j < d; ++j) chi(j, j) = 1;

  control.Report("ordering", 0, 1);
  result.order = LinkageOrder(chi, control);
  WarnOfFewExceedances(exceedances, options.level, result.warnings);
  return result;
}

std::size_t ChiPeakBytes(std::size_t rows, std::size_t columns) {
  return Exceedances::Bytes(rows, columns) + columns * (12 * columns + 160) + 8192;
}

}  // namespace cotail::core
