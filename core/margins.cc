#include "cotail/core/margins.h"

#include <tbb/enumerable_thread_specific.h>

#include <Eigen/Core>
#include <algorithm>
#include <atomic>
#include <utility>

#include "core/buffer.h"
#include "core/message.h"
#include "core/parallel.h"
#include "core/prepare/changes.h"
#include "core/ranks.h"
#include "core/rows.h"

namespace cotail::core {
namespace {

// Columns are copied out of the rows a few at a time, so that the table is not
// read once for each. A narrow table takes fewer, to keep the threads busy.
std::size_t ColumnsPerSweep(std::size_t columns) {
  return std::clamp<std::size_t>(columns / 16, 1, 5);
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

Standardized::Standardized(TableView table, const MarginOptions& options, const Control& control)
    : table_(std::move(table)), options_(options) {
  Validate(options_);
  control.Report("ranks", 0, table_.column_count());
  SelectRows(control);
  if (options_.tail == Tail::kBoth) {
    const std::size_t others = checks_.size();
    CheckSigns(table_, {.margin = options_}, checks_);
    if (checks_.size() > others) warnings_.push_back(checks_.back().message);
  }
  RankColumns(control);
  ComputeNorms(control);
}

std::size_t Standardized::PeakBytes(std::size_t rows, std::size_t columns, std::size_t threads) {
  const std::size_t sorting = (8 * ColumnsPerSweep(columns) + 12) * std::min(threads, columns);
  return rows * (4 * columns + 40 + sorting) + columns * (128 + 8 * threads) + 4096;
}

std::size_t Standardized::bytes() const {
  return rows() * (4 * columns() + 8) + 12 * cells_.capacity() + (frechet_ ? 16 * rows() : 0) +
         24 * columns();
}

void Standardized::SelectRows(const Control& control) {
  UsedRows used = FindUsedRows(table_, options_, control);
  cells_ = std::move(used.cells);
  source_rows_ = std::move(used.indices);
  warnings_ = std::move(used.warnings);
  checks_ = std::move(used.checks);
}

void Standardized::RankColumns(const Control& control) {
  const std::size_t n = rows();
  const std::size_t d = table_.column_count();
  const std::size_t sweep = ColumnsPerSweep(d);
  ranks_ =
      std::shared_ptr<std::uint32_t>(AllocateBuffer<std::uint32_t>(n * d).release(), FreeBuffer());

  struct Workspace {
    Workspace(std::size_t rows, std::size_t columns)
        : values(AllocateBuffer<double>(rows * columns)), ranker(rows) {}
    Buffer<double> values;
    Ranker ranker;
  };
  tbb::enumerable_thread_specific<Workspace> workspaces(n, sweep);
  std::vector<Ranker::Column> ranked(d);
  std::atomic<std::size_t> done = 0;
  ParallelFor(std::size_t{0}, d, sweep, [&](std::size_t first) {
    constexpr std::size_t kAhead = 24;
    Workspace& workspace = workspaces.local();
    double* values = workspace.values.get();
    const std::size_t count = std::min(sweep, d - first);
    for (std::size_t i = 0; i < n; ++i) {
      if (i % 65536 == 0) control.ThrowIfCancelled();
      const double* ahead = cells_[std::min(i + kAhead, n - 1)];
      __builtin_prefetch(ahead + table_.position(first));
      __builtin_prefetch(ahead + table_.position(first + count - 1));
      for (std::size_t c = 0; c < count; ++c) {
        values[c * n + i] = Orient(raw(i, first + c), options_.tail);
      }
    }
    for (std::size_t c = 0; c < count; ++c) {
      control.ThrowIfCancelled();
      const std::span column(values + c * n, n);
      std::uint32_t* doubled = ranks_.get() + (first + c) * n;
      ranked[first + c] = workspace.ranker.Rank(column, doubled);
      if (options_.tail != Tail::kEither) continue;
      for (std::size_t i = 0; i < n; ++i) {
        if (std::isnan(column[i])) continue;
        column[i] = PartQuantile(doubled[i], ranked[first + c].present, Tail::kEither);
      }
      ranked[first + c] = workspace.ranker.Rank(column, doubled);
    }
    control.Report("ranks", done += count, d);
  });

  std::vector<std::size_t> constant;
  for (std::size_t j = 0; j < d; ++j) {
    present_.push_back(ranked[j].present);
    lowest_.push_back(ranked[j].lowest);
    lowest_ranks_.push_back(ranked[j].lowest_rank);
    highest_ranks_.push_back(ranked[j].highest_rank);
    if (ranked[j].lowest == ranked[j].highest) constant.push_back(j);
  }
  if (!constant.empty()) warnings_.push_back(DescribeConstants(table_, constant));
}

void Standardized::ComputeNorms(const Control& control) {
  using Range = tbb::blocked_range<std::size_t>;
  const std::size_t n = rows();
  // Beyond the caches, a logarithm is quicker than a look in a table.
  constexpr std::size_t kMostTabledRows = 1'000'000;
  if (options_.margins == Margins::kRanks && n <= kMostTabledRows) {
    frechet_ = {AllocateBuffer<double>(2 * n + 1).release(), FreeBuffer()};
    ParallelFor(Range(2, 2 * n + 1, 4096), [&](const Range& range) {
      for (std::size_t r = range.begin(); r < range.end(); ++r) {
        frechet_.get()[r] = FrechetOfRank(0.5 * static_cast<double>(r), n);
      }
    });
  }

  // Both add a row's squares in column order; each walks memory as it is laid out.
  const auto from_ranks = [&](const Range& range) {
    const auto count = static_cast<Eigen::Index>(range.size());
    Eigen::ArrayXd y(count);
    for (std::size_t j = 0; j < columns(); ++j) {
      if (j % 64 == 0) control.ThrowIfCancelled();
      const std::uint32_t* doubled = &doubled_ranks(j)[range.begin()];
      if (is_tabled(j)) {
        for (Eigen::Index i = 0; i < count; ++i) y[i] = frechet_.get()[doubled[i]];
      } else {  // FrechetOfRank a step at a time, so that no step waits for the one before.
        for (Eigen::Index i = 0; i < count; ++i) y[i] = 0.5 * doubled[i];
        y /= static_cast<double>(present_[j]) + 1.0;
        for (double& u : y) u = std::log(u);
        y = y.inverse();
      }
      Eigen::Map<Eigen::ArrayXd>(&norms_[range.begin()], count) += y.square();
    }
    for (std::size_t i = range.begin(); i < range.end(); ++i) norms_[i] = std::sqrt(norms_[i]);
  };
  const auto from_cells = [&](const Range& range) {
    std::vector<double> row(columns());
    for (std::size_t i = range.begin(); i < range.end(); ++i) {
      if (i % 256 == 0) control.ThrowIfCancelled();
      for (std::size_t j = 0; j < row.size(); ++j) row[j] = value(i, j);
      norms_[i] = EuclideanNorm(row);
    }
  };
  norms_.resize(n);
  ParallelFor(
      Range(0, n, 4096),
      [&](const Range& range) {
        options_.margins == Margins::kRanks ? from_ranks(range) : from_cells(range);
      },
      tbb::simple_partitioner());

  for (std::size_t i = 0; i < n; ++i) {
    if (std::isinf(norms_[i])) {
      throw RowError(source_row(i),
                     "the norm is above the largest double, 1.8e308; scale the table down");
    }
  }
}

}  // namespace cotail::core
