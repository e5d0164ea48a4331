#include "cotail/core/damex.h"

#include "server/analyses/analysis.h"

namespace cotail::server::handlers {
namespace {

struct DamexPlan {
  core::PrepareOptions prepare;
  core::DamexOptions damex;

  void List(const Binder& bind) {
    Fields(bind, prepare);
    Fields(bind, damex.extreme);
    bind("share", damex.share);
    bind("curve_shares", damex.curve_shares);
  }
};

class DamexAnalysis : public Analysis<v1::DamexRequest, v1::DamexResponse, DamexPlan> {
  using Analysis::Analysis;

  const core::ExtremeOptions* Extremes() const override { return &plan_.damex.extreme; }

  Cost CostOf(const JobShape& shape) const override {
    const core::DamexOptions& options = plan_.damex;
    const std::size_t extremes = MostExtremes(shape, options.extreme);
    const double shares = options.curve_shares.empty() ? 20 : options.curve_shares.size();
    return CostOfReview(shape).Beside(
        {core::DamexPeakBytes(shape.rows, extremes, shape.columns, shape.threads),
         2e-9 * shape.columns * (shape.rows + shares * extremes)});
  }

  Cautions Run(const core::Prepared& table, const core::Control& control) override {
    found_ = core::RunDamex(table.data(), plan_.damex, control);
    plan_.damex = found_.options;
    return {found_.warnings, core::ReviewExtremes(table, found_.threshold, found_.checks, control)};
  }

  void Write(v1::DamexResult& result) const override {
    result.set_extremes(found_.extremes);
    result.set_threshold(found_.threshold);
    for (const core::DamexPoint& point : found_.curve) {
      v1::DamexPoint& written = *result.add_curve();
      written.set_share(point.share);
      written.set_faces(point.faces);
      written.set_single_row_faces(point.single_row_faces);
      written.set_largest_count(point.largest_count);
    }
  }

  void SendItems(const v1::DamexResult& /*result*/, ItemSender& items) const override {
    for (const auto& [columns, count] : found_.faces) {
      v1::DamexFace face;
      face.mutable_column_positions()->Assign(columns.begin(), columns.end());
      face.set_count(count);
      items.Send(std::move(face));
    }
  }

  core::Damex found_;
};

}  // namespace

absl::Status Damex(Backend& backend, Call& call, const v1::DamexRequest& request) {
  return DamexAnalysis(backend, call, request).Answer();
}

}  // namespace cotail::server::handlers
