#include "server/analyses/sweep.h"

#include <fmt/core.h>

#include <algorithm>

#include "cotail/core/scratch_bytes.h"
#include "server/analyses/analysis.h"

namespace cotail::server::handlers {
namespace {

constexpr double kSecondsPerDescent = 1e-5;
constexpr double kSecondsPerCentroidCell = 1e-9;  // In one descent.

struct SweepPlan {
  core::PrepareOptions prepare;
  core::SweepOptions sweep;

  void List(const Binder& bind) {
    bind("min_k", sweep.min_k);
    bind("max_k", sweep.max_k);
    bind("methods", sweep.methods);
    bind("face_angles", sweep.face_angles);
    Fields(bind, prepare);
    Fields(bind, sweep.extreme);
    Fields(bind, sweep.search);
  }
};

absl::StatusOr<core::SweepPoint> ReadSweepPoint(const v1::SweepPoint& given) {
  core::SweepPoint point{.cost = given.cost(),
                         .mean_cosine = given.mean_cosine(),
                         .dependence_explained = given.dependence_explained()};
  if (!v1::Method_IsValid(given.method())) {
    return Invalid("a known point's method", std::to_string(given.method()), "a value of its enum");
  }
  point.method = FromApi<core::Method>(given.method());
  COTAIL_ASSIGN_OR_RETURN(point.k, ReadCount("a known point's k", given.k(), 1));
  COTAIL_ASSIGN_OR_RETURN(point.smallest_cluster, ReadCount("a known point's smallest_cluster",
                                                            given.smallest_cluster(), 1));
  for (const v1::SweepFaces& measured : given.faces()) {
    core::SweepFaces faces{.angle = measured.angle()};
    COTAIL_ASSIGN_OR_RETURN(faces.largest_face,
                            ReadCount("a known point's largest_face", measured.largest_face(), 1));
    COTAIL_ASSIGN_OR_RETURN(faces.columns_covered, ReadCount("a known point's columns_covered",
                                                             measured.columns_covered(), 1));
    point.faces.push_back(faces);
  }
  return point;
}

class SweepAnalysis : public Analysis<v1::SweepRequest, v1::SweepResponse, SweepPlan> {
  using Analysis::Analysis;

  absl::Status Check() override {
    const core::SweepOptions& asked = plan_.sweep;
    core::Validate(asked);
    if (asked.largest_k() >= asked.min_k + kMostSweptK) {
      return Invalid("max_k", std::to_string(asked.largest_k()),
                     fmt::format("less than {} above min_k", kMostSweptK));
    }
    for (const v1::SweepPoint& given : request_.known_points()) {
      COTAIL_ASSIGN_OR_RETURN(known_.emplace_back(), ReadSweepPoint(given));
    }
    return absl::OkStatus();
  }

  const core::ExtremeOptions* Extremes() const override { return &plan_.sweep.extreme; }

  Cost CostOf(const JobShape& shape) const override {
    const core::SweepOptions& options = plan_.sweep;
    const std::size_t extremes = MostExtremes(shape, options.extreme);
    Cost cost{core::SweepPeakBytes(shape.rows, extremes, shape.columns, options, shape.threads), 0,
              core::ClusterScratchBytes(extremes, shape.columns)};
    core::ClusterOptions point{.extreme = options.extreme, .search = options.search};
    for (point.search.k = options.min_k; point.search.k <= options.largest_k(); ++point.search.k) {
      cost.seconds +=
          CostOfCluster(shape, point).seconds * std::max<std::size_t>(options.methods.size(), 1);
    }
    cost = cost.Then(CostOfReview(shape));
    if (request_.validate_only()) cost.seconds = 0;
    return cost;
  }

  Cautions Run(const core::Prepared& table, const core::Control& control) override {
    const core::SweepOptions options =
        WithinLimit(table.data(), plan_.sweep, backend_.limits, control);
    core::Review review;
    if (request_.validate_only()) {
      found_ = {core::PlanSweep(table.data(), options, control)};
    } else {
      found_ = core::SweepClusters(table.data(), options, control, known_);
      review = core::ReviewExtremes(table, found_.threshold, found_.checks, control);
      core::Reconsider(review, found_.suggestion);
    }
    plan_.sweep = found_.options;
    return {found_.warnings, review};
  }

  void Write(v1::SweepResult& result) const override {
    result.set_extremes(found_.extremes);
    result.set_threshold(found_.threshold);
    if (!request_.validate_only()) *result.mutable_findings() = FindingsOf(found_);
  }

  std::vector<core::SweepPoint> known_;
  core::Sweep found_;
};

}  // namespace

Cost CostOfCluster(const JobShape& shape, const core::ClusterOptions& options) {
  const std::size_t extremes = MostExtremes(shape, options.extreme);
  const core::SearchOptions& search = options.search;
  const std::size_t k = std::min(search.k, extremes);
  const std::size_t refine =
      search.refine.value_or(core::DefaultRefine(extremes, shape.columns, k));
  return {core::ClusterPeakBytes(shape.rows, extremes, shape.columns, search, shape.threads),
          (search.restarts + refine) *
              (kSecondsPerDescent + kSecondsPerCentroidCell * extremes * shape.columns * k),
          core::ClusterScratchBytes(extremes, shape.columns)};
}

core::SearchOptions DefaultSearch(const Limits& limits) {
  return {.restarts = std::min(core::SearchOptions().restarts, limits.restarts)};
}

v1::SweepFindings FindingsOf(const core::Sweep& sweep) {
  v1::SweepFindings findings;
  for (const core::SweepPoint& point : sweep.points) {
    v1::SweepPoint& written = *findings.add_points();
    written.set_method(ToApi<v1::Method>(point.method));
    written.set_k(point.k);
    written.set_cost(point.cost);
    written.set_mean_cosine(point.mean_cosine);
    written.set_smallest_cluster(point.smallest_cluster);
    written.set_dependence_explained(point.dependence_explained);
    for (const auto& [angle, largest_face, columns_covered] : point.faces) {
      v1::SweepFaces& faces = *written.add_faces();
      faces.set_angle(angle);
      faces.set_largest_face(largest_face);
      faces.set_columns_covered(columns_covered);
    }
  }
  if (sweep.suggestion.suggested_k) findings.set_suggested_k(*sweep.suggestion.suggested_k);
  findings.set_candidate_k(sweep.suggestion.candidate_k);
  findings.set_reason(sweep.suggestion.reason);
  return findings;
}

core::SweepOptions WithinLimit(const core::Standardized& data, core::SweepOptions options,
                               const Limits& limits, const core::Control& control) {
  if (options.largest_k() > limits.k) {
    options.max_k = std::min(*core::PlanSweep(data, options, control).options.max_k, limits.k);
  }
  return options;
}

absl::Status Sweep(Backend& backend, Call& call, const v1::SweepRequest& request) {
  const SweepPlan defaults{.sweep = {.search = DefaultSearch(backend.limits)}};
  return SweepAnalysis(backend, call, request, defaults).Answer();
}

}  // namespace cotail::server::handlers
