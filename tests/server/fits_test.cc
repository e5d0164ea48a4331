#include <algorithm>
#include <cmath>

#include "server/store/store.h"
#include "server/wire/batch.h"
#include "tests/server/rig.h"

namespace cotail::server {
namespace {

using enum absl::StatusCode;

v1::ScoreRequest ScoreRequestWith(const std::vector<double>& centroids) {
  v1::ScoreRequest request;
  request.set_session("s");
  request.set_fit("f");
  request.mutable_centroids()->Assign(centroids.begin(), centroids.end());
  return request;
}

// For a fit of two columns.
std::vector<double> CopiesOfACentroid(std::size_t count) {
  return std::vector(2 * count, std::sqrt(0.5));
}

std::vector<v1::RowScore> ScoreRows(Rig& rig, const core::Matrix& table, std::size_t batch_rows,
                                    const std::vector<double>& centroids = {}) {
  Stream scoring = rig.Open("Score");
  std::vector<v1::RowScore> scores;
  for (std::size_t row = 0; row < table.rows(); row += batch_rows) {
    const std::size_t end = std::min(table.rows(), row + batch_rows);
    v1::ScoreRequest request = row == 0 ? ScoreRequestWith(centroids) : v1::ScoreRequest();
    *request.mutable_batch() = BatchOf(table, row, end);
    scoring.Write(request);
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

TEST(Score, AgainstGivenCentroidsIsAsAgainstTheFitThatFoundThem) {
  const core::Matrix table = GroupedTable(600);
  Rig rig;
  rig.Fill("s", table);
  std::vector<double> centroids;
  for (const v1::Cluster& each : rig.Cluster("s", "options { k: 3 } save_fit: 'f'").clusters) {
    centroids.insert(centroids.end(), each.centroid().begin(), each.centroid().end());
  }
  const std::vector<v1::RowScore> expected = ScoreRows(rig, table, 600);
  rig.Cluster("s", "options { k: 1 } save_fit: 'f' replace_fit: true");
  std::vector<v1::RowScore> scores = ScoreRows(rig, table, 250, centroids);
  ASSERT_EQ(scores.size(), 600);
  for (std::size_t i = 0; i < scores.size(); ++i) {
    ASSERT_EQ(scores[i].cosines_size(), 3);
    EXPECT_EQ(scores[i].cosines(scores[i].cluster()), scores[i].cosine());
    EXPECT_EQ(std::ranges::max(scores[i].cosines()), scores[i].cosine());
    scores[i].clear_cosines();
    ASSERT_THAT(scores[i], SameAs(expected.at(i)));
  }
  for (const v1::RowScore& score : ScoreRows(rig, table, 600)) ASSERT_EQ(score.cluster(), 0);
}

TEST(Score, RefusesBadCentroids) {
  Rig rig(Limits{.k = 2});
  rig.Fill("s", GroupedTable(100, 2));
  rig.Cluster("s", "options { k: 1 } save_fit: 'f'");
  const auto score = [&](const std::vector<double>& first, const std::vector<double>& later = {}) {
    Stream scoring = rig.Open("Score");
    v1::ScoreResponse reply;
    if (scoring.Write(ScoreRequestWith(first)).Read(reply)) scoring.Write(ScoreRequestWith(later));
    return scoring.Finish();
  };
  EXPECT_EQ(score({1, 0, 0, 1}, {1, 0, 0, 1}), absl::OkStatus());
  EXPECT_THAT(score({1, 0}, {0, 1}), FailsWith(kInvalidArgument, "the call's first message"));
  EXPECT_THAT(score({}, {0, 1}), FailsWith(kInvalidArgument, "the call's first message"));
  EXPECT_THAT(score({1, 0, 0}), FailsWith(kInvalidArgument, "the fit's 2 columns"));
  EXPECT_THAT(score({1, 0, 3, 4}), FailsWith(kInvalidArgument, "norm of centroid 1 is 5"));
  for (const double entry : std::vector<double>{-1, NAN, INFINITY}) {
    EXPECT_THAT(score({0, entry}), FailsWith(kInvalidArgument, "centroid 0 for column \"c1\""));
  }
  EXPECT_THAT(score(CopiesOfACentroid(3)), FailsWith(kResourceExhausted, "--max-k"));
  EXPECT_EQ(rig.Try("Groups", SnapshotOf("s") + "save_fit: 'f' replace_fit: true"),
            absl::OkStatus());
  EXPECT_THAT(score({1, 0}), FailsWith(kFailedPrecondition, "fit \"f\" is of groups"));
}

// Stream::Read checks the size of every reply.
TEST(Score, KeepsCosinesWithinTheRepliesAndTheMemoryBudget) {
  const core::Matrix table = GroupedTable(100, 2);
  Rig rig(Limits{.k = 2 * kMostGivenCentroids, .memory_bytes = std::size_t{64} << 20U});
  rig.Fill("s", table);
  rig.Cluster("s", "options { k: 1 } save_fit: 'f'");
  const std::vector<double> most = CopiesOfACentroid(kMostGivenCentroids);
  EXPECT_EQ(ScoreRows(rig, GroupedTable(8, 2), 8, most).at(7).cosines_size(), kMostGivenCentroids);
  v1::ScoreRequest request = ScoreRequestWith(most);
  *request.mutable_batch() = BatchOf(table, 0, 100);
  EXPECT_THAT(rig.Open("Score").Write(request).Finish(),
              FailsWith(kResourceExhausted, "--memory-budget"));
  request = ScoreRequestWith(CopiesOfACentroid(kMostGivenCentroids + 1));
  EXPECT_THAT(rig.Open("Score").Write(request).Finish(),
              FailsWith(kInvalidArgument, "at most 100000"));
}

}  // namespace
}  // namespace cotail::server
