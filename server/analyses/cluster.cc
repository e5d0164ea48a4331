#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "cotail/core/choice.h"
#include "server/analyses/checks.h"
#include "server/analyses/groups.h"
#include "server/analyses/shared_work.h"
#include "server/analyses/sweep.h"
#include "server/handlers/methods.h"
#include "server/handlers/saved_fits.h"
#include "server/jobs/job.h"
#include "server/status/errors.h"
#include "server/wire/chunks.h"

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

absl::StatusOr<ClusterPlan> ReadClusterPlan(const v1::ClusterOptions& options,
                                            const Limits& limits) {
  COTAIL_ASSIGN_OR_RETURN(
      auto plan,
      ReadPlan(options, limits, ClusterPlan{.cluster = {.search = DefaultSearch(limits)}}));
  core::Validate(plan.cluster);
  return plan;
}

WorkCodec CodecFor(const Job& job, const ClusterPlan& plan) {
  v1::ClusterResult subject;
  *subject.mutable_sample() = job.snapshot().Describe();
  WritePlan(plan, subject.mutable_options());
  return WorkCodec(subject.SerializeAsString());
}

struct ClusterFindings {
  std::optional<core::Sweep> sweep;
  core::Clustering clustering;
  core::Review review;
  std::vector<core::Confidence> confidences;
  std::vector<std::string> notes;
};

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
      (CostOfRanks(shape).seconds + CostOfCluster(shape, replicate).seconds) * options.replicates};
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
  return cost.Then({choosing, search.seconds}).Then(CostOfNotesOnGroups(shape));
}

void AddSweepWarnings(const core::Sweep& sweep, std::vector<std::string>& warnings) {
  for (const std::string& warning : sweep.warnings) {
    if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
  }
  if (sweep.suggestion.suggested_k) return;
  warnings.push_back(fmt::format("There is no clear k, so the best candidate, {}, was used.",
                                 sweep.suggestion.candidate_k));
}

ClusterFindings FindClusters(const core::Prepared& table, const ClusterPlan& plan,
                             const FinishedWork& known, const Limits& limits,
                             const core::Control& control) {
  const core::Standardized& data = table.data();
  ClusterFindings found;
  if (plan.k) {
    found.clustering = core::ClusterExtremes(data, plan.cluster, control, known.restarts);
  } else {
    const auto max_k = WithinLimit(data, core::SweepFor(plan.cluster), limits, control).max_k;
    auto [sweep, clustering] = core::ChooseAndCluster(data, plan.cluster, max_k, control);
    found = {std::move(sweep), std::move(clustering)};
    found.notes = NotesOnGroups(data, *found.sweep->options.max_k, control);
  }
  found.review = core::ReviewClusters(table, found.clustering, control);
  if (found.sweep) {
    core::Reconsider(found.review, found.sweep->suggestion);
    AddSweepWarnings(*found.sweep, found.clustering.warnings);
  }
  if (plan.bootstrap) {
    found.confidences =
        core::Bootstrap(data, found.clustering, *plan.bootstrap, control, known.replicates);
  }
  return found;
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

v1::Fit DescribeFit(const v1::ClusterResult& result, const core::Clustering& clustering) {
  v1::Fit fit;
  *fit.mutable_sample() = result.sample();
  *fit.mutable_options() = result.options();
  fit.set_extremes(result.extremes());
  fit.set_threshold(result.threshold());
  fit.set_cost(result.cost());
  fit.set_mean_cosine(result.mean_cosine());
  for (const core::Cluster& cluster : clustering.clusters) {
    v1::FitCluster& written = *fit.add_clusters();
    written.set_size(cluster.size);
    written.mutable_face_positions()->Assign(cluster.face.columns.begin(),
                                             cluster.face.columns.end());
  }
  return fit;
}

absl::Status SendClusters(Call& call, const Job& job, const ClusterFindings& found,
                          bool with_assignments) {
  const core::Clustering& clustering = found.clustering;
  v1::ClusterResponse reply;
  for (std::size_t c = 0; c < clustering.clusters.size(); ++c) {
    const std::vector<std::string>& names = job.prepared().data().table().names;
    v1::Cluster& cluster = *reply.mutable_cluster() = ToProto(clustering.clusters[c], names);
    const core::GroupReview& review = found.review.groups[c];
    AddReview(review, cluster);
    for (const std::size_t j : review.beyond_face) cluster.add_beyond_face(names[j]);
    cluster.set_episodes(review.episode_count);
    for (const core::Episode& each : review.episodes)
      *cluster.add_largest() = EpisodeOf(each, c, job);
    if (!found.confidences.empty()) *cluster.mutable_confidence() = ToProto(found.confidences[c]);
    COTAIL_RETURN_IF_ERROR(call.Send(reply));
  }
  if (!with_assignments) return absl::OkStatus();
  return SendInChunks(call, reply, *reply.mutable_assignments()->mutable_assignments(),
                      clustering.assignments.size(), [&](std::size_t n, v1::Assignment& item) {
                        const auto& [row, cluster, cosine, norm] = clustering.assignments[n];
                        item.set_row(row);
                        item.set_label(std::string(job.label(row)));
                        item.set_cluster(cluster);
                        item.set_cosine(cosine);
                        item.set_norm(norm);
                      });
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

}  // namespace

absl::Status Cluster(Backend& backend, Call& call, const v1::ClusterRequest& request) {
  COTAIL_ASSIGN_OR_RETURN(ClusterPlan plan, ReadClusterPlan(request.options(), backend.limits));
  COTAIL_ASSIGN_OR_RETURN(auto saver, FitSaver::For(backend, request));
  COTAIL_ASSIGN_OR_RETURN(Job job,
                          Job::For<v1::ClusterResponse>(backend, call, request, plan.prepare));
  COTAIL_RETURN_IF_ERROR(saver.Plan(job, plan.prepare, false));
  FinishedWork known;
  if (!request.shared_work().empty()) {
    COTAIL_RETURN_IF_ERROR(RequireK(plan));
    const WorkCodec codec = CodecFor(job, plan);
    for (const v1::SharedWork& work : request.shared_work()) {
      COTAIL_RETURN_IF_ERROR(codec.Decode(work.data(), known));
    }
  }

  ClusterFindings found;
  const auto cost = [&](const JobShape& shape) {
    return CostOfPlan(shape, plan).Then(saver.cost());
  };
  COTAIL_RETURN_IF_ERROR(
      job.Run(plan.cluster.extreme, cost, [&](const auto& data, const auto& control) {
        if (plan.bootstrap) plan.bootstrap->Resolve(data);
        found = FindClusters(job.prepared(), plan, known, backend.limits, control);
        saver.Learn(job, core::FindingsOf(found.clustering), control);
      }));
  const std::size_t restarts = plan.cluster.search.restarts;
  backend.metrics.Add(Metrics::Count::kRestarts,
                      restarts - std::min(restarts, known.restarts.size()));
  backend.metrics.Add(Metrics::Count::kDescents, found.clustering.descents);
  backend.metrics.Add(Metrics::Count::kIterations, found.clustering.iterations);

  plan.cluster = found.clustering.options;
  plan.k = plan.cluster.search.k;
  v1::ClusterResponse reply;
  const core::Clustering& clustering = found.clustering;
  v1::ClusterResult& result =
      Describe(job, plan, clustering, found.review, *reply.mutable_result());
  const core::Review& review = found.review;
  result.mutable_ungrouped_positions()->Assign(review.ungrouped.begin(), review.ungrouped.end());
  result.mutable_unplaced_positions()->Assign(review.unplaced.begin(), review.unplaced.end());
  result.set_extremes(clustering.assignments.size());
  result.set_threshold(clustering.threshold);
  result.set_cost(clustering.cost);
  result.set_mean_cosine(clustering.mean_cosine);
  result.set_descents(clustering.descents);
  result.set_descents_at_best(clustering.descents_at_best);
  result.set_eigenvalues_separated(clustering.eigenvalues_separated);
  if (found.sweep) *result.mutable_sweep() = FindingsOf(*found.sweep);
  result.mutable_notes()->Assign(found.notes.begin(), found.notes.end());
  COTAIL_RETURN_IF_ERROR(saver.Save(job.snapshot().session, DescribeFit(result, clustering)));
  saver.Describe(result);
  COTAIL_RETURN_IF_ERROR(call.Send(reply));
  COTAIL_RETURN_IF_ERROR(saver.Send<v1::ClusterResponse>(call));
  return SendClusters(call, job, found, !request.omit_assignments());
}

absl::Status ClusterShare(Backend& backend, Call& call, const v1::ClusterShareRequest& request) {
  COTAIL_ASSIGN_OR_RETURN(const ClusterPlan plan,
                          ReadClusterPlan(request.options(), backend.limits));
  COTAIL_RETURN_IF_ERROR(CheckShare(request, plan));
  COTAIL_ASSIGN_OR_RETURN(Job job,
                          Job::For<v1::ClusterShareResponse>(backend, call, request, plan.prepare));
  const v1::Range& share = request.has_restarts() ? request.restarts() : request.replicates();
  const auto cost = [&](const JobShape& shape) {
    return request.has_restarts() ? CostOfCluster(shape, plan.cluster) : CostOfPlan(shape, plan);
  };
  FinishedWork done;
  COTAIL_RETURN_IF_ERROR(
      job.Run(plan.cluster.extreme, cost, [&](const auto& data, const auto& control) {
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
