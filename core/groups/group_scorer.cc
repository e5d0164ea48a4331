#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "core/analysis/column_scale.h"
#include "core/message.h"
#include "core/parallel.h"
#include "core/tails/episodes.h"
#include "cotail/core/groups.h"
#include "cotail/core/scorer.h"

namespace cotail::core {

void Validate(const GroupMembers& group, std::size_t columns) {
  const auto size = static_cast<double>(group.columns.size());
  RequireOption(size >= 2, "the number of a group's columns", size, "at least 2");
  RequireOption(group.strengths.size() == group.columns.size(), "the number of a group's strengths",
                static_cast<double>(group.strengths.size()), "the number of its columns");
  std::vector<bool> seen(columns);
  for (const std::size_t j : group.columns) {
    RequireOption(j < columns && !seen[j], "a group's column", static_cast<double>(j),
                  "below the number of columns, and in the group once");
    seen[j] = true;
  }
  for (const double strength : group.strengths) {
    RequireOption(strength > 0 && strength <= 1, "a strength", strength, "above 0 and at most 1");
  }
}

struct GroupScorer::Reference {
  struct Column {
    // The rest is set only for a member of a group.
    bool is_member = false;
    ColumnScale scale;
    double threshold = 0;
  };

  // For at most ColumnScale::kMostValues rows.
  void Score(const double* cells, std::span<std::vector<ExtremeGroup>> scores,
             const Control& control) const {
    const std::size_t d = columns.size();
    Matrix values(d, scores.size());
    for (std::size_t j = 0; j < d; ++j) {
      if (!columns[j].is_member) continue;
      control.ThrowIfCancelled();
      for (std::size_t i = 0; i < scores.size(); ++i) values(j, i) = Orient(cells[i * d + j], tail);
      columns[j].scale.Standardize(values.row(j));
    }
    GroupInRow row;
    for (std::size_t i = 0; i < scores.size(); ++i) {
      for (std::size_t g = 0; g < groups.size(); ++g) {
        row.Clear();
        for (std::size_t n = 0; n < groups[g].columns.size(); ++n) {
          const std::size_t j = groups[g].columns[n];
          if (std::isnan(cells[i * d + j])) continue;
          row.Add(groups[g].strengths[n], values(j, i), columns[j].threshold);
        }
        if (const double size = row.Size(); size > 0) {
          scores[i].push_back({g, size, MembersAbove(groups[g], values, &cells[i * d], i)});
        }
      }
      std::ranges::stable_sort(scores[i], std::greater(), &ExtremeGroup::size);
    }
  }

  TableView names;  // Without rows.
  // In row `i` of `values`, whose cells are `row`.
  std::vector<std::uint32_t> MembersAbove(const GroupMembers& group, const Matrix& values,
                                          const double* row, std::size_t i) const {
    std::vector<std::uint32_t> above;
    for (const std::size_t j : group.columns) {
      if (!std::isnan(row[j]) && values(j, i) >= columns[j].threshold) {
        above.push_back(static_cast<std::uint32_t>(j));
      }
    }
    std::ranges::stable_sort(above, std::greater(), [&](std::size_t j) { return values(j, i); });
    return {above.begin(),
            above.begin() + std::min<std::ptrdiff_t>(std::ssize(above), kMostNamedColumns)};
  }

  Tail tail = Tail::kUpper;
  std::vector<GroupMembers> groups;
  std::vector<Column> columns;
};

GroupScorer::GroupScorer(const Standardized& data, std::vector<GroupMembers> groups,
                         const Control& control) {
  auto reference = std::make_shared<Reference>();
  reference->names.names = data.table().names;
  reference->tail = data.options().tail;
  reference->columns.resize(data.columns());
  for (const GroupMembers& group : groups) {
    Validate(group, data.columns());
    for (const std::size_t j : group.columns) reference->columns[j].is_member = true;
  }
  reference->groups = std::move(groups);
  ParallelFor(std::size_t{0}, data.columns(), [&](std::size_t j) {
    control.ThrowIfCancelled();
    Reference::Column& column = reference->columns[j];
    if (!column.is_member) return;
    column.scale = ColumnScale(data, j);
    column.threshold = EpisodeThreshold(data, j);
  });
  reference_ = std::move(reference);
}

// It holds what a Scorer does, less the centroids.
std::size_t GroupScorer::PeakBytes(std::size_t rows, std::size_t columns, std::size_t threads) {
  return Scorer::PeakBytes(rows, columns, 0, threads);
}

std::size_t GroupScorer::BatchBytes(std::size_t rows, std::size_t columns, std::size_t groups,
                                    std::size_t threads) {
  return rows * (48 + groups * (2 * sizeof(ExtremeGroup) + 32 +
                                4 * std::min(columns, kMostNamedColumns))) +
         48 * columns * threads + 4096 +
         8 * columns * std::min(rows, threads * ColumnScale::kMostValues);
}

std::size_t GroupScorer::bytes() const {
  std::size_t total = 0;
  for (const auto& column : reference_->columns) total += sizeof(column) + column.scale.bytes();
  for (const std::string& name : reference_->names.names)
    total += sizeof(std::string) + name.size();
  for (const auto& group : reference_->groups) total += sizeof(group) + 16 * group.columns.size();
  return total;
}

std::size_t GroupScorer::columns() const { return reference_->columns.size(); }

std::vector<std::vector<ExtremeGroup>> GroupScorer::Score(std::span<const double> cells,
                                                          std::size_t first_row,
                                                          const Control& control) const {
  const std::size_t d = columns();
  RequireOption(cells.size() % d == 0, "the number of cells", static_cast<double>(cells.size()),
                "a multiple of the fit's " + PlainCount(d, "column"));
  const auto at = static_cast<std::size_t>(
      std::ranges::find_if(cells, [](double cell) { return std::isinf(cell); }) - cells.begin());
  if (at < cells.size()) {
    throw CellError(reference_->names, first_row + at / d, at % d, "the value is infinite");
  }
  std::vector<std::vector<ExtremeGroup>> scores(cells.size() / d);
  ParallelFor(std::size_t{0}, scores.size(), ColumnScale::kMostValues, [&](std::size_t first) {
    const std::size_t count = std::min(ColumnScale::kMostValues, scores.size() - first);
    reference_->Score(&cells[first * d], std::span(scores).subspan(first, count), control);
  });
  return scores;
}

}  // namespace cotail::core
