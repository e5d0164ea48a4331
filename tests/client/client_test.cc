#include "tests/client/client_fixture.h"

namespace cotail::client {
namespace {

using ClientTest = ClientFixture;

TEST_F(ClientTest, SendsTheTokenAndTheSessionAsMetadata) {
  ASSERT_EQ(client_.GetSession("s").status(), kOk);
  EXPECT_EQ(flaky_.last_metadata()["authorization"], "Bearer secret");
  EXPECT_EQ(flaky_.last_metadata()["x-session-id"], "s");
}

TEST_F(ClientTest, LeavesANameThatNoHeaderCanHoldToTheServer) {
  const absl::Status status = client_.CreateSession(NewSession("a\nb")).status();
  EXPECT_TRUE(absl::IsInvalidArgument(status)) << status;
  EXPECT_FALSE(flaky_.last_metadata().contains("x-session-id"));
}

TEST_F(ClientTest, ConnectFailsWhereNothingListens) {
  flaky_.Drop();
  const absl::Status status = Client::Connect(flaky_.address()).status();
  EXPECT_TRUE(absl::IsUnavailable(status));
  EXPECT_THAT(std::string(status.message()), testing::HasSubstr("connection refused"));
}

TEST_F(ClientTest, CreateAndDeleteSucceedWhenTheirReplyIsLost) {
  flaky_.Plan({{.replies = 1}});
  EXPECT_EQ(client_.CreateSession(NewSession("t")).status(), kOk);
  EXPECT_TRUE(absl::IsAlreadyExists(client_.CreateSession(NewSession("t")).status()));
  flaky_.Plan({{.replies = 1}});
  EXPECT_EQ(client_.DeleteSession("t"), kOk);
  EXPECT_TRUE(absl::IsNotFound(client_.DeleteSession("t")));
}

TEST_F(ClientTest, ListsEveryPage) {
  for (int i = 0; i < 1000; ++i) ASSERT_EQ(direct_.CreateSession(NewSession("")).status(), kOk);
  EXPECT_EQ(direct_.ListSessions().value().size(), 1001);
}

TEST_F(ClientTest, AnAnalysisThatBreaksMidwayStartsAfresh) {
  Upload(20);
  flaky_.Plan({{.replies = 0}, {.replies = 3}, {.replies = 4}});
  v1::ClusterRequest request = EveryRow();
  request.set_save_fit("f");
  int announced = 0;
  const absl::StatusOr<Clustering> clustering =
      client_.Cluster(request, {.on_retry = [&](const absl::Status&) { ++announced; }});
  ASSERT_EQ(clustering.status(), kOk);
  EXPECT_EQ(clustering->clusters.size(), 2);
  EXPECT_EQ(clustering->assignments.size(), 20);
  EXPECT_EQ(flaky_.calls, 4);
  EXPECT_EQ(announced, 1);
}

TEST_F(ClientTest, AnyAnalysisIsGatheredInItsOwnResult) {
  Upload(20);
  v1::ClusterResult result;
  ASSERT_EQ(client_.Analyse(EveryRow(), result), kOk);
  EXPECT_EQ(result.clusters_size(), 2);
  EXPECT_EQ(result.assignments_size(), 20);
  v1::ChiResult other;
  EXPECT_TRUE(absl::IsInvalidArgument(client_.Analyse(EveryRow(), other)));
}

TEST_F(ClientTest, ADeadlineEndsACallAndItsRetries) {
  const auto soon = [] { return std::chrono::system_clock::now() + milliseconds(50); };
  flaky_.stalled = true;
  EXPECT_TRUE(absl::IsDeadlineExceeded(client_.Cluster(EveryRow(), {.deadline = soon()}).status()));
  flaky_.Drop();
  EXPECT_TRUE(absl::IsDeadlineExceeded(client_.Cluster(EveryRow(), {.deadline = soon()}).status()));
}

TEST_F(ClientTest, ALongAnalysisReportsProgressAndCanBeCancelled) {
  Upload(2000);
  v1::ClusterRequest request = EveryRow();
  request.mutable_options()->mutable_bootstrap()->set_replicates(10'000);
  Cancellation cancellation;
  const CallOptions call{.cancellation = &cancellation,
                         .on_progress = [&](const v1::Progress&) { cancellation.Cancel(); }};
  EXPECT_TRUE(absl::IsCancelled(direct_.Cluster(request, call).status()));
  EXPECT_TRUE(absl::IsCancelled(client_.GetSession("s", call).status()));
}

class ScorerTest : public ClientFixture {
 protected:
  void SaveFit(int k) {
    v1::ClusterRequest request = EveryRow();
    request.mutable_options()->set_k(k);
    request.set_save_fit("f");
    request.set_replace_fit(true);
    ASSERT_EQ(direct_.Cluster(request).status(), kOk);
  }

  void SetUp() override {
    Upload(20);
    SaveFit(2);
  }
};

TEST_F(ScorerTest, NumbersRowsAcrossBrokenStreams) {
  Scorer scorer = client_.StartScoring("s", "f").value();
  flaky_.Plan({{.replies = 2}, {.replies = 0}, {.replies = 1}});
  for (int row = 0; row < 30; row += 10) {
    const std::vector<v1::RowScore> scores = scorer.Score(Rows(row, row + 10)).value();
    ASSERT_EQ(scores.size(), 10);
    for (int i = 0; i < 10; ++i) {
      EXPECT_EQ(scores[i].row(), row + i);
      EXPECT_EQ(scores[i].label(), std::to_string(row + i));
    }
  }
}

TEST_F(ScorerTest, AnErrorCountsRowsAcrossBrokenStreamsToo) {
  Scorer scorer = client_.StartScoring("s", "f").value();
  flaky_.Plan({{.replies = 2}});
  ASSERT_EQ(scorer.Score(Rows(0, 10)).status(), kOk);
  v1::Batch negative;
  for (const double value : {1, 0, -1, 0}) negative.add_values(value);
  ASSERT_EQ(scorer.Score(Rows(10, 20)).status(), kOk);
  const absl::Status refused = scorer.Score(negative).status();
  EXPECT_THAT(std::string(refused.message()), testing::StartsWith("row 21,"));
  EXPECT_EQ(api::DetailsOf(refused).row, 21);
  EXPECT_EQ(api::DetailsOf(refused).column, scorer.fit().sample().columns(0));
}

TEST_F(ScorerTest, ChangesAndWindowsGoOnAcrossBrokenStreams) {
  v1::ClusterRequest request = EveryRow();
  request.mutable_options()->set_k(1);
  request.mutable_options()->mutable_margin()->set_margins(v1::MARGINS_RANKS);
  request.mutable_options()->mutable_margin()->set_changes(v1::CHANGES_DIFF);
  request.mutable_options()->mutable_margin()->set_within(4);
  Upload(60);
  request.set_save_fit("changes");
  ASSERT_EQ(direct_.Cluster(request).status(), kOk);
  const auto whole = direct_.StartScoring("s", "changes").value().Score(Rows(0, 15)).value();
  EXPECT_TRUE(whole[0].lacks_previous());

  Scorer scorer = client_.StartScoring("s", "changes").value();
  flaky_.Plan({{.replies = 2}, {.replies = 0}, {.replies = 1}});
  for (int row = 0; row < 15; row += 3) {
    const std::vector<v1::RowScore> scores = scorer.Score(Rows(row, row + 3)).value();
    for (const v1::RowScore& score : scores) {
      EXPECT_EQ(score.DebugString(), whole.at(score.row()).DebugString());
    }
  }
}

TEST_F(ScorerTest, AFitFileScoresAsItsFitDoesAcrossBrokenStreams) {
  const std::string file = direct_.ExportFit("s", "f").value();
  EXPECT_EQ(direct_.ImportFit("t", "g", file).value().size_bytes(), file.size());
  EXPECT_TRUE(absl::IsAlreadyExists(direct_.ImportFit("t", "g", file).status()));
  const auto whole = direct_.StartScoring("t", "g").value().Score(Rows(0, 15)).value();

  flaky_.Plan({{.replies = 0}, {.replies = 3}, {.replies = 1}});
  Scorer scorer = client_.StartScoring({.fit_file = file}).value();
  EXPECT_EQ(scorer.fit().clusters_size(), 2);
  for (int row = 0; row < 15; row += 3) {
    const std::vector<v1::RowScore> scores = scorer.Score(Rows(row, row + 3)).value();
    EXPECT_EQ(scores.at(2).DebugString(), whole.at(row + 2).DebugString());
  }
  for (const std::string& bad : {std::string(), file.substr(0, 100)}) {
    EXPECT_TRUE(absl::IsInvalidArgument(direct_.StartScoring({.fit_file = bad}).status()));
  }
}

TEST_F(ScorerTest, NeverMixesTwoFits) {
  Scorer scorer = client_.StartScoring("s", "f").value();
  flaky_.Plan({{.replies = 2}});
  ASSERT_EQ(scorer.Score(Rows(0, 10)).status(), kOk);
  SaveFit(1);
  EXPECT_TRUE(absl::IsAborted(scorer.Score(Rows(0, 10)).status()));
}

TEST_F(ClientTest, AnExportGoesOnWhereItBrokeThoughTheSessionChanges) {
  Upload(40'000);
  flaky_.Plan({{.replies = 3}, {.replies = 1}});
  v1::Snapshot snapshot;
  snapshot.set_session("s");
  v1::TrimSessionRequest trim;
  trim.set_name("s");
  trim.set_keep_rows(1);
  std::string cells;
  const auto take = [&](const v1::ExportRowsResponse& part) {
    cells += part.rows().batch().packed_values();
    return direct_.TrimSession(trim).status();
  };
  ASSERT_EQ(client_.ExportRows(snapshot, take), kOk);
  EXPECT_EQ(flaky_.calls, 3);
  EXPECT_TRUE(cells == Rows(0, 40'000).packed_values());
}

TEST_F(ClientTest, AColumnIsAddedOnceThoughTheReplyIsLost) {
  v1::UpdateSessionRequest request;
  request.set_name("s");
  request.add_add_columns("z");
  flaky_.Plan({{.replies = 1}});
  EXPECT_EQ(client_.UpdateSession(request).value().session().column_count(), 3);
  EXPECT_TRUE(absl::IsAlreadyExists(client_.UpdateSession(request).status()));
}

}  // namespace
}  // namespace cotail::client
