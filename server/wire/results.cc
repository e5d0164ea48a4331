#include "server/wire/results.h"

#include "server/status/macros.h"
#include "server/wire/options.h"

namespace cotail::server {

v1::ClusterResult ToProto(const core::Clustering& clustering) {
  v1::ClusterResult result;
  result.set_extremes(clustering.assignments.size());
  result.set_threshold(clustering.threshold);
  result.set_cost(clustering.cost);
  result.set_mean_cosine(clustering.mean_cosine);
  result.mutable_warnings()->Assign(clustering.warnings.begin(), clustering.warnings.end());
  result.set_descents(clustering.descents);
  result.set_descents_at_best(clustering.descents_at_best);
  result.set_eigenvalues_separated(clustering.eigenvalues_separated);
  return result;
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

v1::SweepFindings ToProto(const core::Sweep& sweep) {
  v1::SweepFindings findings;
  for (const core::SweepPoint& point : sweep.points) {
    v1::SweepPoint& written = *findings.add_points();
    written.set_method(ToProto(point.method));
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

absl::StatusOr<core::SweepPoint> ReadSweepPoint(const v1::SweepPoint& given) {
  core::SweepPoint point{.cost = given.cost(),
                         .mean_cosine = given.mean_cosine(),
                         .dependence_explained = given.dependence_explained()};
  COTAIL_ASSIGN_OR_RETURN(point.method, ReadMethod(given.method()));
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

v1::DamexPoint ToProto(const core::DamexPoint& point) {
  v1::DamexPoint written;
  written.set_share(point.share);
  written.set_faces(point.faces);
  written.set_single_row_faces(point.single_row_faces);
  written.set_largest_count(point.largest_count);
  return written;
}

void Fill(const core::Assignment& assignment, v1::Assignment& item) {
  item.set_row(assignment.row);
  item.set_cluster(assignment.cluster);
  item.set_cosine(assignment.cosine);
  item.set_norm(assignment.norm);
}

void Fill(const core::RowScore& score, v1::RowScore& item) {
  item.set_dropped(score.dropped);
  item.set_extreme(score.extreme);
  item.set_norm(score.norm);
  item.set_exceedance_probability(score.exceedance_probability);
  if (score.cluster) item.set_cluster(*score.cluster);
  item.set_cosine(score.cosine);
  item.set_angle(score.angle);
}

}  // namespace cotail::server
