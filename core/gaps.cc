#include "core/gaps.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <optional>
#include <string>

#include "core/message.h"
#include "core/overlap.h"

namespace cotail::core {
namespace {

// Those that have any, by falling number of gaps.
std::vector<std::size_t> ColumnsWithGaps(const Gaps& gaps) {
  std::vector<std::size_t> order(gaps.missing.size());
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](std::size_t j) { return gaps.missing[j] == 0; });
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t j) { return gaps.missing[j]; });
  return order;
}

std::string BlameColumns(const TableView& table, const Gaps& gaps,
                         std::span<const std::size_t> order, std::size_t empty) {
  constexpr std::size_t kMostBlamed = 5;
  std::string text = "The most gaps are in ";
  for (std::size_t n = 0; n < std::min(kMostBlamed, order.size()); ++n) {
    text += (n == 0 ? "" : ", ") + table.DescribeColumn(order[n]) + " (" +
            std::to_string(gaps.missing[order[n]] - empty) + ")";
  }
  return text;
}

// The shortest decimal that, as a share of `rows`, allows `allowed` gaps and not `refused`.
double ShareBetween(std::size_t allowed, std::size_t refused, std::size_t rows) {
  for (std::size_t scale = 10;; scale *= 10) {
    const std::size_t digits = (allowed * scale + rows - 1) / rows;
    const double share = static_cast<double>(digits) / static_cast<double>(scale);
    if (ShareOf(rows, share) < refused || scale > rows) return share;
  }
}

struct GapLimit {
  double max_missing = 0;
  std::size_t columns = 0;
  std::size_t rows = 0;
};

// The limit that leaves the most cells in complete rows, if that is more than none does.
std::optional<GapLimit> BestGapLimit(const TableView& table, const Gaps& gaps,
                                     std::span<const std::size_t> order) {
  // What comes with allowing a number of gaps: columns, and the rows that they spoil first.
  struct Step {
    std::size_t columns = 0;
    std::size_t spoiled = 0;
  };
  std::map<std::size_t, Step> steps;
  for (const std::size_t count : gaps.missing) ++steps[count].columns;
  for (const double* row : gaps.rows) {
    const auto fullest = std::find_if(order.rbegin(), order.rend(), [&](std::size_t j) {
      return std::isnan(row[table.position(j)]);
    });
    ++steps[gaps.missing[*fullest]].spoiled;
  }

  const std::size_t rows = table.row_count();
  std::size_t most_cells = (rows - gaps.rows.size()) * table.column_count();
  std::optional<GapLimit> best;
  GapLimit limit{.rows = rows};
  for (auto step = steps.begin(); std::next(step) != steps.end(); ++step) {
    limit.columns += step->second.columns;
    limit.rows -= step->second.spoiled;
    if (limit.columns < 2 || limit.columns * limit.rows <= most_cells) continue;
    most_cells = limit.columns * limit.rows;
    limit.max_missing = ShareBetween(step->first, std::next(step)->first, rows);
    best = limit;
  }
  return best;
}

std::string AdviseLimit(const GapLimit& limit) {
  return ". Setting such columns aside with `max_missing=" + NumberText(limit.max_missing) +
         "` keeps the most: " + PlainCount(limit.rows, "row") + " of " +
         PlainCount(limit.columns, "column");
}

}  // namespace

bool IsEmptyRow(const TableView& table, const double* row) {
  for (std::size_t j = 0; j < table.column_count(); ++j) {
    if (!std::isnan(row[table.position(j)])) return false;
  }
  return true;
}

std::size_t CountEmptyRows(const TableView& table, std::span<const double* const> rows) {
  return std::ranges::count_if(rows, [&](const double* row) { return IsEmptyRow(table, row); });
}

void DescribeGaps(const TableView& table, Missing rule, const Gaps& gaps, UsedRows& used) {
  const std::size_t lost = gaps.rows.size();
  if (rule == Missing::kNotExtreme) {
    const std::size_t cells =
        std::accumulate(gaps.missing.begin(), gaps.missing.end(), std::size_t{0});
    used.warnings.push_back("Treated " + PlainCount(cells, "missing cell") + " in " +
                            PlainCount(lost, "row") + " as not extreme.");
    return;
  }
  const std::size_t rows = table.row_count();
  // No column is to blame for an empty row, and no option would bring it back.
  std::size_t empty = CountEmptyRows(table, gaps.rows);
  if (empty == rows) empty = 0;  // Then it is the columns that are empty.
  const std::string dropped = " of " + PlainCount(rows, "row");
  if (empty > 0) {
    used.warnings.push_back("Dropped " + std::to_string(empty) + dropped +
                            " for having no values.");
  }
  if (empty == lost) return;
  const bool is_costly = 10 * (lost - empty) > rows - empty;
  std::vector<std::size_t> order = ColumnsWithGaps(gaps);
  const auto blamed =
      std::ranges::count_if(gaps.missing, [&](auto count) { return count > empty; });
  const std::string blame = BlameColumns(table, gaps, std::span(order).first(blamed), empty);
  const auto limit = is_costly ? BestGapLimit(table, gaps, order) : std::nullopt;
  const std::string advice = limit ? AdviseLimit(*limit) : "";
  if (lost == rows) {
    throw OverlapError(table, "every row has a missing cell, so none is left. " + blame + advice,
                       "NO_COMPLETE_ROW");
  }

  std::string text = "Dropped " + std::to_string(lost - empty) + (empty > 0 ? " more" : dropped) +
                     " for a missing cell.";
  if (20 * (lost - empty) >= rows - empty) {
    text += " " + blame +
            (limit ? advice + ". Or" : ". Leave such columns out with `exclude`, or") +
            " keep the rows with `missing=not-extreme`.";
  }
  used.warnings.push_back(text);
  if (!is_costly) return;
  order.resize(limit ? table.column_count() - limit->columns : blamed);
  used.checks.push_back(MakeCheck("gaps", text, table, order));
}

}  // namespace cotail::core
