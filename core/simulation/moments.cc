#include <Eigen/Eigenvalues>
#include <algorithm>

#include "core/message.h"
#include "core/simulation/husler_reiss.h"
#include "core/simulation/law.h"
#include "cotail/core/simulation.h"

namespace cotail::core {
namespace {

AngularMoments::Block DescribeBlock(const Matrix& sigma, const std::vector<std::size_t>& columns) {
  const Eigen::Index size = std::ssize(columns);
  if (size < 2) return {columns, sigma(columns[0], columns[0]), sigma(columns[0], columns[0]), 0};
  Eigen::MatrixXd block(size, size);
  for (Eigen::Index i = 0; i < size; ++i) {
    for (Eigen::Index j = 0; j < size; ++j) block(i, j) = sigma(columns[i], columns[j]);
  }
  const Eigen::VectorXd rising =
      Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(block, Eigen::EigenvaluesOnly).eigenvalues();
  return {columns, block.trace(), rising[size - 1], std::max(rising[size - 2], 0.0)};
}

}  // namespace

AngularMoments Model::Moments(std::size_t draws, std::uint64_t seed, const Control& control) const {
  RequireOption(draws >= 1, "draws", 0, "at least 1");
  if (mixture_->family != Family::kHuslerReiss) {
    throw Error(Error::Kind::kBadOption, "the moments are known for Husler-Reiss models only");
  }
  // The exponent measure is the mean of the layers', so Sigma / mu is too.
  AngularMoments moments{.sigma = Matrix(columns(), columns())};
  double trace = 0;
  for (const auto& layer : mixture_->layers) {
    for (const auto& [members, law] : layer) {
      const Matrix means = static_cast<const HuslerReissLaw&>(*law).MeanAngles(
          members.size() > 1 ? draws : 1, seed, control);
      for (std::size_t i = 0; i < members.size(); ++i) {
        trace += means(i, i);
        for (std::size_t j = 0; j < members.size(); ++j) {
          moments.sigma(members[i], members[j]) += means(i, j);
        }
      }
    }
  }
  // Sigma's trace is 1. The lemma's own formula for mu averages a heavy-tailed
  // variable, and would need far more draws.
  for (double& entry : moments.sigma.values()) entry /= trace;
  moments.mu = static_cast<double>(mixture_->layers.size()) / trace;
  if (mixture_->layers.size() > 1) return moments;

  double smallest_first = 1;
  double largest_second = 0;
  for (const LayerPart& part : mixture_->layers[0]) {
    control.ThrowIfCancelled();
    const auto& block = moments.blocks.emplace_back(DescribeBlock(moments.sigma, part.columns));
    smallest_first = std::min(smallest_first, block.first_eigenvalue);
    largest_second = std::max(largest_second, block.second_eigenvalue);
  }
  if (moments.blocks.size() > 1) moments.condition_holds = smallest_first >= largest_second;
  return moments;
}

}  // namespace cotail::core
