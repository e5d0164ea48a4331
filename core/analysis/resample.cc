#include "core/analysis/resample.h"

#include <algorithm>
#include <string>
#include <utility>

#include "core/message.h"
#include "core/peaks.h"
#include "core/rows.h"
#include "cotail/core/search.h"

namespace cotail::core {
namespace {

std::vector<const double*> LocateRows(const Standardized& data) {
  RequireCells(data.table());
  std::vector<const double*> cells = RowPointers(data.table());
  for (std::size_t i = 0; i < data.rows(); ++i) cells[i] = cells[data.table_row(i)];
  cells.resize(data.rows());
  return cells;
}

}  // namespace

void CheckBlockRows(std::size_t block_rows, std::size_t n) {
  if (block_rows > 1 && block_rows > n / 2) {
    throw FieldError("block_rows", "is " + std::to_string(block_rows) +
                                       ", but must be at most half of the " +
                                       PlainCount(n, "usable row"));
  }
}

std::vector<std::uint32_t> DrawRows(std::size_t n, std::size_t block_rows, Random& random) {
  std::vector<std::uint32_t> copies(n);
  for (std::size_t drawn = 0; drawn < n; drawn += block_rows) {
    const std::size_t start = random.Below(n);
    for (std::size_t t = 0; t < std::min(block_rows, n - drawn); ++t) ++copies[(start + t) % n];
  }
  std::vector<std::uint32_t> rows;
  rows.reserve(n);
  for (std::uint32_t i = 0; i < n; ++i) rows.insert(rows.end(), copies[i], i);
  return rows;
}

Resampler::Resampler(const Standardized& data, const ClusterOptions& options,
                     std::size_t block_rows)
    : data_(data),
      options_(options),
      block_rows_(block_rows),
      cells_(LocateRows(data)),
      is_peak_(FindPeaks(data, options.extreme)) {
  CheckBlockRows(block_rows, data.rows());
}

Resample Resampler::Build(const std::vector<std::uint32_t>& rows, const Control& control) const {
  const TableView& source = data_.table();
  TableView table{.width = source.width,
                  .columns = source.columns,
                  .names = source.names,
                  .column_step = source.column_step};
  table.blocks.reserve(rows.size());
  for (const std::uint32_t i : rows) table.blocks.emplace_back(cells_[i], source.row_step());
  Standardized data(std::move(table), data_.options(), control);

  ExtremeOptions options = options_.extreme;
  options.decluster = 0;
  options.decluster_seconds = 0;
  Extremes all = SelectExtremes(data, options, control);
  if (!Declusters(options_.extreme)) return {std::move(data), std::move(all)};

  const auto is_peak = [&](std::size_t i) -> bool { return is_peak_[rows[i]]; };
  Extremes peaks{{.threshold = all.threshold},
                 Matrix(std::ranges::count_if(all.rows, is_peak), data.columns(), control.scratch)};
  for (std::size_t e = 0; e < all.rows.size(); ++e) {
    if (!is_peak(all.rows[e])) continue;
    std::ranges::copy(all.angles.row(e), peaks.angles.row(peaks.rows.size()).begin());
    peaks.rows.push_back(all.rows[e]);
  }
  return {std::move(data), std::move(peaks)};
}

Resample Resampler::Draw(Random& random, const Control& control) const {
  constexpr int kMostDraws = 100;
  const std::size_t k = options_.search.k;
  std::string why;
  for (int draw = 0; draw < kMostDraws; ++draw) {
    try {
      Resample resample = Build(DrawRows(data_.rows(), block_rows_, random), control);
      if (CountDistinctAngles(resample.extremes.angles, k) == k) return resample;
      why = "it has fewer than " + PlainCount(k, "distinct direction");
    } catch (const Error& error) {
      if (error.kind() != Error::Kind::kBadData) throw;
      why = error.what();
    }
  }
  throw Error(Error::Kind::kBadData, "too few extremes to bootstrap: none of " +
                                         PlainCount(kMostDraws, "resampled table") +
                                         " can be clustered. In the last, " + why);
}

}  // namespace cotail::core
