// Tables for the tests of preparation and of the checks.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numbers>
#include <string>
#include <vector>

#include "cotail/core/review.h"
#include "tests/core/analysis/models.h"
#include "tests/core/samples.h"

namespace cotail::core {

inline constexpr double kNoValue = std::numeric_limits<double>::quiet_NaN();
inline constexpr double kDay = 86400;

inline Matrix GaussianNoise(std::size_t rows, std::size_t columns, std::uint64_t seed = 0) {
  Random random(seed, Stream::kSimulation, 2);
  Matrix table(rows, columns);
  for (double& cell : table.values()) {
    const double radius = std::sqrt(-2 * std::log(random.Uniform()));
    cell = radius * std::cos(2 * std::numbers::pi * random.Uniform());
  }
  return table;
}

// Each cell becomes what `change(cell, i, j)` returns, row after row.
template <typename Change>
void ChangeCells(Matrix& table, const Change& change) {
  for (std::size_t i = 0; i < table.rows(); ++i) {
    for (std::size_t j = 0; j < table.columns(); ++j) table(i, j) = change(table(i, j), i, j);
  }
}

inline Matrix Walks(Matrix steps) {
  ChangeCells(steps, [&](double step, std::size_t i, std::size_t j) {
    return step + (i > 0 ? steps(i - 1, j) : 0);
  });
  return steps;
}

inline Matrix WithWave(Matrix table, double period) {
  ChangeCells(table, [&](double cell, std::size_t i, std::size_t /*j*/) {
    return cell + 1.5 * std::sin(2 * std::numbers::pi * static_cast<double>(i) / period);
  });
  return table;
}

// From the start of 1970, a Thursday.
inline std::vector<double> EvenTimes(std::size_t rows, double step = kDay) {
  std::vector<double> times(rows);
  for (std::size_t i = 0; i < rows; ++i) times[i] = step * static_cast<double>(i);
  return times;
}

inline TableView Timed(const Matrix& table, const std::vector<double>& times) {
  TableView view = TableView::Of(table);
  view.times = times;
  return view;
}

inline Review ReviewOf(const Prepared& table, std::size_t k) {
  return ReviewClusters(table, ClusterExtremes(table.data(), QuickOptions(k)));
}

inline Review ReviewOf(const Matrix& table, std::size_t k, const PrepareOptions& options = {}) {
  return ReviewOf(Prepared(TableView::Of(table), options), k);
}

inline std::vector<std::string> CodesOf(const std::vector<Check>& checks) {
  std::vector<std::string> codes;
  codes.reserve(checks.size());
  for (const Check& check : checks) codes.push_back(check.code);
  return codes;
}

}  // namespace cotail::core
