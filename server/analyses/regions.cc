#include "cotail/core/regions.h"

#include <algorithm>
#include <utility>

#include "cotail/core/scratch_bytes.h"
#include "server/analyses/analysis.h"
#include "server/analyses/episodes.h"
#include "server/analyses/groups.h"

namespace cotail::server::handlers {
namespace {

struct RegionsPlan {
  core::PrepareOptions prepare{.margin = kPairwiseMargin};
  core::RegionsOptions regions;

  void List(const Binder& bind) {
    Fields(bind, prepare);
    bind("k", regions.k);
    bind("seed", regions.seed);
  }
};

v1::Region DescribeRegion(const core::Region& region, const v1::Sample& sample) {
  v1::Region written;
  for (const std::size_t j : region.columns) written.add_columns(sample.columns(j));
  written.mutable_strengths()->Assign(region.strengths.begin(), region.strengths.end());
  written.set_centre(written.columns(0));
  if (region.chi) written.set_chi(*region.chi);
  if (region.chi_outside) written.set_chi_outside(*region.chi_outside);
  written.set_stability(region.stability);
  written.set_episodes(region.episode_count);
  written.set_episode_level(region.episode_level);
  return written;
}

class RegionsAnalysis : public Analysis<v1::RegionsRequest, v1::RegionsResponse, RegionsPlan> {
  using Analysis::Analysis;

  absl::Status Check() override {
    plan_.regions.listed_episodes = ListedEpisodes(request_);
    return CheckPairwise(request_.options().margin(), "Regions");
  }

  double LowestLevel() const override { return core::kRegionsLevel; }

  Cost CostOf(const JobShape& shape) const override {
    // Each column meets some hundreds of others, and the search is among those.
    const double anchors =
        std::min(shape.columns, std::max<std::size_t>(512, 16 * plan_.regions.k.value_or(0)));
    return Cost{core::RegionsPeakBytes(shape.rows, shape.columns, plan_.regions, shape.threads),
                1e-3 + anchors * (2e-6 * anchors + 5e-11 * shape.rows * shape.columns),
                core::RegionsScratchBytes(shape.rows, shape.columns, plan_.regions)}
        .Then(CostOfReview(shape));
  }

  Cautions Run(const core::Prepared& table, const core::Control& control) override {
    found_ = core::FindRegions(table.data(), plan_.regions, control);
    return {found_.warnings, core::ReviewRegions(table, found_, control)};
  }

  void Write(v1::RegionsResult& result) const override {
    result.set_k(found_.regions.size());
    result.mutable_other_k()->Assign(found_.other_k.begin(), found_.other_k.end());
    for (const auto& [k, score] : found_.tried) {
      v1::RegionCount& count = *result.add_tried();
      count.set_k(k);
      count.set_score(score);
    }
    for (const auto& at : found_.region) result.add_region(at ? static_cast<int>(*at) : -1);
    result.mutable_fit()->Assign(found_.fit.begin(), found_.fit.end());
  }

  void SendItems(const v1::RegionsResult& result, ItemSender& items) const override {
    for (std::size_t r = 0; r < found_.regions.size(); ++r) {
      v1::Region region = DescribeRegion(found_.regions[r], result.sample());
      AddReview(review().groups[r], region);
      items.Send(std::move(region));
    }
    for (std::size_t r = 0; r < found_.regions.size(); ++r) {
      const core::Region& region = found_.regions[r];
      for (const core::Episode& episode : Largest(region.episodes)) {
        items.Send(EpisodeOf(episode, r, job()));
      }
      if (!request_.send_catalogue()) continue;
      SendCatalogue(job(), r, region.columns, region.episodes, region.episode_level, items);
    }
  }

  core::Partition found_;
};

}  // namespace

absl::Status Regions(Backend& backend, Call& call, const v1::RegionsRequest& request) {
  return RegionsAnalysis(backend, call, request).Answer();
}

}  // namespace cotail::server::handlers
