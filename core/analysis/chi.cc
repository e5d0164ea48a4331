#include "cotail/core/chi.h"

#include <algorithm>

#include "core/analysis/exceedances.h"
#include "core/analysis/linkage.h"
#include "core/message.h"

namespace cotail::core {
namespace {

void WarnOfFewExceedances(const Standardized& data, std::span<const std::size_t> counts,
                          double level, std::vector<std::string>& warnings) {
  constexpr std::size_t kFew = 10;
  const auto few = static_cast<std::size_t>(
      std::ranges::count_if(counts, [](std::size_t count) { return count < kFew; }));
  if (few == 0) return;
  const auto fewest = static_cast<std::size_t>(std::ranges::min_element(counts) - counts.begin());
  warnings.push_back("Fewer than ten rows are above the level " + NumberText(level) + " in " +
                     PlainCount(few, "column") + " (" + std::to_string(counts[fewest]) +
                     " in column " + data.table().DescribeColumn(fewest) +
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
  const Exceedances exceedances(data, options.level, control);
  const std::span<const std::size_t> counts = exceedances.counts();
  if (std::ranges::max(counts) == 0) {
    throw FieldError("level",
                     "is " + NumberText(options.level) + ", but none of " +
                         PlainCount(data.rows(), "usable row") + " is above it in any column",
                     "LEVEL_TOO_HIGH");
  }

  TailDependence result{.chi = Matrix(d, d), .warnings = data.warnings()};
  Matrix& chi = result.chi;
  const auto fill = [&](std::size_t i, std::size_t first, std::span<const double> both) {
    for (std::size_t j = first; j < first + both.size(); ++j) {
      const std::size_t total = std::max<std::size_t>(counts[i] + counts[j], 1);
      chi(j, i) = chi(i, j) = 2 * both[j - first] / static_cast<double>(total);
    }
  };
  exceedances.CountPairs(fill, control);
  for (std::size_t j = 0; j < d; ++j) chi(j, j) = 1;

  control.Report("ordering", 0, 1);
  result.order = LinkageOrder(chi, control);
  WarnOfFewExceedances(data, counts, options.level, result.warnings);
  return result;
}

std::size_t ChiPeakBytes(std::size_t rows, std::size_t columns) {
  return Exceedances::Bytes(rows, columns) + columns * (12 * columns + 160) + 8192;
}

}  // namespace cotail::core
