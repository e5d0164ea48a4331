#include "cotail/core/cluster.h"

#include <cmath>

#include "tests/server/rig.h"

namespace cotail::server {
namespace {

using enum absl::StatusCode;

TEST(Cluster, CarriesCoresResultAndTheRowsLabels) {
  core::Matrix table = GroupedTable(600);
  table(3, 1) = std::nan("");
  Rig rig;
  rig.Fill("s", table);
  const Clustered found = rig.Cluster("s", R"(options {
      k: 3 method: METHOD_KMEANS margin { tail: TAIL_BOTH } extreme { count: 70 decluster: 1 }
      search { restarts: 5 refine: 7 select: SELECT_COST seed: 9 } face { share: 0.3 } })");
  const core::Clustering expected = core::ClusterExtremes(
      core::Standardized(core::TableView::Of(table), {.tail = core::Tail::kBoth}),
      {.extreme = {.count = 70, .decluster = 1},
       .search = {3, core::Method::kKmeans, 5, 7, core::Select::kCost, 9},
       .face = {core::FaceRule::Kind::kShare, 0.3}});

  EXPECT_EQ(found.result.cost(), expected.cost);
  EXPECT_EQ(found.result.mean_cosine(), expected.mean_cosine);
  EXPECT_EQ(found.result.threshold(), expected.threshold);
  EXPECT_EQ(found.result.descents(), expected.descents);
  EXPECT_EQ(found.result.sample().observations(), 599);
  EXPECT_EQ(found.result.sample().dropped_rows(), 1);
  EXPECT_EQ(found.result.warnings_size(), expected.warnings.size());
  ASSERT_EQ(found.clusters.size(), 3);
  for (std::size_t c = 0; c < 3; ++c) {
    const core::Cluster& cluster = expected.clusters[c];
    EXPECT_THAT(found.clusters[c].centroid(), testing::ElementsAreArray(cluster.centroid));
    EXPECT_THAT(found.clusters[c].participation(),
                testing::ElementsAreArray(cluster.participation));
    EXPECT_EQ(found.clusters[c].face(0), "c" + std::to_string(cluster.face.columns[0]));
    EXPECT_EQ(found.clusters[c].second_eigenvalue(), cluster.second_eigenvalue);
  }
  ASSERT_EQ(found.assignments.size(), expected.assignments.size());
  for (std::size_t e = 0; e < found.assignments.size(); ++e) {
    const auto [row, cluster, cosine, norm] = expected.assignments[e];
    const v1::Assignment& given = found.assignments[e];
    EXPECT_EQ(std::tuple(given.row(), given.label(), given.cluster(), given.cosine(), given.norm()),
              std::tuple(row, "r" + std::to_string(row), cluster, cosine, norm));
  }
}

TEST(Cluster, ReturnsOptionsThatRepeatItsResult) {
  Rig rig;
  rig.Fill("s");
  const Clustered first = rig.Cluster("s", "options { k: 3 bootstrap { replicates: 3 } }");
  const std::string options = first.result.options().ShortDebugString();
  EXPECT_THAT(options,
              testing::MatchesRegex(
                  "k: 3 method: METHOD_KPC margin . tail: TAIL_UPPER missing: MISSING_DROP "
                  "margins: MARGINS_RANKS changes: CHANGES_NONE season: SEASON_NONE max_missing: 1 "
                  ". extreme . fraction: 0.1 . search . restarts: "
                  "100 refine: [0-9]+ select: SELECT_COSINE . face . angle: 0.2 . "
                  "bootstrap . replicates: 3 block_rows: 1 ."));
  EXPECT_EQ(first.clusters.at(0).confidence().face_frequency_size(), 6);
  EXPECT_EQ(rig.Cluster("s", "options { " + options + " }").Findings(), first.Findings());
}

TEST(Cluster, DoesNotDependOnBatchSizes) {
  Rig rig;
  rig.Fill("whole");
  for (const std::size_t batch_rows : {1, 7, 599}) {
    const std::string name = "by" + std::to_string(batch_rows);
    rig.Create(name, 6);
    rig.Append(name, GroupedTable(600), 0, 600, batch_rows);
    EXPECT_EQ(rig.Cluster(name).Findings(), rig.Cluster("whole").Findings());
  }
}

TEST(Cluster, DoesNotDependOnThreads) {
  std::vector<std::string> findings;
  for (const std::string threads : {"1", "2", "1000"}) {
    Rig rig(Limits{.threads = 8});
    rig.Fill("s", GroupedTable(3000, 12));
    findings.push_back(
        rig.Cluster("s", "options { k: 4 bootstrap { replicates: 4 } } threads: " + threads)
            .Findings());
  }
  EXPECT_THAT(findings, testing::Each(findings[0]));
}

TEST(Cluster, ReadsOnlyTheSnapshotsRowsAndColumns) {
  const core::Matrix table = GroupedTable(900);
  core::Matrix part(500, 2);
  for (std::size_t i = 0; i < 500; ++i) {
    part(i, 0) = table(400 + i, 4);
    part(i, 1) = table(400 + i, 0);
  }
  Rig rig;
  rig.Create("s", 6);
  rig.Append("s", table, 0, 900, 70);
  rig.Fill("part", part);
  const std::string options = "options { k: 2 }";
  const Clustered expected = rig.Cluster("part", options);
  for (const std::string rows : {"last_rows: 500", "range { begin: 400 end: 900 }"}) {
    const Clustered found = rig.Cluster("s", options, rows + " columns: ['c4', 'c0']");
    EXPECT_EQ(found.result.sample().range().ShortDebugString(), "begin: 400 end: 900");
    EXPECT_THAT(found.result.sample().columns(), testing::ElementsAre("c4", "c0"));
    EXPECT_EQ(found.result.cost(), expected.result.cost());
    const std::int64_t row = 400 + expected.assignments.at(0).row();
    EXPECT_EQ(found.assignments.at(0).row(), row);
    EXPECT_EQ(found.assignments.at(0).label(), "r" + std::to_string(row));
  }
  EXPECT_EQ(rig.Cluster("s", options, "last_rows: 5000").result.sample().observations(), 900);
}

TEST(Cluster, WithoutKTakesTheSweepsSuggestion) {
  Rig rig;
  rig.Fill("s", GroupedTable(2000));
  const std::string search = "search { restarts: 5 refine: 100 }";
  Clustered chosen = rig.Cluster("s", "options { " + search + " }");
  const auto sweep = rig.Last<v1::SweepResponse>(SnapshotOf("s") + "options { " + search + " }");
  ASSERT_EQ(chosen.result.sweep().points_size(), sweep.result().findings().points_size());
  EXPECT_THAT(chosen.result.sweep().points(2), SameAs(sweep.result().findings().points(2)));
  EXPECT_EQ(chosen.result.sweep().suggested_k(), 3);
  chosen.result.clear_sweep();
  EXPECT_EQ(chosen.Findings(), rig.Cluster("s", "options { k: 3 " + search + " }").Findings());
}

TEST(Cluster, WithoutKWarnsWhereNoneIsClear) {
  Rig rig;
  rig.Fill("s", GroupedTable(150));
  const Clustered chosen = rig.Cluster("s", "");
  EXPECT_FALSE(chosen.result.sweep().has_suggested_k());
  EXPECT_EQ(chosen.result.options().k(), chosen.result.sweep().candidate_k());
  EXPECT_THAT(chosen.result.warnings(), testing::Contains(testing::HasSubstr("no clear k")));
}

TEST(Cluster, CanLeaveOutTheAssignments) {
  Rig rig;
  rig.Fill("s");
  const Clustered found = rig.Cluster("s", "options { k: 3 } omit_assignments: true");
  EXPECT_EQ(found.result.extremes(), 60);
  EXPECT_TRUE(found.assignments.empty());
}

TEST(Cluster, NamesABadOption) {
  Rig rig;
  rig.Fill("s");
  for (const auto& [more, words] : std::map<std::string, std::string>{
           {"options { k: 0 }", "k is 0"},
           {"options { method: 7 }", "method is 7"},
           {"options { margin { tail: -1 } }", "tail is -1"},
           {"options { extreme { fraction: nan } }", "fraction"},
           {"options { extreme { count: 0 } }", "count is 0"},
           {"options { extreme { decluster: -2 } }", "decluster is -2"},
           {"options { search { restarts: 0 } }", "restarts is 0"},
           {"options { search { refine: -1 } }", "refine is -1"},
           {"options { face { angle: 1 } }", "angle"},
           {"options { bootstrap { replicates: -1 } }", "replicates is -1"},
           {"threads: -1", "threads is -1"},
           {"save_fit: 'a b'", "save_fit"},
           {"shared_work {}", "k is unset"}}) {
    EXPECT_THAT(rig.Try("Cluster", SnapshotOf("s") + more), FailsWith(kInvalidArgument, words));
  }
}

TEST(Cluster, NamesABadSnapshot) {
  Rig rig;
  rig.Fill("s");
  const auto attempt = [&](const char* more) { return rig.Try("Cluster", SnapshotOf("s", more)); };
  EXPECT_THAT(attempt("last_rows: 0"), FailsWith(kInvalidArgument, "last_rows is 0"));
  EXPECT_THAT(attempt("range { begin: -1 end: 2 }"), FailsWith(kInvalidArgument, "begin is -1"));
  EXPECT_THAT(attempt("range { begin: 5 end: 2 }"), FailsWith(kInvalidArgument, "end is 2"));
  EXPECT_THAT(attempt("range { end: 601 }"), FailsWith(kOutOfRange, "601"));
  EXPECT_THAT(attempt("range { begin: 5 end: 5 }"), FailsWith(kFailedPrecondition, "no rows"));
  EXPECT_THAT(attempt("columns: 'c0'"), FailsWith(kInvalidArgument, "at least 2"));
  EXPECT_THAT(attempt("columns: ['c0', 'c0']"), FailsWith(kInvalidArgument, "different"));
  EXPECT_THAT(attempt("columns: ['c0', 'x']"), FailsWith(kFailedPrecondition, "no column \"x\""));
}

TEST(Cluster, SaysWhyTheRowsDoNotSuit) {
  core::Matrix table = GroupedTable(100);
  table(42, 2) = std::nan("");
  Rig rig;
  rig.Fill("s", table);
  rig.Create("empty", 2);
  EXPECT_THAT(rig.Try("Cluster", SnapshotOf("empty")), FailsWith(kFailedPrecondition, "no rows"));
  EXPECT_THAT(rig.Try("Cluster", SnapshotOf("s") + "options { k: 50 }"),
              FailsWith(kFailedPrecondition, "50"));
  EXPECT_THAT(rig.Try("Cluster", SnapshotOf("s", "last_rows: 90") +
                                     "options { margin { missing: MISSING_REFUSE } }"),
              FailsWith(kFailedPrecondition, "row 42, column \"c2\""));
}

}  // namespace
}  // namespace cotail::server
