#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "cotail/core/scratch.h"

namespace cotail::core {

// A dense row-major matrix of doubles.
class Matrix {
 public:
  Matrix() = default;
  // Filled with zeros.
  Matrix(std::size_t rows, std::size_t columns, Scratch* scratch = nullptr)
      : rows_(rows), columns_(columns), values_(rows * columns, scratch) {}

  std::size_t rows() const { return rows_; }
  std::size_t columns() const { return columns_; }

  double& operator()(std::size_t i, std::size_t j) { return values_[i * columns_ + j]; }
  double operator()(std::size_t i, std::size_t j) const { return values_[i * columns_ + j]; }

  std::span<double> row(std::size_t i) { return values().subspan(i * columns_, columns_); }
  std::span<const double> row(std::size_t i) const {
    return values().subspan(i * columns_, columns_);
  }

  std::span<double> values() { return values_; }
  std::span<const double> values() const { return values_; }

  bool operator==(const Matrix&) const = default;

 private:
  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  ScratchVector<double> values_;
};

}  // namespace cotail::core
