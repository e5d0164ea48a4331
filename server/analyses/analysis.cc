#include "server/analyses/analysis.h"

#include <algorithm>

#include "cotail/core/scratch_bytes.h"

namespace cotail::server::handlers {
namespace {

static_assert(ToApi<v1::Verdict>(core::FarTail::Verdict::kPersists) == v1::VERDICT_PERSISTS &&
              ToApi<v1::Verdict>(core::FarTail::Verdict::kFades) == v1::VERDICT_FADES);

v1::Check CheckOf(const core::Check& check) {
  // So that all checks fit in one reply, beside the sample's names.
  constexpr std::size_t kMostBytesOfNames = std::size_t{128} << 10U;
  v1::Check written;
  written.set_code(check.code);
  written.set_message(check.message);
  std::size_t bytes = 0;
  for (const std::string& name : check.columns) {
    bytes += name.size() + 3;
    if (bytes > kMostBytesOfNames) break;
    written.add_columns(name);
  }
  return written;
}

}  // namespace

Cost CostOfReview(const JobShape& shape, std::size_t clusters) {
  const double cells = 1.0 * shape.rows * shape.columns;
  return {core::ReviewPeakBytes(shape.rows, shape.columns, clusters, shape.threads),
          cells * (2e-9 + 5e-12 * shape.columns), core::ReviewScratchBytes(shape.rows)};
}

v1::FarTail FarTailOf(const core::FarTail& tail) {
  v1::FarTail written;
  written.set_verdict(ToApi<v1::Verdict>(tail.verdict));
  for (const auto& [level, chi, error, gaussian_chi] : tail.points) {
    v1::FarTailPoint& point = *written.add_points();
    point.set_level(level);
    point.set_chi(chi);
    point.set_error(error);
    point.set_gaussian_chi(gaussian_chi);
  }
  return written;
}

v1::Episode EpisodeOf(const core::Episode& episode, std::size_t group, const Job& job) {
  v1::Episode written;
  written.set_group(group);
  written.set_row(episode.peak_row);
  written.set_label(std::string(job.label(episode.peak_row)));
  written.set_size(episode.size);
  written.set_first_row(episode.first_row);
  written.set_last_row(episode.last_row);
  return written;
}

std::vector<v1::Check> AllChecks(const Job& job, const core::Review& review) {
  std::vector<core::Check> checks;
  if (job.snapshot().is_last_rows) {
    checks = core::CheckOrder(job.prepared().source(), "`last_rows` has taken the oldest");
  }
  checks.insert(checks.end(), review.checks.begin(), review.checks.end());
  std::vector<v1::Check> written(checks.size());
  std::ranges::transform(checks, written.begin(), CheckOf);
  return written;
}

}  // namespace cotail::server::handlers
