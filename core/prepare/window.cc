#include "core/prepare/window.h"

#include <algorithm>
#include <string>

#include "core/gaps.h"
#include "core/message.h"
#include "core/parallel.h"
#include "core/rows.h"
#include "core/times.h"

namespace cotail::core {
namespace {

// With fewer, a column's top tenth is less than one extreme.
constexpr std::size_t kFewestWindows = 10;
// Independent columns are extreme together more often than by chance, by the variance of the
// windows' lengths over their squared mean. Trading days reach 0.13, which no analysis takes for
// a group.
constexpr double kMostUnevenness = 0.15;

void CheckEvenness(const Standardized& data, const Windows& windows, std::vector<Check>& checks) {
  const std::vector<const double*> rows = RowPointers(data.table());
  std::vector<std::uint32_t> filled(data.rows() + 1);  // The rows before each that have a value.
  double sum = 0;
  double squares = 0;
  for (std::size_t i = 0; i < data.rows(); ++i) {
    const bool is_empty = IsEmptyRow(data.table(), rows[data.table_row(i)]);
    filled[i + 1] = filled[i] + (is_empty ? 0 : 1);
    const double length = is_empty ? 0 : filled[i + 1] - filled[windows.start(i)];
    sum += length;
    squares += length * length;
  }
  if (squares * filled.back() <= (1 + kMostUnevenness) * sum * sum) return;
  checks.push_back({"uneven_windows",
                    "The rows are so unevenly spaced that some windows of `within` hold far more "
                    "values than others. Those are extreme in all columns at once, which can make "
                    "a false group or common factor. Bring the rows to even steps, or leave out "
                    "the empty ones and give `within` as a number of rows."});
}

}  // namespace

Windows::Windows(std::span<const double> positions, const PrepareOptions& options, std::size_t most)
    : starts_(positions.size()) {
  const double length =
      options.within_seconds > 0 ? options.within_seconds : static_cast<double>(options.within);
  for (std::uint32_t i = 1, start = 0; i < positions.size(); ++i) {
    if (positions[i] < positions[i - 1]) start = i;
    while (positions[i] - positions[start] > length || i - start > most) ++start;
    starts_[i] = start;
  }
}

Windows Windows::Of(const Standardized& data, const PrepareOptions& options) {
  const bool by_time = options.within_seconds > 0;
  if (by_time) RequireTimes(data.table(), "a duration for `within`", options.within_seconds);
  std::vector<double> positions(data.rows());
  for (std::size_t i = 0; i < positions.size(); ++i) {
    positions[i] = by_time ? data.time(i) : static_cast<double>(data.place(i));
  }
  return {positions, options};
}

WindowRows MeasureWindows(const Standardized& data, const Windows& windows,
                          std::vector<Check>& checks) {
  std::vector<std::size_t> lengths(data.rows());
  for (std::size_t i = 0; i < lengths.size(); ++i) {
    lengths[i] = data.table_row(i) - data.table_row(windows.start(i));
  }
  const auto middle = lengths.begin() + std::ssize(lengths) / 2;
  std::ranges::nth_element(lengths, middle);
  const WindowRows rows{std::max<std::size_t>(*middle, 1), std::ranges::max(lengths)};
  if (rows.most == 0) throw FieldError("within", "is shorter than any step between usable rows");
  if (data.table().row_count() < kFewestWindows * (rows.usual + 1)) {
    throw FieldError("within", "is too long: the table's " +
                                   PlainCount(data.table().row_count(), "row") + " must fill " +
                                   PlainCount(kFewestWindows, "window"));
  }
  CheckEvenness(data, windows, checks);
  return rows;
}

Matrix WindowedCells(const Standardized& data, const Windows& windows, const Control& control) {
  const std::vector<const double*> rows = RowPointers(data.table());
  Matrix cells(rows.size(), data.columns());
  ForEachIndex(rows.size(), control, [&](std::size_t i) {
    for (std::size_t j = 0; j < cells.columns(); ++j) {
      if (std::isnan(rows[i][data.table().position(j)])) cells(i, j) = NAN;
    }
  });
  const bool is_given = data.options().margins == Margins::kGiven;
  ForEachIndex(cells.columns(), control, [&](std::size_t j) {
    const auto cell = [&](std::size_t i) -> double& { return cells(data.table_row(i), j); };
    const auto value = [&](std::size_t i) {
      return is_given ? data.value(i, j) : data.quantile(i, j);
    };
    windows.Slide([&](std::size_t i) { return std::isnan(cell(i)) ? NAN : value(i); },
                  [&](std::size_t i, std::size_t k) {
                    if (!std::isnan(cell(i))) cell(i) = value(k);
                  });
  });
  return cells;
}

}  // namespace cotail::core
