#include "core/prepare/column_steps.h"

#include <tbb/enumerable_thread_specific.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <optional>
#include <utility>

#include "core/buffer.h"
#include "core/parallel.h"
#include "core/prepare/changes.h"
#include "core/prepare/columns.h"
#include "core/prepare/drift.h"
#include "core/ranks.h"

namespace cotail::core {
namespace {

// Columns are copied out of the rows a few at a time, so that the table is not
// read once for each. A narrow table takes fewer, to keep the threads busy.
std::size_t ColumnsPerSweep(std::size_t columns) {
  return std::clamp<std::size_t>(columns / 16, 1, 5);
}

// Writes `count` columns from `first` on to `values`, one after the other.
void CopyColumns(const TableView& table, std::span<const double* const> rows, std::size_t first,
                 std::size_t count, double* values, const Control& control) {
  constexpr std::size_t kAhead = 24;
  const std::size_t n = rows.size();
  std::vector<std::size_t> offsets(count);
  for (std::size_t c = 0; c < count; ++c) offsets[c] = table.offset(first + c);
  for (std::size_t i = 0; i < n; ++i) {
    if (i % 65536 == 0) control.ThrowIfCancelled();
    const double* ahead = rows[std::min(i + kAhead, n - 1)];
    __builtin_prefetch(ahead + offsets.front());
    __builtin_prefetch(ahead + offsets.back());
    for (std::size_t c = 0; c < count; ++c) values[c * n + i] = rows[i][offsets[c]];
  }
}

// The same for one column of a table that lies by columns.
void CopyColumn(const TableView& table, std::size_t j, double* values) {
  for (const std::span<const double> block : table.blocks) {
    values = std::copy_n(block.data() + table.offset(j), block.size(), values);
  }
}

// Given margins go on reading the cells.
bool SpendsCells(const Outline& outline) {
  return outline.source.done_with && outline.options.margin.margins == Margins::kRanks;
}

// One thread's.
struct RankingRoom {
  RankingRoom(std::size_t rows, std::size_t columns)
      : values(AllocateBuffer<double>(rows * columns)),
        doubled(AllocateBuffer<std::uint32_t>(rows)),
        ranker(rows) {}

  Buffer<double> values;
  Buffer<std::uint32_t> doubled;
  Ranker ranker;
};

// Threads share one.
class ColumnSteps {
 public:
  ColumnSteps(const Outline& outline, const ColumnSink& sink)
      : outline_(outline),
        options_(outline.options),
        survey_(*outline.stages[0].survey),
        used_(outline.stages[0].used.indices),
        tails_(ColumnTails(outline.source, options_)),
        sink_(sink) {
    if (options_.detrend) drifts_.emplace(outline.source, survey_.rows, options_);
  }

  // `column` has the source's cells, and is written over.
  ColumnFacts Run(std::size_t j, std::span<double> column, RankingRoom& room) const {
    ColumnFacts facts;
    facts.has_one_sign =
        tails_[j] == Tail::kBoth && !is_given() && HasOneSign(column, options_.changes);
    if (options_.changes != Changes::kNone) column = TakeChanges(j, column);
    if (drifts_) facts.drift = drifts_->Remove(column);
    if (tails_[j] != Tail::kUpper) {
      for (double& cell : column) cell = Orient(cell, tails_[j]);
    }
    if (options_.ranks_in_parts()) {
      const bool shares_steps = options_.has_season() && options_.has_window();
      facts.season_top_ties =
          RankWithinParts(outline_.parts, tails_[j], shares_steps, room.ranker, column);
    }
    if (options_.rewrites_cells()) {
      facts.fault = FirstFault(column);
      if (sink_.take_cells) sink_.take_cells(0, j, column);
    }
    const RankSummary summary = Rank(0, j, column, room);
    if (!outline_.windows) return facts;

    // Ranking has moved the values of the rows used to the front.
    if (!is_given()) ToQuantiles(column.first(used_.size()), summary, Tail::kUpper, room);
    std::vector<double> windowed = Slide(j, column);
    if (sink_.take_cells) sink_.take_cells(1, j, windowed);
    Rank(1, j, windowed, room);
    return facts;
  }

 private:
  bool is_given() const { return options_.margin.margins == Margins::kGiven; }

  std::span<double> TakeChanges(std::size_t j, std::span<double> column) const {
    for (std::size_t i = 0; i < survey_.rows; ++i) {
      column[i] =
          survey_.columns[j].Has(i) ? ChangeOf(options_.changes, column[i + 1], column[i]) : NAN;
    }
    return column.first(survey_.rows);
  }

  std::optional<CellFault> FirstFault(std::span<const double> column) const {
    const CellRules rules = RulesForRewritten(options_);
    for (std::size_t i = 0; i < column.size(); ++i) {
      if (rules.Refuses(column[i])) return CellFault{i, column[i]};
    }
    return std::nullopt;
  }

  static void ToQuantiles(std::span<double> values, const RankSummary& summary, Tail tail,
                          const RankingRoom& room) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (!std::isnan(values[i])) values[i] = PartQuantile(room.doubled[i], summary.present, tail);
    }
  }

  RankSummary Rank(std::size_t stage, std::size_t j, std::span<double> column,
                   RankingRoom& room) const {
    if (used_.size() < column.size()) {
      for (std::size_t i = 0; i < used_.size(); ++i) column[i] = column[used_[i]];
    }
    const std::span<double> values = column.first(used_.size());
    RankSummary summary = room.ranker.Rank(values, room.doubled.get());
    if (outline_.stages[stage].options.tail == Tail::kEither) {
      ToQuantiles(values, summary, Tail::kEither, room);
      summary = room.ranker.Rank(values, room.doubled.get());
    }
    sink_.take_ranks(stage, j, {room.doubled.get(), values.size()}, summary);
    return summary;
  }

  // Takes the values of the rows used. Returns a cell for each of the table's rows, with its gaps.
  std::vector<double> Slide(std::size_t j, std::span<const double> values) const {
    std::vector<double> cells(survey_.rows);
    for (std::size_t i = 0; i < cells.size(); ++i) cells[i] = survey_.columns[j].Has(i) ? 0 : NAN;
    outline_.windows->Slide([&](std::size_t i) { return values[i]; },
                            [&](std::size_t i, std::size_t k) {
                              if (!std::isnan(values[i])) cells[used_[i]] = values[k];
                            });
    return cells;
  }

  const Outline& outline_;
  const PrepareOptions& options_;
  const Survey& survey_;
  std::span<const std::uint32_t> used_;
  std::vector<Tail> tails_;
  std::optional<DriftRemover> drifts_;
  const ColumnSink& sink_;
};

// Gives `table` room for its absent cells: row after row, but in scratch column after column.
double* MakeRoomForCells(TableView& table, Scratch* scratch) {
  const std::size_t rows = std::exchange(table.absent_rows, 0);
  const auto owner = std::make_shared<std::pair<Buffer<double>, std::shared_ptr<const void>>>(
      AllocateBuffer<double>(rows * table.width, scratch), table.owner);
  table.owner = owner;
  table.column_step = scratch != nullptr ? rows : 0;
  table.blocks = {{owner->first.get(), rows * table.row_step()}};
  return owner->first.get();
}

}  // namespace

std::vector<ColumnFacts> PrepareColumns(const Outline& outline, const ColumnSink& sink,
                                        const Control& control) {
  const TableView& source = outline.source;
  const bool by_columns = source.column_step > 0;
  const auto rows = by_columns ? std::vector<const double*>() : RowPointers(source);
  const std::size_t n = source.row_count();
  const std::size_t d = source.column_count();
  const std::size_t sweep = by_columns ? 1 : ColumnsPerSweep(d);
  const ColumnSteps steps(outline, sink);
  tbb::enumerable_thread_specific<RankingRoom> rooms(n, sweep);
  std::vector<ColumnFacts> facts(d);
  // Columns are taken in order, so that the memory or the file behind them is done with early.
  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> done = 0;
  control.Report("ranks", 0, d);
  ParallelFor(std::size_t{0}, d, sweep, [&](std::size_t /*turn*/) {
    const std::size_t first = next.fetch_add(sweep);
    RankingRoom& room = rooms.local();
    const std::size_t count = std::min(sweep, d - first);
    by_columns ? CopyColumn(source, first, room.values.get())
               : CopyColumns(source, rows, first, count, room.values.get(), control);
    for (std::size_t c = 0; c < count; ++c) {
      control.ThrowIfCancelled();
      if (SpendsCells(outline)) source.done_with(source.position(first + c));
      facts[first + c] = steps.Run(first + c, {&room.values[c * n], n}, room);
    }
    control.Report("ranks", done += count, d);
  });
  return facts;
}

Outline RankWhole(Outline outline, const Control& control) {
  const std::size_t d = outline.source.column_count();
  std::vector<double*> cells;
  std::vector<std::uint32_t*> ranks;
  for (RankedTable& stage : outline.stages) {
    if (SpendsCells(outline)) stage.table.ForgetCells();
    const bool is_new = stage.table.absent_rows > 0 && !SpendsCells(outline);
    cells.push_back(is_new ? MakeRoomForCells(stage.table, control.scratch) : nullptr);
    auto room = AllocateBuffer<std::uint32_t>(stage.used.indices.size() * d, control.scratch);
    ranks.push_back(room.get());
    stage.ranks = Share(std::move(room));
    stage.summaries.resize(d);
  }
  const auto keep_cells = [&](std::size_t stage, std::size_t j, std::span<const double> column) {
    if (cells[stage] == nullptr) return;
    const TableView& table = outline.stages[stage].table;
    double* first = cells[stage] + table.offset(j);
    for (std::size_t i = 0; i < column.size(); ++i) first[i * table.row_step()] = column[i];
  };
  const auto keep_ranks = [&](std::size_t stage, std::size_t j,
                              std::span<const std::uint32_t> doubled, const RankSummary& summary) {
    std::ranges::copy(doubled, ranks[stage] + j * doubled.size());
    outline.stages[stage].summaries[j] = summary;
  };
  outline.TakeFacts(PrepareColumns(outline, {keep_cells, keep_ranks}, control));
  if (SpendsCells(outline)) outline.source.ForgetCells();
  return outline;
}

std::size_t BytesToRankRow(std::size_t columns) { return 8 * ColumnsPerSweep(columns) + 16; }

}  // namespace cotail::core
