#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "cotail/core/choice.h"
#include "server/analyses/analysis.h"
#include "server/analyses/groups.h"
#include "server/analyses/shared_work.h"
#include "server/analyses/sweep.h"

namespace cotail::server::handlers {
namespace {

struct ClusterPlan {
  core::PrepareOptions prepare;
  std::optional<std::size_t> k;  // Unset: a sweep chooses.
  core::ClusterOptions cluster;
  std::optional<BootstrapPlan> bootstrap;

  void List(const Binder& bind) {
    bind("k", k);
    cluster.search.k = k.value_or(cluster.search.k);
    bind("method", cluster.search.method);
    Fields(bind, prepare);
    Fields(bind, cluster.extreme);
    Fields(bind, cluster.search);
    using enum core::FaceRule::Kind;
    for (const auto& [name, kind] :
         {std::pair("face_angle", kAngle), {"face_level", kLevel}, {"face_share", kShare}}) {
      std::optional<double> value;
      if (cluster.face.kind == kind) value = cluster.face.value;
      bind(name, value);
      if (value) cluster.face = {kind, *value};
    }
    Fields(bind, bootstrap);
  }
};

ClusterPlan DefaultClusterPlan(const Limits& limits) {
  return {.cluster = {.search = DefaultSearch(limits)}};
}

WorkCodec CodecFor(const Job& job, const ClusterPlan& plan) {
  v1::ClusterResult subject;
  *subject.mutable_sample() = job.snapshot().Describe();
  WritePlan(plan, subject.mutable_options());
  return WorkCodec(subject.SerializeAsString());
}

// Each replicate ranks the rows again, and searches with a share of the fit's effort.
Cost CostOfBootstrap(const JobShape& shape, const core::ClusterOptions& cluster,
                     const core::BootstrapOptions& options) {
  const std::size_t extremes = MostExtremes(shape, cluster.extreme);
  core::ClusterOptions replicate = cluster;
  replicate.search.refine = cluster.search.refine.value_or(
      core::DefaultRefine(extremes, shape.columns, cluster.search.k));
  replicate.search = core::ReplicateEffort(replicate.search);
  return {
      core::BootstrapPeakBytes(shape.rows, extremes, shape.columns, cluster.search, options,
                               shape.threads),
      (CostOfRanks(shape).seconds + CostOfCluster(shape, replicate).seconds) * options.replicates,
      // A replicate's ranks and angles, and those of its peaks and of the table.
      CostOfRanks(shape).scratch_bytes + 3 * sizeof(double) * extremes * shape.columns};
}

Cost CostOfPlan(const JobShape& shape, ClusterPlan plan) {
  if (!plan.k) plan.cluster.search.k = core::kDefaultMaxK;
  const Cost search = CostOfCluster(shape, plan.cluster);
  Cost cost = search.Then(CostOfReview(shape, plan.cluster.search.k));
  if (plan.bootstrap) cost = cost.Beside(CostOfBootstrap(shape, plan.cluster, *plan.bootstrap));
  if (plan.k) return cost;
  const std::size_t choosing =
      core::ChoicePeakBytes(shape.rows, MostExtremes(shape, plan.cluster.extreme), shape.columns,
                            plan.cluster, shape.threads);
  // The light searches together take about as long as a whole one.
  return cost.Then({choosing, search.seconds, search.scratch_bytes})
      .Then(CostOfNotesOnGroups(shape));
}

void AddSweepWarnings(const core::Sweep& sweep, std::vector<std::string>& warnings) {
  for (const std::string& warning : sweep.warnings) {
    if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
  }
  if (sweep.suggestion.suggested_k) return;
  warnings.push_back(fmt::format("There is no clear k, so the best candidate, {}, was used.",
                                 sweep.suggestion.candidate_k));
}

v1::Cluster ToProto(const core::Cluster& cluster, const std::vector<std::string>& columns) {
  v1::Cluster written;
  written.set_size(cluster.size);
  written.mutable_centroid()->Assign(cluster.centroid.begin(), cluster.centroid.end());
  for (const std::size_t j : cluster.face.columns) written.add_face(columns[j]);
  written.set_face_angle(cluster.face.angle);
  written.mutable_participation()->Assign(cluster.participation.begin(),
                                          cluster.participation.end());
  written.set_first_eigenvalue(cluster.first_eigenvalue);
  written.set_second_eigenvalue(cluster.second_eigenvalue);
  return written;
}

v1::ClusterConfidence ToProto(const core::Confidence& confidence) {
  v1::ClusterConfidence written;
  written.mutable_face_frequency()->Assign(confidence.face_frequency.begin(),
                                           confidence.face_frequency.end());
  written.set_stability(confidence.stability);
  written.set_share_low(confidence.share_low);
  written.set_share_high(confidence.share_high);
  return written;
}

absl::Status RequireK(const ClusterPlan& plan) {
  return plan.k ? absl::OkStatus() : Invalid("k", "unset", "given where work is shared");
}

absl::Status CheckShare(const v1::ClusterShareRequest& request, const ClusterPlan& plan) {
  COTAIL_RETURN_IF_ERROR(RequireK(plan));
  if (request.has_restarts()) {
    return CheckRange("restarts", request.restarts(), plan.cluster.search.restarts);
  }
  if (!request.has_replicates()) return Invalid("share", "unset", "restarts or replicates");
  if (!plan.bootstrap) return Invalid("bootstrap", "unset", "given with a share of replicates");
  return CheckRange("replicates", request.replicates(), plan.bootstrap->replicates);
}

class ClusterAnalysis : public Analysis<v1::ClusterRequest, v1::ClusterResponse, ClusterPlan> {
  using Analysis::Analysis;

  absl::Status Check() override {
    core::Validate(plan_.cluster);
    return absl::OkStatus();
  }

  absl::Status Start() override {
    COTAIL_RETURN_IF_ERROR(saver().Plan(job(), plan_.prepare, /*of_groups=*/false));
    if (request_.shared_work().empty()) return absl::OkStatus();
    COTAIL_RETURN_IF_ERROR(RequireK(plan_));
    const WorkCodec codec = CodecFor(job(), plan_);
    for (const v1::SharedWork& work : request_.shared_work()) {
      COTAIL_RETURN_IF_ERROR(codec.Decode(work.data(), known_));
    }
    return absl::OkStatus();
  }

  const core::ExtremeOptions* Extremes() const override { return &plan_.cluster.extreme; }
  Cost CostOf(const JobShape& shape) const override { return CostOfPlan(shape, plan_); }

  Cautions Run(const core::Prepared& table, const core::Control& control) override {
    const core::Standardized& data = table.data();
    if (plan_.bootstrap) plan_.bootstrap->Resolve(data);
    if (plan_.k) {
      found_ = core::ClusterExtremes(data, plan_.cluster, control, known_.restarts);
    } else {
      const auto max_k =
          WithinLimit(data, core::SweepFor(plan_.cluster), backend_.limits, control).max_k;
      auto [sweep, clustering] = core::ChooseAndCluster(data, plan_.cluster, max_k, control);
      sweep_ = std::move(sweep);
      found_ = std::move(clustering);
      notes_ = NotesOnGroups(data, *sweep_->options.max_k, control);
    }
    Cautions cautions{found_.warnings, core::ReviewClusters(table, found_, control)};
    if (sweep_) {
      core::Reconsider(cautions.review, sweep_->suggestion);
      AddSweepWarnings(*sweep_, cautions.warnings);
    }
    if (plan_.bootstrap) {
      confidences_ = core::Bootstrap(data, found_, *plan_.bootstrap, control, known_.replicates);
    }
    saver().Learn(job(), core::FindingsOf(found_), control);
    const std::size_t restarts = plan_.cluster.search.restarts;
    backend_.metrics.Add(Metrics::Count::kRestarts,
                         restarts - std::min(restarts, known_.restarts.size()));
    backend_.metrics.Add(Metrics::Count::kDescents, found_.descents);
    backend_.metrics.Add(Metrics::Count::kIterations, found_.iterations);
    plan_.cluster = found_.options;
    plan_.k = plan_.cluster.search.k;
    return cautions;
  }

  void Write(v1::ClusterResult& result) const override {
    const core::Review& seen = review();
    result.mutable_ungrouped_positions()->Assign(seen.ungrouped.begin(), seen.ungrouped.end());
    result.mutable_unplaced_positions()->Assign(seen.unplaced.begin(), seen.unplaced.end());
    result.set_extremes(found_.assignments.size());
    result.set_threshold(found_.threshold);
    result.set_cost(found_.cost);
    result.set_mean_cosine(found_.mean_cosine);
    result.set_descents(found_.descents);
    result.set_descents_at_best(found_.descents_at_best);
    result.set_eigenvalues_separated(found_.eigenvalues_separated);
    if (sweep_) *result.mutable_sweep() = FindingsOf(*sweep_);
    result.mutable_notes()->Assign(notes_.begin(), notes_.end());
  }

  v1::Fit FitOf(const v1::ClusterResult& result) const override {
    v1::Fit fit;
    *fit.mutable_sample() = result.sample();
    *fit.mutable_options() = result.options();
    fit.set_extremes(result.extremes());
    fit.set_threshold(result.threshold());
    fit.set_cost(result.cost());
    fit.set_mean_cosine(result.mean_cosine());
    for (const core::Cluster& cluster : found_.clusters) {
      v1::FitCluster& written = *fit.add_clusters();
      written.set_size(cluster.size);
      written.mutable_face_positions()->Assign(cluster.face.columns.begin(),
                                               cluster.face.columns.end());
    }
    return fit;
  }

  void SendItems(const v1::ClusterResult& /*result*/, ItemSender& items) const override {
    const std::vector<std::string>& names = job().prepared().data().table().names;
    for (std::size_t c = 0; c < found_.clusters.size(); ++c) {
      v1::Cluster cluster = ToProto(found_.clusters[c], names);
      const core::GroupReview& seen = review().groups[c];
      AddReview(seen, cluster);
      for (const std::size_t j : seen.beyond_face) cluster.add_beyond_face(names[j]);
      cluster.set_episodes(seen.episode_count);
      for (const core::Episode& each : seen.episodes) {
        *cluster.add_largest() = EpisodeOf(each, c, job());
      }
      if (!confidences_.empty()) *cluster.mutable_confidence() = ToProto(confidences_[c]);
      items.Send(std::move(cluster));
    }
    if (request_.omit_assignments()) return;
    for (const auto& [row, cluster, cosine, norm] : found_.assignments) {
      v1::Assignment assignment;
      assignment.set_row(row);
      assignment.set_label(std::string(job().label(row)));
      assignment.set_cluster(cluster);
      assignment.set_cosine(cosine);
      assignment.set_norm(norm);
      items.Send(std::move(assignment));
    }
  }

  FinishedWork known_;
  std::optional<core::Sweep> sweep_;
  core::Clustering found_;
  std::vector<core::Confidence> confidences_;
  std::vector<std::string> notes_;
};

}  // namespace

absl::Status Cluster(Backend& backend, Call& call, const v1::ClusterRequest& request) {
  return ClusterAnalysis(backend, call, request, DefaultClusterPlan(backend.limits)).Answer();
}

absl::Status ClusterShare(Backend& backend, Call& call, const v1::ClusterShareRequest& request) {
  COTAIL_ASSIGN_OR_RETURN(const ClusterPlan plan, ReadPlan(request.options(), backend.limits,
                                                           DefaultClusterPlan(backend.limits)));
  core::Validate(plan.cluster);
  COTAIL_RETURN_IF_ERROR(CheckShare(request, plan));
  COTAIL_ASSIGN_OR_RETURN(Job job,
                          Job::For<v1::ClusterShareResponse>(backend, call, request, plan.prepare));
  const v1::Range& share = request.has_restarts() ? request.restarts() : request.replicates();
  const auto cost = [&](const JobShape& shape) {
    return request.has_restarts() ? CostOfCluster(shape, plan.cluster) : CostOfPlan(shape, plan);
  };
  FinishedWork done;
  COTAIL_RETURN_IF_ERROR(
      job.Run(&plan.cluster.extreme, cost, [&](const auto& data, const auto& control) {
        if (request.has_restarts()) {
          done.restarts =
              core::RunRestarts(core::SelectExtremes(data, plan.cluster.extreme, control).angles,
                                plan.cluster.search, share.begin(), share.end(), control);
        } else {
          BootstrapPlan bootstrap = *plan.bootstrap;
          bootstrap.Resolve(data);
          done.replicates =
              core::RunReplicates(data, core::ClusterExtremes(data, plan.cluster, control),
                                  bootstrap, share.begin(), share.end(), control);
        }
      }));
  backend.metrics.Add(Metrics::Count::kRestarts,
                      request.has_restarts() ? done.restarts.size() : plan.cluster.search.restarts);

  return CodecFor(job, plan).Encode(done, [&](std::string piece) {
    v1::ClusterShareResponse reply;
    reply.mutable_work()->set_data(std::move(piece));
    return call.Send(reply);
  });
}

}  // namespace cotail::server::handlers
