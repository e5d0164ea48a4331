#include "tests/server/rig.h"

namespace cotail::server {
namespace {

using enum absl::StatusCode;

constexpr char kSharedOptions[] =
    "options { k: 4 search { restarts: 20 refine: 10 } bootstrap { replicates: 6 } } ";

// The shares' work, as fields of a Cluster request.
std::string DoShares(Rig& rig, const std::vector<std::string>& shares) {
  std::string work;
  for (const std::string& share : shares) {
    for (const auto& reply :
         rig.All<v1::ClusterShareResponse>(SnapshotOf("s") + kSharedOptions + share)) {
      if (reply.has_work()) work += "shared_work { " + reply.work().DebugString() + " } ";
    }
  }
  return work;
}

TEST(Shares, FromAnotherServiceEqualTheWhole) {
  Rig gatherer;
  Rig worker({}, gatherer.store);
  gatherer.Fill("s");
  const std::string work =
      DoShares(worker, {"restarts { begin: 7 end: 20 }", "restarts { end: 7 }",
                        "replicates { end: 4 }", "replicates { begin: 4 end: 6 }"});
  const Clustered gathered = gatherer.Cluster("s", kSharedOptions + work);
  EXPECT_EQ(gatherer.Metric("cotail_restarts_total"), 0);
  EXPECT_EQ(gathered.Findings(), gatherer.Cluster("s", kSharedOptions).Findings());
  EXPECT_EQ(gatherer.Metric("cotail_restarts_total"), 20);
}

TEST(Shares, MayOverlapOrLeaveWorkUndone) {
  Rig rig;
  rig.Fill("s");
  const std::string work = DoShares(rig, {"restarts { end: 9 }", "restarts { begin: 5 end: 12 }",
                                          "replicates { begin: 2 end: 3 }", "replicates {}"});
  EXPECT_EQ(rig.Cluster("s", kSharedOptions + work).Findings(),
            rig.Cluster("s", kSharedOptions).Findings());
}

TEST(Shares, OfOtherWorkAreRefused) {
  Rig rig;
  rig.Fill("s");
  rig.Fill("twin");
  const std::string work = DoShares(rig, {"restarts { end: 9 }"});
  std::string damaged = work;
  damaged.insert(damaged.rfind('"'), "\\n\\000");  // Still a valid encoding.
  for (const std::string& request :
       {SnapshotOf("twin") + kSharedOptions + work,
        SnapshotOf("s", "last_rows: 599") + kSharedOptions + work,
        SnapshotOf("s", "columns: ['c0', 'c1', 'c2']") + kSharedOptions + work,
        SnapshotOf("s") + "options { k: 4 search { restarts: 20 seed: 1 } }" + work,
        SnapshotOf("s") + kSharedOptions + damaged,
        SnapshotOf("s") + kSharedOptions + "shared_work {}"}) {
    EXPECT_THAT(rig.Try("Cluster", request), FailsWith(kFailedPrecondition, "shared_work"));
  }
}

TEST(Shares, MustLieWithinTheOptions) {
  Rig rig;
  rig.Fill("s");
  const std::string options = kSharedOptions;
  for (const auto& [more, words] : std::map<std::string, std::string>{
           {"restarts { end: 1 }", "k is unset"},
           {options, "share is unset"},
           {options + "restarts { end: 21 }", "restarts.end is 21"},
           {options + "replicates { end: 7 }", "replicates.end is 7"},
           {"options { k: 2 } replicates {}", "bootstrap"}}) {
    EXPECT_THAT(rig.Try("ClusterShare", SnapshotOf("s") + more),
                FailsWith(kInvalidArgument, words));
  }
}

constexpr char kSweptSearch[] = "search { restarts: 5 refine: 5 }";

v1::SweepResult SweepOf(Rig& rig, const std::string& options, const std::string& more = "") {
  return rig
      .Last<v1::SweepResponse>(SnapshotOf("s") + "options { " + kSweptSearch + options + " } " +
                               more)
      .result();
}

TEST(Sweep, PointsAreTheFitsThatClusterFinds) {
  Rig rig;
  rig.Fill("s");
  const v1::SweepResult sweep =
      SweepOf(rig, "min_k: 2 max_k: 3 methods: [METHOD_KMEANS, METHOD_KPC] face_angles: 0.2");
  ASSERT_EQ(sweep.findings().points_size(), 4);
  const v1::SweepPoint& point = sweep.findings().points(3);
  const Clustered fit = rig.Cluster("s", std::string("options { k: 3 ") + kSweptSearch + " }");
  EXPECT_EQ(point.method(), v1::METHOD_KPC);
  EXPECT_EQ(point.cost(), fit.result.cost());
  EXPECT_EQ(point.smallest_cluster(), fit.clusters.back().size());
  EXPECT_EQ(point.faces(0).columns_covered(), 6);
  EXPECT_GT(point.dependence_explained(), 0.5);
}

TEST(Sweep, FromKnownPointsEqualsTheWhole) {
  Rig rig;
  rig.Fill("s");
  std::string known;
  for (const char* range : {"min_k: 4 max_k: 5", "min_k: 2 max_k: 2"}) {
    const v1::SweepResult share = SweepOf(rig, range);
    for (const v1::SweepPoint& point : share.findings().points()) {
      known += "known_points { " + point.DebugString() + " } ";
    }
  }
  EXPECT_THAT(SweepOf(rig, "max_k: 5", known), SameAs(SweepOf(rig, "max_k: 5")));
}

TEST(Sweep, TakesAKnownPointAsGiven) {
  Rig rig;
  rig.Fill("s");
  v1::SweepPoint point = SweepOf(rig, "max_k: 2").findings().points(1);
  point.set_cost(0.875);
  const std::string known = "known_points { " + point.DebugString() + " }";
  EXPECT_THAT(SweepOf(rig, "max_k: 2", known).findings().points(1), SameAs(point));
}

TEST(Sweep, CanResolveItsOptionsAlone) {
  Rig rig;
  rig.Fill("s");
  const v1::SweepResult plan = SweepOf(rig, "", "validate_only: true");
  EXPECT_EQ(plan.findings().points_size(), 0);
  EXPECT_EQ(plan.options().max_k(), 6);
  EXPECT_THAT(plan.options(), SameAs(SweepOf(rig, "").options()));
}

}  // namespace
}  // namespace cotail::server
