#include "core/groups/residual.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

namespace cotail::core::grouping {
namespace {

double TypicalError(const Pairs& pairs, const Noise& noise) {
  std::vector<double> persistence = noise.persistence;
  const auto middle = persistence.begin() + std::ssize(persistence) / 2;
  std::ranges::nth_element(persistence, middle);
  return std::sqrt(PairVariance(noise.rows / *middle));
}

// Sums over a group's members, each counting by its squared strength.
struct MemberSums {
  double squares = 0;
  double fourths = 0;
  double persistence = 0;
  double skewness = 0;

  void Add(double strength, const Noise& noise, Eigen::Index j, double sign) {
    const double square = strength * strength;
    squares += sign * square;
    fourths += sign * square * square;
    persistence += sign * square * noise.persistence[j];
    skewness += sign * square * noise.skewness[j];
  }
};

// For column j having `strength` in a group whose other members sum to `others`,
// and share the part `overlap` of the rows with it. The members are nearly one
// variable, so more of them lower the error only to that of a single pair.
double MemberEvidence(double strength, Eigen::Index j, const MemberSums& others, double overlap,
                      const Noise& noise) {
  const double squares = others.squares;
  const double rows =
      noise.rows * overlap / std::sqrt(noise.persistence[j] * others.persistence / squares);
  const double variance = PairVariance(rows) * (1 + (squares - others.fourths) / (squares * squares));
  const double skewness = noise.skewness[j] * others.skewness / squares / std::sqrt(rows);
  return Evidence(strength / std::sqrt(variance), skewness);
}

}  // namespace

double Factor::TypicalStrength() const {
  double squares = 0;
  double fourths = 0;
  for (const double strength : strengths) {
    squares += strength * strength;
    fourths += strength * strength * strength * strength;
  }
  return squares > 0 ? std::sqrt(fourths / squares) : 0;
}

Eigen::VectorXf Factor::Dense(Eigen::Index columns) const {
  Eigen::VectorXf dense = Eigen::VectorXf::Zero(columns);
  for (std::size_t n = 0; n < size(); ++n) dense[members[n]] = strengths[n];
  return dense;
}

std::size_t SharedMembers(const Factor& a, const Factor& b) {
  if (a.size() > b.size()) return SharedMembers(b, a);
  return std::ranges::count_if(
      a.members, [&](Eigen::Index j) { return std::ranges::binary_search(b.members, j); });
}

Residual::Residual(Pairs pairs, const Noise& noise)
    : pairs_(std::move(pairs)), noise_(noise), error_(TypicalError(pairs_, noise)) {}

void Residual::Replace(const Factor& old, const Factor& fresh) {
  std::vector<Eigen::Index> touched;
  std::ranges::set_union(old.members, fresh.members, std::back_inserter(touched));
  const Eigen::VectorXf before = old.Dense(columns());
  const Eigen::VectorXf after = fresh.Dense(columns());
  // Whole columns are quicker than scattered cells, unless the cells are few.
  const bool is_dense = 6 * std::ssize(touched) > columns();
  Eigen::ArrayXf step(is_dense ? columns() : 0);
  double change = 0;
  for (const Eigen::Index j : touched) {
    auto left = pairs_.correlation.col(j).array();
    if (is_dense) {
      step = before[j] * before.array() - after[j] * after.array();
      step[j] = 0;
      const auto growth = step * (2 * left + step);
      change += pairs_.has_gaps() ? (growth * pairs_.overlap.col(j).array()).sum() : growth.sum();
      left += step;
      continue;
    }
    for (const Eigen::Index k : touched) {
      if (k == j) continue;
      const float one = before[j] * before[k] - after[j] * after[k];
      change += pairs_.Weight(k, j) * one * (2 * left[k] + one);
      left[k] += one;
    }
  }
  loss_ += change / (4 * error_ * error_);
}

Factor Residual::Refit(const Factor& factor, bool is_taken_out, double floor) const {
  constexpr double kMemberEvidence = 2;
  const Eigen::Index d = columns();
  const Eigen::VectorXf old = factor.Dense(d);
  Eigen::ArrayXf pull = Eigen::ArrayXf::Zero(d);
  Eigen::ArrayXf norm = Eigen::ArrayXf::Zero(d);
  MemberSums all;
  for (const Eigen::Index k : factor.members) {
    all.Add(old[k], noise_, k, 1);
    if (pairs_.has_gaps()) {
      pull += old[k] * pairs_.overlap.col(k).array() * pairs_.correlation.col(k).array();
      norm += old[k] * old[k] * pairs_.overlap.col(k).array();
    } else {
      pull += old[k] * pairs_.correlation.col(k).array();
    }
  }
  if (!pairs_.has_gaps()) norm = static_cast<float>(all.squares) - old.array().square();

  const double least_strength = floor * factor.TypicalStrength();
  const double least_evidence =
      kMemberEvidence + std::log(static_cast<double>(d) / static_cast<double>(factor.size()));
  Factor fresh;
  for (Eigen::Index j = 0; j < d; ++j) {
    if (norm[j] <= 0) continue;
    const double strength = std::min(1.0F, pull[j] / norm[j] + (is_taken_out ? old[j] : 0));
    if (strength < least_strength) continue;
    MemberSums others = all;
    others.Add(old[j], noise_, j, -1);
    const double evidence = MemberEvidence(strength, j, others, norm[j] / others.squares, noise_);
    if (!(evidence >= least_evidence)) continue;
    fresh.members.push_back(j);
    // All members move at once, so a full step would swing.
    fresh.strengths.push_back(static_cast<float>(old[j] > 0 ? (old[j] + strength) / 2 : strength));
    fresh.evidence += evidence;
  }
  return fresh.size() < 2 ? Factor() : fresh;
}

double Residual::PairEvidence(Eigen::Index k, Eigen::Index j) const {
  if (pairs_.Weight(k, j) == 0) return 0;
  MemberSums other;
  other.Add(1, noise_, k, 1);
  return MemberEvidence(pairs_.correlation(k, j), j, other, pairs_.Weight(k, j), noise_);
}

}  // namespace cotail::core::grouping
