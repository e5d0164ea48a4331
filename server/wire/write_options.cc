#include "server/wire/options.h"

namespace cotail::server {
namespace {

// The inverse of ReadEnum, in read_options.cc.
template <typename Api, typename Core>
constexpr Api WriteEnum(Core value) {
  return static_cast<Api>(static_cast<int>(value) + 1);
}

static_assert(WriteEnum<v1::Tail>(core::Tail::kLower) == v1::TAIL_LOWER &&
              WriteEnum<v1::Tail>(core::Tail::kBoth) == v1::TAIL_BOTH &&
              WriteEnum<v1::Missing>(core::Missing::kRefuse) == v1::MISSING_REFUSE &&
              WriteEnum<v1::Missing>(core::Missing::kNotExtreme) == v1::MISSING_NOT_EXTREME &&
              WriteEnum<v1::Margins>(core::Margins::kGiven) == v1::MARGINS_GIVEN &&
              WriteEnum<v1::Method>(core::Method::kKmeans) == v1::METHOD_KMEANS &&
              WriteEnum<v1::Select>(core::Select::kCost) == v1::SELECT_COST);

v1::ExtremeOptions WriteExtreme(const core::ExtremeOptions& options) {
  v1::ExtremeOptions written;
  if (options.count) {
    written.set_count(*options.count);
  } else {
    written.set_fraction(options.fraction);
  }
  written.set_decluster(options.decluster);
  return written;
}

v1::SearchOptions WriteSearch(const core::SearchOptions& options) {
  v1::SearchOptions written;
  written.set_restarts(options.restarts);
  if (options.refine) written.set_refine(*options.refine);
  written.set_select(WriteEnum<v1::Select>(options.select));
  written.set_seed(options.seed);
  return written;
}

}  // namespace

v1::Method ToProto(core::Method method) { return WriteEnum<v1::Method>(method); }

v1::MarginOptions ToProto(const core::MarginOptions& options) {
  v1::MarginOptions written;
  written.set_tail(WriteEnum<v1::Tail>(options.tail));
  written.set_missing(WriteEnum<v1::Missing>(options.missing));
  written.set_margins(WriteEnum<v1::Margins>(options.margins));
  return written;
}

v1::ClusterOptions ToProto(const ClusterPlan& plan) {
  v1::ClusterOptions written;
  written.set_k(plan.cluster.search.k);
  written.set_method(ToProto(plan.cluster.search.method));
  *written.mutable_margin() = ToProto(plan.margin);
  *written.mutable_extreme() = WriteExtreme(plan.cluster.extreme);
  *written.mutable_search() = WriteSearch(plan.cluster.search);
  const auto [kind, value] = plan.cluster.face;
  if (kind == core::FaceRule::Kind::kAngle) written.mutable_face()->set_angle(value);
  if (kind == core::FaceRule::Kind::kLevel) written.mutable_face()->set_level(value);
  if (kind == core::FaceRule::Kind::kShare) written.mutable_face()->set_share(value);
  if (plan.bootstrap) {
    written.mutable_bootstrap()->set_replicates(plan.bootstrap->replicates);
    written.mutable_bootstrap()->set_block_rows(plan.bootstrap->block_rows);
  }
  return written;
}

v1::SweepOptions ToProto(const core::SweepOptions& options, const core::MarginOptions& margin) {
  v1::SweepOptions written;
  written.set_min_k(options.min_k);
  if (options.max_k) written.set_max_k(*options.max_k);
  for (const core::Method method : options.methods) written.add_methods(ToProto(method));
  written.mutable_face_angles()->Assign(options.face_angles.begin(), options.face_angles.end());
  *written.mutable_margin() = ToProto(margin);
  *written.mutable_extreme() = WriteExtreme(options.extreme);
  *written.mutable_search() = WriteSearch(options.search);
  return written;
}

v1::DamexOptions ToProto(const core::DamexOptions& options, const core::MarginOptions& margin) {
  v1::DamexOptions written;
  *written.mutable_margin() = ToProto(margin);
  *written.mutable_extreme() = WriteExtreme(options.extreme);
  written.set_share(options.share);
  written.mutable_curve_shares()->Assign(options.curve_shares.begin(), options.curve_shares.end());
  return written;
}

}  // namespace cotail::server
