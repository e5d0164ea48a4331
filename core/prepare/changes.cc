#include "core/prepare/changes.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>

#include "core/message.h"
#include "core/ranks.h"
#include "core/times.h"

namespace cotail::core {
namespace {

// The rows from which the next is a single step.
RowBits FindSteps(const TableView& table, std::vector<Check>& checks) {
  const double longest = kMostUsualSteps * UsualStep(table);
  const std::size_t count = table.row_count() - 1;
  RowBits steps(WordsFor(count));
  std::vector<std::size_t> holes;
  for (std::size_t i = 0; i < count; ++i) {
    if (table.place(i + 1) > table.place(i) + 1) continue;
    const bool is_hole =
        !table.times.empty() && std::abs(table.times[i + 1] - table.times[i]) > longest;
    is_hole ? holes.push_back(i) : SetBit(steps, i);
  }
  if (holes.empty()) return steps;
  checks.push_back({"holes", "Left out " + PlainCount(holes.size(), "change") +
                                 " across a hole of more than " + NumberText(kMostUsualSteps) +
                                 " times the usual step between rows, first from " +
                                 DescribeRow(table, holes[0]) + " to " +
                                 DescribeRow(table, holes[0] + 1) + "."});
  return steps;
}

}  // namespace

double ChangeOf(Changes changes, double value, double before) {
  if (changes == Changes::kNone) return value;
  // Ranks cannot tell rounding from a true change where that is all there is to it.
  constexpr double kLastBits = 4 * std::numeric_limits<double>::epsilon();
  if (std::abs(value - before) < std::min(kLastBits * std::abs(before), kMostRounding)) return 0;
  if (changes == Changes::kDiff) return value - before;
  const double ratio = value / before;
  return std::isnormal(ratio) ? std::log(ratio) : std::log(value) - std::log(before);
}

RowBits WithNextRow(std::span<const std::uint64_t> rows) {
  RowBits both(rows.size());
  for (std::size_t w = 0; w < rows.size(); ++w) {
    both[w] = rows[w] & (rows[w] >> 1U | (w + 1 < rows.size() ? rows[w + 1] << 63U : 0));
  }
  return both;
}

Survey SurveyChanges(const TableView& table, const Survey& survey, const Control& control,
                     std::vector<Check>& checks) {
  const RowBits steps = FindSteps(table, checks);
  Survey changes{survey.rows - 1};
  for (const ColumnSurvey& column : survey.columns) {
    RowBits present = steps;
    std::ranges::transform(present, WithNextRow(column.present), present.begin(), std::bit_and());
    ColumnSurvey& change = changes.columns.emplace_back();
    change.missing = changes.rows - CountBits(present);
    if (change.missing > 0) change.present = {present.begin(), present.end(), control.scratch};
  }
  return changes;
}

bool HasOneSign(std::span<const double> column, Changes changes) {
  const std::size_t skipped = changes == Changes::kNone ? 0 : 1;
  bool rises = false;
  bool falls = false;
  for (std::size_t i = skipped; i < column.size() && !(rises && falls); ++i) {
    const double value = ChangeOf(changes, column[i], column[i - skipped]);
    rises |= value > 0;
    falls |= value < 0;
  }
  return rises != falls;
}

Check DescribeOneSign(const TableView& table, std::span<const std::size_t> columns,
                      Changes changes) {
  return MakeCheck(
      "one_sign",
      std::string(changes == Changes::kNone ? "The values of " : "The changes of ") +
          ListColumns(table, columns) +
          " never change sign, so `tail=both`, which goes by absolute values, sees one "
          "end alone and misses a fall to 0. `tail=either` sees both ends.",
      table, columns);
}

}  // namespace cotail::core
