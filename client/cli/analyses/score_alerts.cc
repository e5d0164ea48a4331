#include "client/cli/analyses/score_alerts.h"

#include <algorithm>
#include <utility>

namespace cotail::cli {
namespace {

void AddColumnsOf(const v1::RowScore& other, v1::RowScore& peak) {
  for (int n = 0; n < other.columns_size(); ++n) {
    if (std::ranges::count(peak.columns(), other.columns(n)) > 0) continue;
    peak.add_columns(other.columns(n));
    if (n < other.directions_size()) peak.add_directions(other.directions(n));
  }
}

}  // namespace

std::optional<Alert> Alerts::Add(const v1::RowScore& score) {
  if (score.dropped()) return std::nullopt;
  if (score.exceedance_probability() >= probability_) {
    if (!open_ || ++calm_rows_ < kCalmRows) return std::nullopt;
    open_->event = Alert::Event::kEnd;
    return std::exchange(open_, std::nullopt);
  }
  calm_rows_ = 0;
  if (!open_) return open_ = Alert{Alert::Event::kBegin, score, score, 1, score};
  open_->last = score;
  ++open_->rare_rows;
  v1::RowScore lesser = score;
  if (score.exceedance_probability() < open_->peak.exceedance_probability())
    open_->peak.Swap(&lesser);
  AddColumnsOf(lesser, open_->peak);
  return std::nullopt;
}

std::optional<Alert> Alerts::Finish() {
  if (open_) open_->event = Alert::Event::kOngoing;
  return std::exchange(open_, std::nullopt);
}

}  // namespace cotail::cli
