// Fills each of core's structs by position and reads it by name, so fields may be added only at
// the end.
#include <cotail/core/bootstrap.h>
#include <cotail/core/chi.h>
#include <cotail/core/damex.h>
#include <cotail/core/scorer.h>
#include <cotail/core/simulation.h>
#include <cotail/core/sweep.h>

#include "expect.h"

namespace cotail::core {
namespace {

void CheckOptions() {
  const MarginOptions m{Tail::kLower, Missing::kRefuse, Margins::kGiven};
  EXPECT(m.tail == Tail::kLower && m.missing == Missing::kRefuse && m.margins == Margins::kGiven);
  EXPECT(m != MarginOptions{Tail::kBoth, Missing::kNotExtreme});
  EXPECT(MarginOptions{} == MarginOptions{Tail::kUpper, Missing::kDrop, Margins::kRanks});
  const ExtremeOptions e{0.5, 2, 3};
  EXPECT(e.fraction == 0.5 && e.count.value() == 2 && e.decluster == 3);
  const SearchOptions s{1, Method::kKmeans, 2, 3, Select::kCost, 4};
  EXPECT(s.k == 1 && s.method == Method::kKmeans && s.restarts == 2 && s.refine.value() == 3 &&
         s.select == Select::kCost && s.seed == 4);
  const ClusterOptions c{e, s, {FaceRule::Kind::kShare, 0.5}};
  EXPECT(c.extreme.decluster == 3 && c.search.seed == 4 && c.face.kind == FaceRule::Kind::kShare &&
         c.face.value == 0.5);
  const SweepOptions w{1, 2, {Method::kKpc}, {0.5}, e, s};
  EXPECT(w.min_k == 1 && w.max_k.value() == 2 && w.methods.size() == 1 &&
         w.face_angles.at(0) == 0.5 && w.extreme.decluster == 3 && w.search.seed == 4);
  const DamexOptions d{e, 0.25, {0.75}};
  EXPECT(d.extreme.decluster == 3 && d.share == 0.25 && d.curve_shares.at(0) == 0.75);
  const BootstrapOptions b{2, 3};
  EXPECT(b.replicates == 2 && b.block_rows == 3 && ChiOptions{0.5}.level == 0.5);
  const ModelOptions o{Family::kMaxLinear, 2, {{{0, 1}, 0.5}}, 3};
  EXPECT(o.family == Family::kMaxLinear && o.columns == 2 && o.groups.at(0).columns.size() == 2 &&
         o.groups.at(0).chi.value() == 0.5 && o.seed == 3);
  const TableView t{{{}}, 2, {1}, {"b"}, 3, std::make_shared<int>()};
  EXPECT(t.blocks.size() == 1 && t.width == 2 && t.columns.at(0) == 1 && t.names.at(0) == "b" &&
         t.first_row == 3 && t.owner != nullptr);
}

void CheckDefaults() {
  const ClusterOptions c;
  EXPECT(c.extreme.fraction == 0.1 && !c.extreme.count && c.extreme.decluster == 0);
  EXPECT(c.search.k == 2 && c.search.method == Method::kKpc && c.search.restarts == 100 &&
         !c.search.refine && c.search.select == Select::kCosine && c.search.seed == 0);
  EXPECT(c.face.kind == FaceRule::Kind::kAngle && c.face.value == 0.2);
  EXPECT(SweepOptions{}.min_k == 1 && ChiOptions{}.level == 0.9 && DamexOptions{}.share == 0.5);
  EXPECT(BootstrapOptions{}.replicates == 100 && BootstrapOptions{}.block_rows == 1);
  EXPECT(ModelOptions{}.family == Family::kHuslerReiss);
}

void CheckClusterResults() {
  const Extremes e{{{1}, 2}, Matrix(3, 1)};
  EXPECT(e.rows.at(0) == 1 && e.threshold == 2 && e.angles.rows() == 3);
  const Fit f{Matrix(1, 1), {2}, {3}, 4, 5, 6, 7, 8};
  EXPECT(f.centroids.rows() == 1 && f.labels.at(0) == 2 && f.cosines.at(0) == 3 && f.cost == 4 &&
         f.mean_cosine == 5 && f.descents == 6 && f.descents_at_best == 7 && f.iterations == 8);
  const RestartOutcome r{1, 2, 3};
  EXPECT(r.restart == 1 && r.score == 2 && r.partition == 3);
  const Cluster c{1, {2}, {{3}, 4}, {5}, 6, 7};
  EXPECT(c.size == 1 && c.centroid.at(0) == 2 && c.face.columns.at(0) == 3 && c.face.angle == 4 &&
         c.participation.at(0) == 5 && c.first_eigenvalue == 6 && c.second_eigenvalue == 7);
  const Assignment a{1, 2, 3, 4};
  EXPECT(a.row == 1 && a.cluster == 2 && a.cosine == 3 && a.norm == 4);
  const Clustering g{{}, 1, 2, 3, {c}, {a}, {"w"}, true, 4, 5, 6};
  EXPECT(g.options.search.k == 2 && g.threshold == 1 && g.cost == 2 && g.mean_cosine == 3 &&
         g.clusters.size() == 1 && g.assignments.size() == 1 && g.warnings.at(0) == "w" &&
         g.eigenvalues_separated && g.descents == 4 && g.descents_at_best == 5 &&
         g.iterations == 6);
  const Replicate b{1, {{2, 3, {4}}}};
  EXPECT(b.replicate == 1 && b.matches.at(0).jaccard == 2 && b.matches.at(0).share == 3 &&
         b.matches.at(0).face.at(0) == 4 && b != Replicate{});
  const Confidence n{{1}, 2, 3, 4};
  EXPECT(n.face_frequency.at(0) == 1 && n.stability == 2 && n.share_low == 3 && n.share_high == 4);
  const RowScore s{true, false, 1, 2, 3, 4, 5};
  EXPECT(s.dropped && !s.extreme && s.norm == 1 && s.exceedance_probability == 2 &&
         s.cluster.value() == 3 && s.cosine == 4 && s.angle == 5 && s != RowScore{});
}

void CheckOtherResults() {
  const SweepFaces f{1, 2, 3};
  EXPECT(f.angle == 1 && f.largest_face == 2 && f.columns_covered == 3);
  const SweepPoint p{Method::kKmeans, 1, 2, 3, 4, {f}, 5};
  EXPECT(p.method == Method::kKmeans && p.k == 1 && p.cost == 2 && p.mean_cosine == 3 &&
         p.smallest_cluster == 4 && p.faces.at(0) == f && p.dependence_explained == 5);
  const Sweep s{{{}, 1, 2, {"w"}}, {p}, {3, 4, "r"}};
  EXPECT(s.options.min_k == 1 && s.extremes == 1 && s.threshold == 2 && s.warnings.at(0) == "w" &&
         s.points.at(0) == p && s.suggestion.suggested_k.value() == 3 &&
         s.suggestion.candidate_k == 4 && s.suggestion.reason == "r");
  const TailDependence t{Matrix(1, 1), {2}, {"w"}};
  EXPECT(t.chi.rows() == 1 && t.order.at(0) == 2 && t.warnings.at(0) == "w");
  const DamexPoint q{1, 2, 3, 4};
  EXPECT(q.share == 1 && q.faces == 2 && q.single_row_faces == 3 && q.largest_count == 4);
  const Damex d{{}, 1, 2, {{{3}, 4}}, {q}, {"w"}};
  EXPECT(d.options.share == 0.5 && d.extremes == 1 && d.threshold == 2 &&
         d.faces.at(0).columns.at(0) == 3 && d.faces.at(0).count == 4 && d.curve.size() == 1 &&
         d.warnings.at(0) == "w");
  const AngularMoments::Block b{{1}, 2, 3, 4};
  EXPECT(b.columns.at(0) == 1 && b.probability == 2 && b.first_eigenvalue == 3 &&
         b.second_eigenvalue == 4);
  const AngularMoments m{Matrix(1, 1), 2, {b}, true};
  EXPECT(m.sigma.rows() == 1 && m.mu == 2 && m.blocks.size() == 1 && m.condition_holds.value());
}

}  // namespace
}  // namespace cotail::core

void CheckStructs() {
  cotail::core::CheckOptions();
  cotail::core::CheckDefaults();
  cotail::core::CheckClusterResults();
  cotail::core::CheckOtherResults();
}
