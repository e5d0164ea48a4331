#include "core/gaps.h"

#include <algorithm>
#include <functional>
#include <map>
#include <numeric>
#include <optional>
#include <string>

#include "core/message.h"
#include "core/overlap.h"

namespace cotail::core {
namespace {

// Those that have any, by falling number of gaps.
std::vector<std::size_t> ColumnsWithGaps(const Survey& survey) {
  const auto gaps = [&](std::size_t j) { return survey.columns[j].missing; };
  std::vector<std::size_t> order(survey.columns.size());
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](std::size_t j) { return gaps(j) == 0; });
  std::ranges::stable_sort(order, std::greater(), gaps);
  return order;
}

std::string BlameColumns(const TableView& table, const Survey& survey,
                         std::span<const std::size_t> order, std::size_t empty) {
  constexpr std::size_t kMostBlamed = 5;
  std::string text = "The most gaps are in ";
  for (std::size_t n = 0; n < std::min(kMostBlamed, order.size()); ++n) {
    text += (n == 0 ? "" : ", ") + table.DescribeColumn(order[n]) + " (" +
            std::to_string(survey.columns[order[n]].missing - empty) + ")";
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
std::optional<GapLimit> BestGapLimit(const Survey& survey) {
  // The columns that come with allowing each number of gaps.
  std::map<std::size_t, std::vector<const ColumnSurvey*>> steps;
  for (const ColumnSurvey& column : survey.columns) steps[column.missing].push_back(&column);

  const std::size_t rows = survey.rows;
  std::size_t most_cells = CountBits(survey.CompleteRows()) * survey.columns.size();
  std::optional<GapLimit> best;
  GapLimit limit;
  RowBits complete = AllRows(rows);
  for (auto step = steps.begin(); std::next(step) != steps.end(); ++step) {
    for (const ColumnSurvey* column : step->second) {
      std::ranges::transform(complete, column->present, complete.begin(), std::bit_and());
    }
    limit.columns += step->second.size();
    limit.rows = CountBits(complete);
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

void DescribeGaps(const TableView& table, const Survey& survey, Missing rule, UsedRows& used) {
  const std::size_t rows = survey.rows;
  const std::size_t lost = rows - CountBits(survey.CompleteRows());
  if (lost == 0) return;
  if (rule == Missing::kNotExtreme) {
    std::size_t cells = 0;
    for (const ColumnSurvey& column : survey.columns) cells += column.missing;
    used.warnings.push_back("Treated " + PlainCount(cells, "missing cell") + " in " +
                            PlainCount(lost, "row") + " as not extreme.");
    return;
  }
  // No column is to blame for an empty row, and no option would bring it back.
  std::size_t empty = rows - CountBits(survey.FilledRows());
  if (empty == rows) empty = 0;  // Then it is the columns that are empty.
  const std::string dropped = " of " + PlainCount(rows, "row");
  if (empty > 0) {
    used.warnings.push_back("Dropped " + std::to_string(empty) + dropped +
                            " for having no values.");
  }
  if (empty == lost) return;
  const bool is_costly = 10 * (lost - empty) > rows - empty;
  std::vector<std::size_t> order = ColumnsWithGaps(survey);
  const auto blamed =
      std::ranges::count_if(survey.columns, [&](auto& column) { return column.missing > empty; });
  const std::string blame = BlameColumns(table, survey, std::span(order).first(blamed), empty);
  const auto limit = is_costly ? BestGapLimit(survey) : std::nullopt;
  const std::string advice = limit ? AdviseLimit(*limit) : "";
  if (lost == rows) {
    throw OverlapError(table, survey,
                       "every row has a missing cell, so none is left. " + blame + advice,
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
