#include "core/engine/problem.h"

#include <Eigen/Core>
#include <algorithm>

#include "core/message.h"
#include "core/parallel.h"

namespace cotail::core {
namespace {

std::size_t CountDistinct(const Matrix& angles, std::size_t limit, const Control& control) {
  // Nearer angles have dot products that differ by little more than rounding.
  constexpr double kSameWithin = 2e-6;
  const auto angle = [&](std::size_t i) {
    return Eigen::Map<const Eigen::VectorXd>(angles.row(i).data(), std::ssize(angles.row(i)));
  };
  std::vector<std::size_t> distinct;
  for (std::size_t i = 0; i < angles.rows() && distinct.size() < limit; ++i) {
    control.ThrowIfCancelled();
    const auto same = [&](std::size_t other) {
      return (angle(i) - angle(other)).norm() < kSameWithin;
    };
    if (std::ranges::none_of(distinct, same)) distinct.push_back(i);
  }
  return distinct.size();
}

const Matrix& Checked(const Matrix& angles, const SearchOptions& options, const Control& control) {
  Validate(options);
  RequireOption(angles.columns() > 0, "the number of columns", 0, "at least 1");
  const std::size_t distinct = CountDistinct(angles, options.k, control);
  if (distinct < options.k) {
    throw FieldError("k", "is " + std::to_string(options.k) + ", but there " +
                              (distinct == 1 ? "is only " : "are only ") +
                              PlainCount(distinct, "distinct direction") + " among " +
                              PlainCount(angles.rows(), "extreme"));
  }
  return angles;
}

}  // namespace

std::size_t CountDistinctAngles(const Matrix& angles, std::size_t limit) {
  return CountDistinct(angles, limit, {});
}

Problem::Problem(const Matrix& angles, const SearchOptions& options, const Control& control,
                 Kernels kernels)
    : options_(options),
      control_(control),
      rounded_(Checked(angles, options, control), *kernels.search, control),
      exact_(angles, *kernels.exact),
      descents_([this] { return Descent(rounded_, options_, control_); }) {
  // Enough angles to show the grouping. A sample saves time only if it is a small part of all.
  constexpr std::size_t kLeastSample = 2000;
  constexpr std::size_t kSamplePerCluster = 100;
  constexpr std::size_t kLeastReduction = 8;
  const std::size_t count = std::max(kLeastSample, kSamplePerCluster * options.k);
  if (angles.rows() >= kLeastReduction * count) sample_.emplace(rounded_, count);
}

std::vector<Candidate> Problem::Rank(std::vector<Candidate> fits) const {
  std::ranges::stable_sort(fits, std::greater(), &Candidate::score);
  std::vector<Candidate> distinct;
  for (Candidate& fit : fits) {
    if (!Contains(distinct, fit)) distinct.push_back(std::move(fit));
  }
  return distinct;
}

// Work that waits for other threads is isolated, so a thread never starts a
// second item, and one Descent a thread is enough.
void Problem::ForEach(std::size_t count, const std::function<void(std::size_t, Descent&)>& work) {
  ParallelFor(
      tbb::blocked_range<std::size_t>(0, count),
      [&](const auto& one) { work(one.begin(), descents_.local()); }, tbb::simple_partitioner());
}

std::size_t Problem::passes() const {
  std::size_t total = 0;
  for (const Descent& descent : descents_) total += descent.passes();
  return total;
}

}  // namespace cotail::core
