#include "core/prepare/window.h"

#include <algorithm>
#include <string>

#include "core/message.h"
#include "core/times.h"

namespace cotail::core {
namespace {

// With fewer, a column's top tenth is less than one extreme.
constexpr std::size_t kFewestWindows = 10;
// Independent columns are extreme together more often than by chance, by the variance of the
// windows' lengths over their squared mean. Trading days reach 0.13, which no analysis takes for
// a group.
constexpr double kMostUnevenness = 0.15;

void CheckEvenness(const Survey& survey, std::span<const std::uint32_t> used,
                   const Windows& windows, std::vector<Check>& checks) {
  const RowBits has_value = survey.FilledRows();
  std::vector<std::uint32_t> filled(used.size() + 1);  // The rows before each that have a value.
  double sum = 0;
  double squares = 0;
  for (std::size_t i = 0; i < used.size(); ++i) {
    const bool is_empty = !HasBit(has_value, used[i]);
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

Windows Windows::Of(const TableView& table, std::span<const std::uint32_t> used,
                    const PrepareOptions& options) {
  const bool by_time = options.within_seconds > 0;
  if (by_time) RequireTimes(table, "a duration for `within`", options.within_seconds);
  std::vector<double> positions(used.size());
  for (std::size_t i = 0; i < positions.size(); ++i) {
    positions[i] = by_time ? table.times[used[i]] : static_cast<double>(table.place(used[i]));
  }
  return {positions, options};
}

WindowRows MeasureWindows(const Survey& survey, std::span<const std::uint32_t> used,
                          const Windows& windows, std::vector<Check>& checks) {
  std::vector<std::size_t> lengths(used.size());
  for (std::size_t i = 0; i < lengths.size(); ++i) {
    lengths[i] = used[i] - used[windows.start(i)];
  }
  const auto middle = lengths.begin() + std::ssize(lengths) / 2;
  std::ranges::nth_element(lengths, middle);
  const WindowRows rows{std::max<std::size_t>(*middle, 1), std::ranges::max(lengths)};
  if (rows.most == 0) throw FieldError("within", "is shorter than any step between usable rows");
  if (survey.rows < kFewestWindows * (rows.usual + 1)) {
    throw FieldError("within", "is too long: the table's " + PlainCount(survey.rows, "row") +
                                   " must fill " + PlainCount(kFewestWindows, "window"));
  }
  CheckEvenness(survey, used, windows, checks);
  return rows;
}

}  // namespace cotail::core
