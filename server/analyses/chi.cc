#include "cotail/core/chi.h"

#include <algorithm>
#include <numeric>

#include "server/analyses/analysis.h"
#include "server/analyses/groups.h"

namespace cotail::server::handlers {
namespace {

struct ChiPlan {
  core::PrepareOptions prepare;
  core::ChiOptions chi;

  void List(const Binder& bind) {
    Fields(bind, prepare);
    bind("level", chi.level);
  }
};

core::TailDependence EstimatePairwise(const core::Standardized& data,
                                      const core::Control& control) {
  std::vector<std::size_t> all(data.columns());
  std::iota(all.begin(), all.end(), 0);
  return {core::PairwiseChi(data, all, control), all};
}

class ChiAnalysis : public Analysis<v1::ChiRequest, v1::ChiResponse, ChiPlan> {
  using Analysis::Analysis;

  absl::Status Check() override {
    if (!request_.pairwise()) return absl::OkStatus();
    if (request_.options().has_level() || request_.options().margin().missing()) {
      return Invalid("pairwise", "true", "false where level or missing is set");
    }
    plan_.prepare.margin.missing = kPairwiseMargin.missing;
    return absl::OkStatus();
  }

  double LowestLevel() const override { return plan_.chi.level; }

  Cost CostOf(const JobShape& shape) const override {
    const auto peak_bytes = request_.pairwise() ? core::PairwiseChiPeakBytes : core::ChiPeakBytes;
    const double pairs = 0.5 * shape.columns * shape.columns;
    return CostOfReview(shape).Beside(
        {peak_bytes(shape.rows, shape.columns), pairs * (1e-7 + 1e-11 * shape.rows)});
  }

  Cautions Run(const core::Prepared& table, const core::Control& control) override {
    found_ = request_.pairwise() ? EstimatePairwise(table.data(), control)
                                 : core::EstimateChi(table.data(), plan_.chi, control);
    return {found_.warnings, core::ReviewChi(table, plan_.chi.level, control)};
  }

  void Write(v1::ChiResult& result) const override {
    result.mutable_order()->Assign(found_.order.begin(), found_.order.end());
  }

  void SendItems(const v1::ChiResult& /*result*/, ItemSender& items) const override {
    const std::size_t d = found_.chi.columns();
    const std::size_t step = kChunkBytes / (sizeof(double) * d) + 1;
    for (std::size_t first = 0; first < d; first += step) {
      const auto values = found_.chi.values().subspan(first * d, std::min(step, d - first) * d);
      v1::ChiRows rows;
      rows.set_first_row(first);
      rows.mutable_values()->Assign(values.begin(), values.end());
      items.Send(std::move(rows));
    }
  }

  core::TailDependence found_;
};

}  // namespace

absl::Status Chi(Backend& backend, Call& call, const v1::ChiRequest& request) {
  return ChiAnalysis(backend, call, request).Answer();
}

}  // namespace cotail::server::handlers
