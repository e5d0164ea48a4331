#include "cotail/core/margins.h"

#include <tbb/task_arena.h>

#include <Eigen/Core>
#include <algorithm>
#include <atomic>
#include <mutex>
#include <utility>

#include "core/buffer.h"
#include "core/message.h"
#include "core/parallel.h"
#include "core/prepare/column_steps.h"

namespace cotail::core {
namespace {

using RowRange = tbb::blocked_range<std::size_t>;

// Beyond the caches, a logarithm is quicker than a look in a table. Where memory is so short that
// there is a Scratch, no table is made.
constexpr std::size_t kMostTabledRows = 1'000'000;

RankedTable RankAsItIs(TableView table, const MarginOptions& margin, const Control& control) {
  Validate(margin);
  CheckShape(table);
  const PrepareOptions options{.margin = margin};
  control.Report("ranks", 0, table.column_count());
  Survey survey = SurveyTable(table, CellRules::Of(options), control);
  Outline outline(std::move(table), std::move(survey), options, {}, control);
  return std::move(RankWhole(std::move(outline), control).stages[0]);
}

std::shared_ptr<double> TableOfFrechets(std::size_t n) {
  Buffer<double> table = AllocateBuffer<double>(2 * n + 1);
  ParallelFor(RowRange(2, 2 * n + 1, 4096), [&](const RowRange& range) {
    for (std::size_t r = range.begin(); r < range.end(); ++r) {
      table[r] = FrechetOfRank(0.5 * static_cast<double>(r), n);
    }
  });
  return Share(std::move(table));
}

// Where a plain sum of squares has neither overflowed nor lost digits.
bool IsSafeSquare(double sum) { return sum > 1e-200 && sum < 1e200; }

std::string DescribeConstants(const TableView& table, const std::vector<std::size_t>& constant) {
  const std::string text = ListColumns(table, constant);
  return constant.size() == 1 ? "Column " + text + " is constant, so it has no extremes."
                              : "Columns " + text + " are constant, so they have no extremes.";
}

}  // namespace

void Validate(const MarginOptions& options) {
  if (options.tail != Tail::kEither || options.margins != Margins::kGiven) return;
  throw FieldError("tail", "is \"either\", which ranks the values, so it excludes `margins=given`",
                   "", Error::Kind::kBadOption);
}

double EuclideanNorm(std::span<const double> values) {
  double sum = 0;
  for (const double value : values) sum += value * value;
  if (IsSafeSquare(sum)) return std::sqrt(sum);
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  if (largest == 0) return 0;
  sum = 0;
  for (const double value : values) sum += (value / largest) * (value / largest);
  return largest * std::sqrt(sum);
}

struct Standardized::Norms {
  std::mutex mutex;
  std::atomic<bool> are_known = false;
  std::vector<double> values;
};

Standardized::Standardized(TableView table, const MarginOptions& options, const Control& control)
    : Standardized(RankAsItIs(std::move(table), options, control), control) {}

Standardized::Standardized(RankedTable ranked, const Control& control)
    : table_(std::move(ranked.table)),
      options_(ranked.options),
      survey_(std::move(ranked.survey)),
      source_rows_(std::move(ranked.used.indices)),
      warnings_(std::move(ranked.used.warnings)),
      checks_(std::move(ranked.used.checks)),
      summaries_(std::move(ranked.summaries)),
      ranks_(std::move(ranked.ranks)),
      digests_(std::move(ranked.digests)),
      cells_(RowPointers(table_)),
      norms_(std::make_shared<Norms>()) {
  std::vector<std::size_t> constant;
  for (std::size_t j = 0; j < columns(); ++j) {
    if (summaries_[j].lowest == summaries_[j].highest) constant.push_back(j);
  }
  if (!constant.empty()) warnings_.push_back(DescribeConstants(table_, constant));
  if (options_.margins == Margins::kRanks && rows() <= kMostTabledRows && !control.scratch) {
    frechet_ = TableOfFrechets(rows());
  }
  if (table_.absent_rows > 0) return;
  for (std::size_t i = 0; i < rows(); ++i) cells_[i] = cells_[source_rows_[i]];
  if (options_.margins == Margins::kGiven) norms(control);  // They alone can overflow.
}

// The threads' room to rank is free again before the norms are made.
std::size_t Standardized::PeakBytes(std::size_t rows, std::size_t columns, std::size_t threads) {
  const std::size_t ranking = BytesToRankRow(columns) * std::min(threads, columns);
  return ScratchBytes(rows, columns) + rows * (13 + std::max(ranking, sizeof(double))) +
         columns * (320 + 8 * threads) + 4096;
}

std::size_t Standardized::ScratchBytes(std::size_t rows, std::size_t columns) {
  return columns * (4 * rows + 8 * WordsFor(rows)) + (rows <= kMostTabledRows ? 16 * rows : 0);
}

std::size_t Standardized::bytes() const {
  std::size_t gaps = 0;
  for (const ColumnSurvey& column : survey_->columns) gaps += 8 * column.present.size();
  return rows() * (4 * columns() + 8 + (frechet_ ? 16 : 0)) + 12 * survey_->rows + gaps +
         columns() * (sizeof(RankSummary) + sizeof(ColumnSurvey));
}

std::span<const std::uint32_t> Standardized::ranks(std::size_t j,
                                                   std::vector<std::uint32_t>& room) const {
  if (ranks_) return doubled_ranks(j);
  room.resize(rows());
  (*digests_)[j].CopyTo(room);
  return room;
}

std::uint32_t Standardized::DigestedRank(std::size_t i, std::size_t j) const {
  return (*digests_)[j][i];
}

std::span<const double> Standardized::norms() const {
  return norms_->are_known ? norms_->values : norms({});
}

std::span<const double> Standardized::norms(const Control& control) const {
  const std::lock_guard lock(norms_->mutex);
  if (norms_->are_known) return norms_->values;
  // A thread that waits for the others must not take up work that asks for the norms again.
  tbb::this_task_arena::isolate([&] { norms_->values = ComputeNorms(control); });
  norms_->are_known = true;
  return norms_->values;
}

std::vector<double> Standardized::ComputeNorms(const Control& control) const {
  const std::size_t n = rows();
  std::vector<double> sums(n);
  // Both add a row's squares in column order; each walks memory as it is laid out.
  const auto from_ranks = [&](const RowRange& range) {
    const auto count = static_cast<Eigen::Index>(range.size());
    Eigen::ArrayXd y(count);
    std::vector<std::uint32_t> digested(digests_ ? range.size() : 0);
    for (std::size_t j = 0; j < columns(); ++j) {
      if (j % 64 == 0) control.ThrowIfCancelled();
      for (std::size_t i = 0; i < digested.size(); ++i) digested[i] = rank(range.begin() + i, j);
      const std::uint32_t* doubled = digests_ ? digested.data() : &doubled_ranks(j)[range.begin()];
      if (is_tabled(j)) {
        for (Eigen::Index i = 0; i < count; ++i) y[i] = frechet_.get()[doubled[i]];
      } else {  // FrechetOfRank a step at a time, so that no step waits for the one before.
        for (Eigen::Index i = 0; i < count; ++i) y[i] = 0.5 * doubled[i];
        y /= static_cast<double>(present(j)) + 1.0;
        for (double& u : y) u = std::log(u);
        y = y.inverse();
      }
      Eigen::Map<Eigen::ArrayXd>(&sums[range.begin()], count) += y.square();
    }
    for (std::size_t i = range.begin(); i < range.end(); ++i) sums[i] = std::sqrt(sums[i]);
  };
  const auto from_cells = [&](const RowRange& range) {
    std::vector<double> row(columns());
    for (std::size_t i = range.begin(); i < range.end(); ++i) {
      if (i % 256 == 0) control.ThrowIfCancelled();
      for (std::size_t j = 0; j < row.size(); ++j) row[j] = value(i, j);
      sums[i] = EuclideanNorm(row);
    }
  };
  ParallelFor(
      RowRange(0, n, 4096),
      [&](const RowRange& range) {
        options_.margins == Margins::kRanks ? from_ranks(range) : from_cells(range);
      },
      tbb::simple_partitioner());

  for (std::size_t i = 0; i < n; ++i) {
    if (std::isinf(sums[i])) {
      throw RowError(source_row(i),
                     "the norm is above the largest double, 1.8e308; scale the table down");
    }
  }
  return sums;
}

}  // namespace cotail::core
