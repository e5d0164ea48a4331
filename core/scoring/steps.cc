// Scoring in two steps: a RowPreparer, and then a Scorer or a GroupScorer. Each is a PortableFit
// that knows its own step alone.

#include <tbb/task_arena.h>

#include <algorithm>
#include <utility>

#include "core/engine/kernel.h"
#include "core/message.h"
#include "core/prepare/seasons.h"
#include "core/scoring/ladder.h"
#include "core/scoring/learn.h"
#include "core/scoring/new_rows.h"
#include "cotail/core/fit.h"

namespace cotail::core {
namespace {

PortableFit ExactFit(const Standardized& data, Findings findings, const Control& control) {
  PortableFit fit{std::move(findings), {.margin = data.options()}, data.table().names};
  LearnScales(data, nullptr, false, fit, control);
  return fit;
}

std::size_t ExactFitPeakBytes(std::size_t rows, std::size_t columns, std::size_t parts,
                              bool of_groups, std::size_t threads) {
  constexpr std::size_t kPerColumn = 2048;  // Its name, and padding.
  return (columns + 1) * (20 * rows + 128 * parts + kPerColumn) +
         FitWorkBytes(rows, columns, of_groups, threads);
}

// A Scorer says no more of a dropped row than that.
std::vector<RowScore> Unmarked(std::vector<RowScore> scores) {
  for (RowScore& score : scores) score.would_be_extreme = false;
  return scores;
}

}  // namespace

class Scorer::Reference : public FitScorer {
  using FitScorer::FitScorer;
};

Scorer::Scorer(const Standardized& data, const Matrix& centroids, double threshold,
               const Control& control) {
  RequireOption(centroids.rows() >= 1, "the number of centroids", 0, "at least 1");
  reference_ = std::make_shared<Reference>(ExactFit(data, {centroids, threshold}, control));
}

std::size_t Scorer::PeakBytes(std::size_t rows, std::size_t columns, std::size_t k,
                              std::size_t threads) {
  return ExactFitPeakBytes(rows, columns, 1, false, threads) +
         16 * k * PaddedWidth<double>(columns);
}

std::size_t Scorer::BatchBytes(std::size_t rows, std::size_t columns, std::size_t threads) {
  return BatchBytesAgainst(rows, columns, 0, threads);
}

std::size_t Scorer::BatchBytesAgainst(std::size_t rows, std::size_t columns, std::size_t k,
                                      std::size_t threads) {
  return FitScorer::BatchBytes(rows, columns, 0, k, threads);
}

std::size_t Scorer::bytes() const { return reference_->bytes(); }

std::size_t Scorer::columns() const { return reference_->fit().columns.size(); }

std::vector<RowScore> Scorer::Score(std::span<const double> cells, std::size_t first_row,
                                    const Control& control) const {
  return Unmarked(reference_->Score({.cells = cells, .first_row = first_row}, {}, control));
}

std::vector<RowScore> Scorer::ScoreAgainst(const Matrix& centroids, std::span<const double> cells,
                                           std::size_t first_row, const Control& control) const {
  return Unmarked(reference_->Score({.cells = cells, .first_row = first_row},
                                    {.centroids = &centroids}, control));
}

struct GroupScorer::Reference : FitScorer {
  using FitScorer::FitScorer;
};

GroupScorer::GroupScorer(const Standardized& data, std::vector<GroupMembers> groups,
                         const Control& control)
    : reference_(
          std::make_shared<Reference>(ExactFit(data, {.groups = std::move(groups)}, control))) {}

std::size_t GroupScorer::PeakBytes(std::size_t rows, std::size_t columns, std::size_t threads) {
  return ExactFitPeakBytes(rows, columns, 1, true, threads);
}

std::size_t GroupScorer::BatchBytes(std::size_t rows, std::size_t columns, std::size_t groups,
                                    std::size_t threads) {
  return FitScorer::BatchBytes(rows, columns, groups, 0, threads);
}

std::size_t GroupScorer::bytes() const { return reference_->bytes(); }

std::size_t GroupScorer::columns() const { return reference_->fit().columns.size(); }

std::vector<std::vector<ExtremeGroup>> GroupScorer::Score(std::span<const double> cells,
                                                          std::size_t first_row,
                                                          const Control& control) const {
  std::vector<RowScore> scores =
      reference_->Score({.cells = cells, .first_row = first_row}, {Missing::kNotExtreme}, control);
  std::vector<std::vector<ExtremeGroup>> groups(scores.size());
  for (std::size_t i = 0; i < scores.size(); ++i) groups[i] = std::move(scores[i].groups);
  return groups;
}

class RowPreparer::Reference {
 public:
  Reference(const Prepared& table, const Control& control)
      : fit_(OutlineFit(table, {})), placer_(fit_) {
    if (fit_.options.has_window()) {
      throw FieldError("within", "takes a FitScorer", "", Error::Kind::kBadOption);
    }
    if (fit_.options.ranks_in_parts()) LearnScales(table.data(), &table, false, fit_, control);
  }

  std::size_t bytes() const { return fit_.bytes(); }
  Calendar calendar() const { return fit_.end.calendar; }

  PreparedRows Prepare(const NewRows& rows, const Control& control) const {
    const std::vector<PlacedRow> placed = placer_.Place(rows, fit_.options.margin.missing, control);
    if (!fit_.options.rewrites_cells()) return {{rows.cells.begin(), rows.cells.end()}};
    PreparedRows prepared{.skipped = !placed.empty() && placed[0].before == nullptr ? 1U : 0U};
    prepared.cells.reserve(rows.cells.size());
    for (const PlacedRow& row : std::span(placed).subspan(prepared.skipped)) {
      control.ThrowIfCancelled();
      for (std::size_t j = 0; j < fit_.columns.size(); ++j) prepared.cells.push_back(Cell(row, j));
    }
    return prepared;
  }

 private:
  // As RankWithinParts leaves it. Beyond the part's range it stays below 1, and keeps its order.
  double Cell(const PlacedRow& row, std::size_t j) const {
    const Tail tail = placer_.tail(j);
    const double value = Orient(placer_.Value(row, j), tail);
    if (!fit_.options.ranks_in_parts() || std::isnan(value)) return value;
    const Ladder& ladder = fit_.columns[j].parts[row.part];
    if (ladder.values.empty()) return NAN;
    if (value <= ladder.values[0] && tail != Tail::kEither) return 0;
    std::uint32_t place = 0;
    FindPlaces(ladder, {&value, 1}, &place);
    const Standing at = Stand(fit_.columns[j], ladder, place, value, tail);
    return at.stretch == 1 ? at.in_part : 1 - (1 - at.in_part) / at.stretch;
  }

  PortableFit fit_;
  RowPlacer placer_;
};

RowPreparer::RowPreparer(const Prepared& fit, const Control& control)
    : reference_(std::make_shared<Reference>(fit, control)) {}

std::size_t RowPreparer::PeakBytes(std::size_t rows, std::size_t columns,
                                   const PrepareOptions& options) {
  if (!options.ranks_in_parts()) return 768 * columns + (options.rewrites_cells() ? 32 * rows : 0);
  const std::size_t parts = std::min(rows, Seasons(options).parts());
  return ExactFitPeakBytes(rows, columns, parts, false, tbb::this_task_arena::max_concurrency());
}

std::size_t RowPreparer::bytes() const { return reference_->bytes(); }

Calendar RowPreparer::calendar() const { return reference_->calendar(); }

PreparedRows RowPreparer::Prepare(const NewRows& rows, const Control& control) const {
  return reference_->Prepare(rows, control);
}

}  // namespace cotail::core
