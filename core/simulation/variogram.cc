// The matrices that describe Husler-Reiss models.
#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <string>

#include "core/message.h"
#include "core/parallel.h"
#include "core/simulation/husler_reiss.h"

namespace cotail::core {
namespace {

// From here on chi is below 2e-23, which no sample could tell from 0.
constexpr double kIndependentGamma = 400;

double MeanChi(const Matrix& variogram, double scale, const Control& control) {
  const std::size_t size = variogram.rows();
  double sum = 0;
  for (std::size_t i = 0; i < size; ++i) {
    control.ThrowIfCancelled();
    for (std::size_t j = 0; j < i; ++j) sum += ChiOfGamma(scale * variogram(i, j));
  }
  return 2 * sum / static_cast<double>(size * (size - 1));
}

// By bisection of its logarithm.
double ScaleForChi(const Matrix& variogram, double chi, const Control& control) {
  double low = -40;
  double high = 20;
  while (high - low > 1e-7) {
    const double middle = (low + high) / 2;
    (MeanChi(variogram, std::exp(middle), control) > chi ? low : high) = middle;
  }
  return std::exp(low);
}

[[noreturn]] void RefuseEntry(const Matrix& variogram, std::size_t i, std::size_t j,
                              const std::string& rule) {
  const double entry = variogram(i, j);
  throw Error(Error::Kind::kBadData, "the variogram's entry in row " + std::to_string(i + 1) +
                                         ", column " + std::to_string(j + 1) + " is " +
                                         (std::isnan(entry) ? "missing" : NumberText(entry)) +
                                         ", but must be " + rule);
}

void CheckEntries(const Matrix& variogram) {
  const std::size_t d = variogram.rows();
  if (d != variogram.columns() || d < 2) {
    throw Error(Error::Kind::kBadData, "the variogram has " + PlainCount(d, "row") + " and " +
                                           PlainCount(variogram.columns(), "column") +
                                           ", but must be square, with at least 2 of each");
  }
  for (std::size_t i = 0; i < d; ++i) {
    if (variogram(i, i) != 0) RefuseEntry(variogram, i, i, "0, as on all of the diagonal");
    for (std::size_t j = 0; j < d; ++j) {
      const double entry = variogram(i, j);
      const double mirror = variogram(j, i);
      if (!(entry >= 0)) RefuseEntry(variogram, i, j, "0 or more");
      if (j < i && std::max(entry, mirror) > std::min(entry, mirror) * (1 + 1e-9)) {
        RefuseEntry(variogram, i, j, NumberText(mirror) + ", like its mirror image");
      }
    }
  }
}

}  // namespace

double ChiOfGamma(double gamma) { return std::erfc(std::sqrt(gamma / 8)); }

Matrix RandomVariogram(std::size_t size, std::size_t columns, std::optional<double> chi,
                       Random& random, const Control& control) {
  constexpr double kParetoShape = 2.5;
  Matrix points(size, columns);
  for (std::size_t i = 0; i < size; ++i) {
    control.ThrowIfCancelled();
    for (double& x : points.row(i)) x = std::pow(random.Uniform(), -1 / kParetoShape);
  }
  const auto point = [&](std::size_t i) {
    return Eigen::Map<const Eigen::VectorXd>(points.row(i).data(), std::ssize(points.row(i)));
  };
  Matrix variogram(size, size);
  ForEachIndex(size, control, [&](std::size_t i) {
    for (std::size_t j = 0; j < i; ++j) {
      variogram(i, j) = variogram(j, i) =
          3 * (point(i) - point(j)).squaredNorm() / static_cast<double>(columns);
    }
  });
  if (chi && size > 1) {
    const double scale = ScaleForChi(variogram, *chi, control);
    for (double& gamma : variogram.values()) gamma *= scale;
  }
  return variogram;
}

std::vector<std::vector<std::size_t>> IndependentSets(const Matrix& variogram) {
  CheckEntries(variogram);
  std::vector<std::vector<std::size_t>> sets;
  std::vector<bool> placed(variogram.rows());
  for (std::size_t first = 0; first < placed.size(); ++first) {
    if (placed[first]) continue;
    std::vector<std::size_t>& set = sets.emplace_back(1, first);
    for (std::size_t next = 0; next < set.size(); ++next) {
      for (std::size_t j = first + 1; j < placed.size(); ++j) {
        if (placed[j] || variogram(set[next], j) >= kIndependentGamma) continue;
        placed[j] = true;
        set.push_back(j);
      }
    }
    std::ranges::sort(set);
    for (const std::size_t i : set) {
      for (const std::size_t j : set) {
        if (std::isinf(variogram(i, j))) {
          RefuseEntry(variogram, i, j, "finite, since other columns connect these two");
        }
      }
    }
  }
  return sets;
}

}  // namespace cotail::core
