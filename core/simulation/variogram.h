// The matrices that describe Husler-Reiss models.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/random.h"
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

}  // namespace cotail::core
