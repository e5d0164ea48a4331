#include <cmath>

#include "server/store/store.h"
#include "tests/server/rig.h"

namespace cotail::server {
namespace {

using enum absl::StatusCode;

std::vector<v1::RowScore> ScoreRows(Rig& rig, const core::Matrix& table, std::size_t batch_rows) {
  Stream scoring = rig.Open("Score");
  std::vector<v1::RowScore> scores;
  for (std::size_t row = 0; row < table.rows(); row += batch_rows) {
    const std::size_t end = std::min(table.rows(), row + batch_rows);
    scoring.Write(row == 0 ? "session: 's' fit: 'f'" : "", BatchOf(table, row, end));
    for (v1::ScoreResponse reply; scores.size() < end && scoring.Read(reply);) {
      scores.insert(scores.end(), reply.scores().begin(), reply.scores().end());
    }
  }
  EXPECT_EQ(scoring.Finish(), absl::OkStatus());
  return scores;
}

void StoreFitBody(Rig& rig, const std::string& body) {
  const auto admit = [](std::size_t) { return absl::OkStatus(); };
  EXPECT_EQ(rig.store->SaveFit({"default", "s"}, {"f", "", body}, true, admit), absl::OkStatus());
}

TEST(Fits, AreSavedListedAndDeleted) {
  Rig rig;
  rig.Fill("s");
  const Clustered found = rig.Cluster("s", "options { k: 3 } save_fit: 'b'");
  rig.Cluster("s", "options { k: 1 } save_fit: 'a'");
  const v1::Fit fit = rig.Last<v1::GetFitResponse>("session: 's' name: 'b'").fit();
  EXPECT_THAT(fit.sample(), SameAs(found.result.sample()));
  EXPECT_THAT(fit.options(), SameAs(found.result.options()));
  EXPECT_EQ("c" + std::to_string(fit.clusters(2).face_positions(0)), found.clusters.at(2).face(0));

  const auto first = rig.Last<v1::ListFitsResponse>("session: 's' page_size: 1");
  const auto second =
      rig.Last<v1::ListFitsResponse>("session: 's' page_token: '" + first.next_page_token() + "'");
  EXPECT_EQ(first.fits(0).name() + second.fits(0).name() + second.next_page_token(), "ab");
  EXPECT_EQ(second.fits(0).cost(), found.result.cost());
  EXPECT_EQ(second.fits(0).clusters_size() + second.fits(0).sample().columns_size(), 0);

  rig.Last<v1::DeleteFitResponse>("session: 's' name: 'b'");
  EXPECT_THAT(rig.Try("Score", "session: 's' fit: 'b'"), FailsWith(kNotFound, "no fit \"b\""));
}

TEST(Fits, RefuseATakenNameBeforeTheWork) {
  Rig rig;
  rig.Fill("s");
  rig.Cluster("s", "options { k: 1 } save_fit: 'f'");
  EXPECT_THAT(rig.Try("Cluster", SnapshotOf("s") + kEndless + " save_fit: 'f'"),
              FailsWith(kAlreadyExists, "replace_fit"));
}

TEST(Fits, OfFormatVersionOneStayReadable) {
  Rig rig;
  const std::string uid = rig.Fill("s", GroupedTable(100, 2)).uid();
  v1::Fit fit;
  fit.set_threshold(5);
  fit.add_clusters();
  fit.mutable_sample()->set_session_uid(uid);
  fit.mutable_sample()->mutable_range()->set_end(100);
  for (const char* name : {"c0", "c1"}) fit.mutable_sample()->add_columns(name);
  const std::string description = fit.SerializeAsString();
  const double centroid[] = {0.6, 0.8};
  // Field 1 is the version, 2 the description and 3 the centroids.
  StoreFitBody(rig, "\x08\x01\x12" + std::string(1, description.size()) + description + "\x1a\x10" +
                        std::string(reinterpret_cast<const char*>(centroid), sizeof centroid));
  const v1::RowScore score =
      rig.Last<v1::ScoreResponse>("session: 's' fit: 'f' batch { values: [0, 1e9] }").scores(0);
  EXPECT_TRUE(score.extreme());
  EXPECT_NEAR(score.cosine(), 0.8, 0.01);
}

TEST(Fits, OfALaterFormatOrDamagedAreRefusedAndCanBeDeleted) {
  Rig rig;
  rig.Fill("s");
  StoreFitBody(rig, "\x08\x63");
  EXPECT_THAT(rig.Try("Score", "session: 's' fit: 'f'"),
              FailsWith(kFailedPrecondition, "version 99"));
  for (const char* body : {"", "\x08\x01", "\xff"}) {
    StoreFitBody(rig, body);
    EXPECT_THAT(rig.Try("GetFit", "session: 's' name: 'f'"), FailsWith(kDataLoss, "fit \"f\""));
  }
  EXPECT_EQ(rig.Last<v1::ListFitsResponse>("session: 's'").fits(0).name(), "f");
  EXPECT_EQ(rig.Try("DeleteFit", "session: 's' name: 'f'"), absl::OkStatus());
}

TEST(Score, GivesTheFitsOwnRowsTheirAssignmentsAfterMoreRowsAndARestart) {
  const core::Matrix table = GroupedTable(600);
  Rig rig;
  rig.Fill("s", table);
  const Clustered found =
      rig.Cluster("s", "options { k: 3 margin { tail: TAIL_LOWER } } save_fit: 'f'");
  rig.Append("s", GroupedTable(200, 6, 2), 0, 200);
  Rig restarted({}, rig.store);
  for (const std::size_t batch_rows : {600, 23}) {
    std::vector<v1::RowScore> extremes = ScoreRows(restarted, table, batch_rows);
    std::erase_if(extremes, [](const v1::RowScore& score) { return !score.extreme(); });
    ASSERT_EQ(extremes.size(), found.assignments.size());
    for (std::size_t e = 0; e < extremes.size(); ++e) {
      const auto fields = [](const auto& item) {
        return std::tuple(item.row(), item.label(), item.cluster(), item.cosine(), item.norm());
      };
      EXPECT_EQ(fields(extremes[e]), fields(found.assignments[e]));
    }
  }
  EXPECT_EQ(restarted.Metric("cotail_cache_lookups_total", {{"kind", "scorer"}, {"result", "hit"}}),
            1);
  EXPECT_EQ(restarted.Metric("cotail_scored_rows_total"), 1200);
}

TEST(Score, TakesRowsInTheFitsColumns) {
  Rig rig;
  rig.Fill("s");
  rig.Cluster("s", "options { k: 2 } save_fit: 'f'", "columns: ['c4', 'c0']");
  const std::string target = "session: 's' fit: 'f' ";
  EXPECT_EQ(rig.All<v1::ScoreResponse>(target).size(), 1);
  const auto reply = rig.Last<v1::ScoreResponse>(target + "batch { values: [1, 2, nan, 4] }");
  EXPECT_TRUE(reply.scores(0).has_cluster());
  EXPECT_EQ(reply.scores(1).ShortDebugString(), "row: 1 dropped: true");
  EXPECT_THAT(rig.Try("Score", target + "batch { values: [1, 2, inf, 4] }"),
              FailsWith(kInvalidArgument, "row 1, column \"c4\""));
  EXPECT_THAT(rig.Try("Score", target + "batch { values: [1, 2, 3] }"),
              FailsWith(kInvalidArgument, "the 2 columns"));
}

}  // namespace
}  // namespace cotail::server
