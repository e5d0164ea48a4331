#include "core/engine/eigenvector.h"

#include <Eigen/Eigenvalues>
#include <functional>

#include "core/random.h"

namespace cotail::core {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// The steps of one round. The basis is kept whole, so this bounds its memory.
constexpr Index kMostLanczosSteps = 128;
// Residuals for the centroid, which must be exact to 1e-8 even if the next eigenvalue is close, and
// for the second eigenvalue, whose error is about their square. Large clusters stop sooner.
constexpr double kCentroidResidual = 1e-13;
constexpr double kLargeCentroidResidual = 1e-12;
constexpr double kSecondResidual = 1e-6;
constexpr double kLargeSecondResidual = 1e-4;

template <typename Visit>
void ForEachTileOf(const ExactAngles& angles, std::span<const std::uint32_t> rows,
                   const Control& control, Visit visit) {
  Tile tile = angles.EmptyTile();
  for (std::size_t begin = 0; begin < rows.size(); begin += kTileRows) {
    if (begin % (16 * kTileRows) == 0) control.ThrowIfCancelled();
    tile.Fill(begin, rows.size(), [&](std::size_t n) { return angles.row(rows[n]); });
    visit(tile);
  }
}

VectorXd GramProduct(const ExactAngles& angles, std::span<const std::uint32_t> rows,
                     const Eigen::Ref<const VectorXd>& vector, const Control& control) {
  const std::size_t width = angles.width();
  const Buffer<double> both = AllocateBuffer<double>(2 * width);
  std::fill_n(both.get(), 2 * width, 0.0);
  std::copy(vector.begin(), vector.end(), both.get());
  ForEachTileOf(angles, rows, control, [&](const Tile& tile) {
    angles.kernel().AddGramProduct(tile, both.get(), width, both.get() + width);
  });
  return Eigen::Map<VectorXd>(both.get() + width, vector.size());
}

// Whether a product with these rows costs far more than the algebra around it.
bool IsLarge(const ExactAngles& angles, std::span<const std::uint32_t> rows) {
  return rows.size() * angles.columns() >= 200'000;
}

struct Eigenpair {
  double value = 0;
  VectorXd vector;
};

// The Lanczos method with full reorthogonalization, until the residual is below
// `tolerance` times the larger of the eigenvalue and `scale`.
//
// It never leaves the Krylov space of `start`. Libraries go on from a random
// vector when that space closes, and so return an arbitrary vector, of mixed
// signs, for a repeated eigenvalue.
Eigenpair TopEigenpair(const std::function<VectorXd(const Eigen::Ref<const VectorXd>&)>& multiply,
                       const VectorXd& start, double tolerance, double scale,
                       bool check_each_step) {
  constexpr int kMostRounds = 50;
  const Index most_steps = std::min(start.size(), kMostLanczosSteps);
  MatrixXd basis(start.size(), most_steps);
  VectorXd diagonal(most_steps);
  VectorXd beside(most_steps);
  Eigen::SelfAdjointEigenSolver<MatrixXd> solver;
  Eigenpair pair{0, start.normalized()};
  for (int round = 0; round < kMostRounds; ++round) {
    basis.col(0) = pair.vector;
    for (Index steps = 1, next_check = 9;; ++steps) {
      const auto known = basis.leftCols(steps);
      VectorXd next = multiply(basis.col(steps - 1));
      diagonal[steps - 1] = next.dot(basis.col(steps - 1));
      for (int pass = 0; pass < 2; ++pass) next -= known * (known.transpose() * next);
      const double length = beside[steps - 1] = next.norm();
      const double enough = tolerance * std::max(scale, diagonal.head(steps).maxCoeff());

      if (check_each_step || length <= enough || steps == next_check || steps == most_steps) {
        next_check = steps + std::max<Index>(2, steps / 4);
        solver.computeFromTridiagonal(diagonal.head(steps), beside.head(steps - 1));
        const auto ritz = solver.eigenvectors().col(steps - 1);
        const bool converged = length * std::abs(ritz[steps - 1]) <= enough;
        if (converged || steps == most_steps) {
          pair = {solver.eigenvalues()[steps - 1], (known * ritz).normalized()};
          if (converged || steps == start.size()) return pair;
          break;
        }
      }
      basis.col(steps) = next / length;
    }
  }
  return pair;
}

}  // namespace

std::vector<double> MeanDirection(const ExactAngles& angles, std::span<const std::uint32_t> rows,
                                  const Control& control) {
  std::vector<double> sum(angles.width());
  std::array<Addition<double>, kTileRows> additions{};
  ForEachTileOf(angles, rows, control, [&](const Tile& tile) {
    for (std::size_t t = 0; t < tile.count; ++t) additions[t] = {tile.rows[t], sum.data(), 1};
    angles.kernel().Add(additions.data(), tile.count, angles.width());
  });
  sum.resize(angles.columns());
  Eigen::Map<VectorXd>(sum.data(), std::ssize(sum)).normalize();
  return sum;
}

std::vector<double> PrincipalDirection(const ExactAngles& angles,
                                       std::span<const std::uint32_t> rows,
                                       std::span<const double> guess, const Control& control) {
  // A start must be positive on every block of a reducible matrix, as the mean is.
  const bool large = IsLarge(angles, rows);
  std::vector<double> direction = large && std::ranges::min(guess) > 1e-4
                                      ? std::vector(guess.begin(), guess.end())
                                      : MeanDirection(angles, rows, control);
  Eigen::Map<VectorXd> vector(direction.data(), std::ssize(direction));
  const auto multiply = [&](const auto& x) { return GramProduct(angles, rows, x, control); };
  vector =
      TopEigenpair(multiply, vector, large ? kLargeCentroidResidual : kCentroidResidual, 0, large)
          .vector.cwiseAbs();
  // What is left on the other blocks is rounding, and must not break ties.
  vector = (vector.array() < 1e-11).select(0.0, vector);
  return direction;
}

LeadingEigenvalues FindLeadingEigenvalues(const ExactAngles& angles,
                                          std::span<const std::uint32_t> rows,
                                          std::span<const double> principal,
                                          const Control& control) {
  const Eigen::Map<const VectorXd> first(principal.data(), std::ssize(principal));
  const double value = first.dot(GramProduct(angles, rows, first, control));
  const auto deflated = [&](const auto& x) -> VectorXd {
    return GramProduct(angles, rows, x, control) - value * first.dot(x) * first;
  };
  Random random(0, Stream::kEigenvalue, 0);
  VectorXd start(first.size());
  for (double& entry : start) entry = random.Uniform() - 0.5;
  const bool large = IsLarge(angles, rows);
  const double second =
      TopEigenpair(deflated, start, large ? kLargeSecondResidual : kSecondResidual, 1e-3 * value,
                   large)
          .value;
  return {value, second < 1e-12 * value ? 0 : std::min(second, value)};
}

}  // namespace cotail::core
