// Random input for core's tests.
#pragma once

#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <string>

#include "core/random.h"
#include "cotail/core/error.h"
#include "cotail/core/margins.h"
#include "cotail/core/matrix.h"

namespace cotail::core {

inline Matrix MatrixOf(std::initializer_list<std::initializer_list<double>> rows) {
  Matrix matrix(rows.size(), rows.begin()->size());
  double* cell = matrix.values().data();
  for (const auto& row : rows) {
    for (const double value : row) *cell++ = value;
  }
  return matrix;
}

// Heavy-tailed columns, of which those equal modulo `groups` share their shocks.
inline Matrix GroupedTable(std::size_t rows, std::size_t columns, std::size_t groups,
                           std::uint64_t seed) {
  Random random(seed, Stream::kSimulation, 0);
  Matrix table(rows, columns);
  std::vector<double> shocks(groups);
  for (std::size_t i = 0; i < rows; ++i) {
    for (double& shock : shocks) shock = 1 / random.Uniform();
    for (std::size_t j = 0; j < columns; ++j) {
      table(i, j) = shocks[j % groups] * random.Uniform() + 0.3 / random.Uniform();
    }
  }
  return table;
}

inline Matrix Normalized(Matrix table) {
  for (std::size_t i = 0; i < table.rows(); ++i) {
    const double norm = EuclideanNorm(table.row(i));
    for (double& value : table.row(i)) value /= norm;
  }
  return table;
}

// One or two small whole numbers a row: repeated angles, exact ties, reducible
// matrices and repeated eigenvalues.
inline Matrix SparseTable(std::size_t rows, std::size_t columns, std::uint64_t seed) {
  Random random(seed, Stream::kSimulation, 1);
  Matrix table(rows, columns);
  for (std::size_t i = 0; i < rows; ++i) {
    table(i, random.Below(columns)) = 1;
    if (random.Below(4) == 0) table(i, random.Below(columns)) += 1;
  }
  return table;
}

// The message of the Error that `call` throws.
template <typename Call>
std::string ErrorOf(Call call) {
  try {
    call();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

}  // namespace cotail::core
