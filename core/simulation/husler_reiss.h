// The max-stable Husler-Reiss distribution, sampled exactly by the extremal
// functions of Dombry, Engelke and Oesting.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/simulation/law.h"
#include "cotail/core/control.h"
#include "cotail/core/matrix.h"

namespace cotail::core {

// The tail dependence of two columns whose variogram entry is `gamma`.
double ChiOfGamma(double gamma);

// The paper's variogram within one group of `size` out of `columns` columns:
// squared distances between points of `columns` Pareto(2.5) coordinates, times
// 3 / columns, or else scaled so that the mean over pairs of chi is `chi`.
Matrix RandomVariogram(std::size_t size, std::size_t columns, std::optional<double> chi,
                       Random& random, const Control& control);

// The sets of columns that are independent of each other, each in rising order.
// Throws unless the matrix is square, symmetric, non-negative, 0 on its diagonal
// and finite within each set.
std::vector<std::vector<std::size_t>> IndependentSets(const Matrix& variogram);

class HuslerReissLaw final : public Law {
 public:
  // `variogram` is finite and symmetric. Throws unless it is conditionally
  // negative definite; it need not be strictly so.
  HuslerReissLaw(Matrix variogram, const Control& control);

  double Chi(std::size_t i, std::size_t j) const override;
  void Draw(Random& random, std::span<double> row, std::span<double> scratch) const override;

  // Sigma / mu by the paper's lemma: column j is the mean angle of the extremal
  // function at j, here over `draws` draws.
  Matrix MeanAngles(std::size_t draws, std::uint64_t seed, const Control& control) const;

 private:
  // Entry i of a Gaussian vector with the variogram, from the first i `normals`.
  double Gaussian(std::size_t i, const double* normals) const;

  Matrix variogram_;
  // The Cholesky factor of that vector's covariance. Entry 0 is always 0, so row i
  // has i numbers.
  Matrix factor_;
};

}  // namespace cotail::core
