#include "core/groups/residual.h"

#include <tbb/task_arena.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>
#include <utility>

#include "core/parallel.h"

namespace cotail::core::grouping {
namespace {

double Median(std::vector<double> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

// Calls work(begin, end) on parts of `count` items, each of `cells` cells. Threads share them only
// where a part outweighs starting a task.
template <typename Work>
void ForEachPart(Eigen::Index count, Eigen::Index cells, Work work) {
  constexpr Eigen::Index kLeastCellsInPart = 100'000;
  constexpr Eigen::Index kMostParts = 4;
  const Eigen::Index parts = std::min(count * cells / kLeastCellsInPart, kMostParts);
  if (parts < 2) return work(0, count);
  tbb::this_task_arena::isolate([&] {
    ParallelFor(Eigen::Index{0}, parts,
                [&](Eigen::Index part) { work(count * part / parts, count * (part + 1) / parts); });
  });
}

}  // namespace

Residual::Residual(Pairs pairs, Noise noise, const Tuning& tuning)
    : tuning_(tuning),
      pairs_(std::move(pairs)),
      noise_(std::move(noise)),
      grouped_(Eigen::ArrayXd::Zero(columns())) {
  SetCommon({});
}

void Residual::SetCommon(const Factor& common) {
  Replace(std::exchange(common_, common), common);
  grouped_.setZero();
  common_squares_ = common.Dense(columns()).array().square();
  noise_.variance_share.clear();
  for (const double square : common_squares_) {
    noise_.variance_share.push_back(std::clamp(tuning_.noise_under_common * (1 - square),
                                               tuning_.least_noise_under_common, 1.0));
  }
  const double rows = noise_.rows / Median(noise_.persistence);
  error_ = std::sqrt(PairVariance(rows / Median(noise_.variance_share), tuning_));
}

void Residual::Replace(const Factor& old, const Factor& fresh) {
  std::vector<Eigen::Index> touched;
  std::ranges::set_union(old.members, fresh.members, std::back_inserter(touched));
  const Eigen::VectorXf before = old.Dense(columns());
  const Eigen::VectorXf after = fresh.Dense(columns());
  // Whole columns are quicker than scattered cells, unless the cells are few.
  constexpr Eigen::Index kScatteredCost = 6;
  const bool is_dense = kScatteredCost * std::ssize(touched) > columns();
  for (const Eigen::Index j : touched)
    grouped_[j] += double{after[j]} * after[j] - double{before[j]} * before[j];
  const auto change_column = [&](Eigen::Index j, Eigen::ArrayXf& step) {
    auto left = pairs_.correlation.col(j).array();
    if (is_dense) {
      step = before[j] * before.array() - after[j] * after.array();
      step[j] = 0;
      const auto growth = step * (2 * left + step);
      const float sum =
          pairs_.has_gaps() ? (growth * pairs_.overlap.col(j).array()).sum() : growth.sum();
      left += step;
      return double{sum};
    }
    const float was = before[j];
    const float is = after[j];
    double sum = 0;
    for (const Eigen::Index k : touched) {
      if (k == j) continue;
      const float one = was * before[k] - is * after[k];
      sum += pairs_.Weight(k, j) * one * (2 * left[k] + one);
      left[k] += one;
    }
    return sum;
  };
  std::vector<double> changes(touched.size());
  const Eigen::Index cells = std::min(kScatteredCost * std::ssize(touched), columns());
  ForEachPart(std::ssize(touched), cells, [&](Eigen::Index begin, Eigen::Index end) {
    Eigen::ArrayXf step;
    for (Eigen::Index n = begin; n < end; ++n) changes[n] = change_column(touched[n], step);
  });
  const double change = std::accumulate(changes.begin(), changes.end(), 0.0);
  // Each pair was counted twice.
  loss_ += change / (4 * error_ * error_);
}

double Residual::Cover(const Factor& factor, bool is_taken_out) const {
  return grouped_(factor.members).sum() / factor.SumOfSquares() - (is_taken_out ? 1 : 0);
}

std::size_t Residual::MainMembers(const Factor& factor, bool is_taken_out) const {
  std::size_t count = 0;
  for (std::size_t n = 0; n < factor.size(); ++n) {
    const double square = factor.strengths[n] * factor.strengths[n];
    count += grouped_[factor.members[n]] < (is_taken_out ? 2 : 1) * square ? 1 : 0;
  }
  return count;
}

Factor Residual::Refit(const Factor& factor, bool is_taken_out) const {
  const Eigen::Index d = columns();
  const Eigen::VectorXf old = factor.Dense(d);
  Eigen::ArrayXf pull = Eigen::ArrayXf::Zero(d);
  Eigen::ArrayXf norm = Eigen::ArrayXf::Zero(d);
  MemberSums all;
  for (const Eigen::Index k : factor.members) all.Add(old[k], noise_, k, 1);
  ForEachPart(d, std::ssize(factor.members), [&](Eigen::Index begin, Eigen::Index end) {
    const auto part = Eigen::seqN(begin, end - begin);
    for (const Eigen::Index k : factor.members) {
      const auto correlation = pairs_.correlation(part, k).array();
      if (pairs_.has_gaps()) {
        pull(part) += old[k] * pairs_.overlap(part, k).array() * correlation;
        norm(part) += old[k] * old[k] * pairs_.overlap(part, k).array();
      } else {
        pull(part) += old[k] * correlation;
      }
    }
  });
  if (!pairs_.has_gaps()) norm = static_cast<float>(all.squares) - old.array().square();

  const double typical = factor.TypicalStrength();
  const double weakest =
      common_.size() > 0 ? tuning_.weakest_member_under_common : tuning_.weakest_member;
  const double least_evidence =
      tuning_.member_evidence +
      std::log(static_cast<double>(d) / static_cast<double>(factor.size()));
  Factor fresh;
  for (Eigen::Index j = 0; j < d; ++j) {
    if (norm[j] <= 0) continue;
    const double estimate = pull[j] / norm[j] + (is_taken_out ? old[j] : 0);
    if (estimate < weakest * typical) continue;
    const double elsewhere = grouped_[j] - (is_taken_out ? old[j] * old[j] : 0);
    const double room = std::clamp(1 + tuning_.strength_slack - elsewhere - common_squares_[j],
                                   tuning_.strength_slack, 1.0);
    const double strength = std::min(estimate, std::sqrt(room));
    if (strength * strength < tuning_.least_membership_share * elsewhere) continue;
    MemberSums others = all;
    others.Add(old[j], noise_, j, -1);
    const double evidence =
        MemberEvidence(strength, j, others, norm[j] / others.squares, noise_, tuning_);
    const double faintness = std::max(0.0, 1 - strength / typical);
    if (!(evidence >= least_evidence + tuning_.faint_member_evidence * faintness)) continue;
    fresh.members.push_back(j);
    // All members move at once, so a full step would swing.
    fresh.strengths.push_back(static_cast<float>(old[j] > 0 ? (old[j] + strength) / 2 : strength));
    fresh.evidence += evidence;
  }
  return fresh.size() < 2 ? Factor() : fresh;
}

double Residual::TypicalEvidence(double correlation) const {
  const double rows = noise_.rows / Median(noise_.persistence);
  return Evidence(correlation / error_, std::pow(Median(noise_.skewness), 2) / std::sqrt(rows));
}

double Residual::PairEvidence(Eigen::Index k, Eigen::Index j) const {
  if (pairs_.Weight(k, j) == 0) return 0;
  MemberSums other;
  other.Add(1, noise_, k, 1);
  return MemberEvidence(pairs_.correlation(k, j), j, other, pairs_.Weight(k, j), noise_, tuning_);
}

}  // namespace cotail::core::grouping
