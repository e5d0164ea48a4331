#include "tests/server/rig.h"

namespace cotail::server {
namespace {

using enum absl::StatusCode;

constexpr std::size_t kMiB = std::size_t{1} << 20U;

// The refusal must name the limit's flag and be counted under its reason.
void ExpectRefusal(Rig& rig, const std::function<absl::Status()>& call, const std::string& reason,
                   const std::string& flag) {
  const double before = rig.Metric("cotail_refusals_total", {{"reason", reason}});
  EXPECT_THAT(call(), FailsWith(kResourceExhausted, flag));
  EXPECT_EQ(rig.Metric("cotail_refusals_total", {{"reason", reason}}), before + 1);
}

// `request` has a '$', for which `at` is admitted and `past` is refused.
void ExpectEdge(Rig& rig, const std::string& method, const std::string& request,
                const std::string& at, const std::string& past, const std::string& reason,
                const std::string& flag) {
  const auto attempt = [&](const std::string& value) {
    return rig.Try(method, std::string(request).replace(request.find('$'), 1, value));
  };
  EXPECT_EQ(attempt(at), absl::OkStatus()) << request;
  ExpectRefusal(
      rig, [&] { return attempt(past); }, reason, flag);
}

TEST(Limit, OnColumns) {
  Rig rig(Limits{.columns = 3});
  ExpectEdge(rig, "CreateSession", "columns: ['a', 'b', $]", "'c'", "'c', 'd'", "columns",
             "--max-columns");
}

TEST(Limit, OnEachKindOfName) {
  Rig rig(Limits{.name_bytes = 4});
  rig.Fill("s");
  for (const auto& [method, request] : std::multimap<std::string, std::string>{
           {"CreateSession", "name: '$' columns: ['a', 'b']"},
           {"CreateSession", "name: 'n' columns: ['a', '$']"},
           {"AppendObservations", "session: 's' writer_id: '$' writer_offset: 0"},
           {"Cluster", SnapshotOf("s") + "options { k: 1 } save_fit: '$'"}}) {
    ExpectEdge(rig, method, request, "four", "fives", "name", "--max-name-bytes");
  }
}

TEST(Limit, OnLabels) {
  Rig rig(Limits{.label_bytes = 4});
  rig.Create("s", 2);
  ExpectEdge(rig, "AppendObservations", "session: 's' batch { values: [1, 2] labels: '$' }", "four",
             "fives", "label", "--max-label-bytes");
}

TEST(Limit, OnMessages) {
  Rig rig(Limits{.message_bytes = 9});
  ExpectEdge(rig, "CreateSession", "columns: ['a', '$']", "four", "fives", "message",
             "--max-message-bytes");
}

TEST(Limit, OnSessions) {
  Rig rig(Limits{.sessions = 1});
  ExpectEdge(rig, "CreateSession", "name: '$' columns: ['a', 'b']", "first", "second", "sessions",
             "--max-sessions");
}

TEST(Limit, OnASessionsRowsAndBytes) {
  for (const auto& [limits, reason, flag] :
       {std::tuple(Limits{.session_rows = 2}, "session_rows", "--max-session-rows"),
        std::tuple(Limits{.session_bytes = 32}, "session_bytes", "--max-session-bytes")}) {
    Rig rig(limits);
    rig.Create("s", 2);
    ExpectEdge(rig, "AppendObservations", "session: 's' batch { values: [$] }", "1, 2, 3, 4",
               "5, 6", reason, flag);
    EXPECT_EQ(rig.CountRows("s"), 2);
  }
}

TEST(Limit, OnFits) {
  Rig rig(Limits{.fits = 1});
  rig.Fill("s");
  ExpectEdge(rig, "Cluster", SnapshotOf("s") + "options { k: 1 } save_fit: '$'", "first", "second",
             "fits", "--max-fits");
}

TEST(Limit, OnEffort) {
  Rig rig(Limits{.k = 3, .restarts = 3, .replicates = 3});
  rig.Fill("s");
  for (const auto& [method, options, reason] : std::vector<std::array<std::string, 3>>{
           {"Cluster", "k: $", "k"},
           {"Sweep", "max_k: $", "k"},
           {"Sweep", "min_k: $", "k"},
           {"Cluster", "search { restarts: $ }", "restarts"},
           {"Sweep", "search { refine: $ }", "restarts"},
           {"Cluster", "bootstrap { replicates: $ }", "replicates"}}) {
    ExpectEdge(rig, method, SnapshotOf("s") + "options { " + options + " }", "3", "4", reason,
               "--max-" + reason);
  }
}

TEST(Limit, OnEffortLowersTheDefaults) {
  Rig rig(Limits{.k = 2, .restarts = 3});
  rig.Fill("s");
  const v1::ClusterResult result = rig.Cluster("s", "").result;
  EXPECT_EQ(result.sweep().points_size(), 2);
  EXPECT_EQ(result.options().search().restarts(), 3);
}

TEST(Limit, OnOpenStreamsSparesSingleCalls) {
  Rig rig(Limits{.streams = 1});
  rig.Fill("s");
  Stream open = rig.Open("AppendObservations");
  ASSERT_TRUE(Eventually([&] { return rig.Metric("cotail_open_streams") == 1; }));
  ExpectRefusal(
      rig, [&] { return rig.Try("Chi", SnapshotOf("s")); }, "streams", "--max-streams");
  EXPECT_EQ(rig.CountRows("s"), 600);
  EXPECT_EQ(open.Finish(), absl::OkStatus());
  EXPECT_EQ(rig.Try("Chi", SnapshotOf("s")), absl::OkStatus());
}

TEST(Limit, OnRunningAndQueuedJobs) {
  Rig rig(Limits{.running_jobs = 1, .queued_jobs = 1});
  rig.Fill("s");
  const std::string endless = SnapshotOf("s") + kEndless;
  std::vector<Stream> jobs = {rig.Start("Cluster", endless), rig.Start("Cluster", endless)};
  v1::ClusterResponse starting;
  for (Stream& job : jobs) ASSERT_TRUE(job.Read(starting));
  ASSERT_TRUE(rig.ReachesJobs(1, 1));
  ExpectRefusal(
      rig, [&] { return rig.Try("Cluster", endless); }, "queue", "--max-queued-jobs");
}

TEST(Limit, OnMemoryRefusesAJobBeforeItLoads) {
  Rig rig(Limits{.memory_bytes = 16 * kMiB});
  rig.Fill("s", GroupedTable(20, 2000));
  ExpectRefusal(
      rig, [&] { return rig.Try("Chi", SnapshotOf("s")); }, "memory", "--memory-budget");
  EXPECT_EQ(rig.Metric("cotail_memory_used_bytes", {{"use", "cache"}}), 0);
}

TEST(Limit, OnMemoryBoundsAStoreInMemoryUntilASessionIsDeleted) {
  Rig rig(Limits{.memory_bytes = 100'000});
  rig.Create("s", 6);
  const v1::Batch small = BatchOf(GroupedTable(50), 0, 50);
  const auto append = [&] {
    return rig.Open("AppendObservations").Write("session: 's'", small).Finish();
  };
  for (int n = 0; n < 100 && append().ok(); ++n) EXPECT_LE(rig.CountRows("s") * 48, 100'000);
  ExpectRefusal(rig, append, "memory", "--memory-budget");
  rig.Last<v1::DeleteSessionResponse>("name: 's'");
  rig.Create("s", 6);
  EXPECT_EQ(append(), absl::OkStatus());
}

TEST(Limit, OnMemoryCountsWhatARequestWouldBecomeWhenParsed) {
  Rig rig(Limits{.memory_bytes = 4 * kMiB});
  v1::Batch batch;
  for (int n = 0; n < 100'000; ++n) batch.add_labels();  // Two bytes each on the wire.
  ExpectRefusal(
      rig, [&] { return rig.Open("Score").Write("", batch).Finish(); }, "memory",
      "--memory-budget");
}

// Stream::Read checks the size of every reply.

TEST(Replies, StaySmallWithTheLongestLabels) {
  Rig rig(Limits::Widest());
  v1::Batch batch = BatchOf(GroupedTable(100), 0, 100);
  for (std::string& label : *batch.mutable_labels()) label.resize(kMostLabelBytes, '.');
  rig.Create("s", 6);
  ASSERT_EQ(rig.Open("AppendObservations").Write("session: 's'", batch).Finish().code(), kOk);
  const Clustered found =
      rig.Cluster("s", "options { k: 2 extreme { fraction: 1 } } save_fit: 'f'");
  EXPECT_EQ(found.assignments.at(99).label(), batch.labels(99));
  int scores = 0;
  for (const auto& reply :
       rig.Open("Score").Write("session: 's' fit: 'f'", batch).ReadAll<v1::ScoreResponse>()) {
    scores += reply.scores_size();
  }
  EXPECT_EQ(scores, 100);
}

TEST(Replies, StaySmallWithHalfOfTheMostColumnsAndTheLongestNames) {
  constexpr std::size_t kHalf = kMostColumns / 2;
  Rig rig(Limits::Widest());
  v1::CreateSessionRequest request;
  request.set_name("s");
  for (std::size_t j = 0; j < kHalf; ++j) {
    request.add_columns(std::to_string(j));
    request.mutable_columns(j)->resize(kMostColumnNamesBytes / kHalf - 3, '.');
  }
  ASSERT_EQ(rig.Open("CreateSession").Write(request).Finish(), absl::OkStatus());
  // With too few rows to show its groups, the checks would search all pairs of columns for one.
  rig.Append("s", GroupedTable(12, kHalf), 0, 12, /*batch_rows=*/6);
  const Clustered found = rig.Cluster("s", R"(save_fit: 'f' options {
      k: 1 extreme { count: 2 } face { level: 0 } search { restarts: 1 refine: 0 }
      bootstrap { replicates: 1 } })");
  EXPECT_EQ(found.clusters.at(0).face_size(), kHalf);
  EXPECT_EQ(rig.Last<v1::GetFitResponse>("session: 's' name: 'f'").fit().clusters_size(), 1);

  for (std::string& name : *request.mutable_columns()) name += '.';
  ExpectRefusal(
      rig, [&] { return rig.Open("CreateSession").Write(request).Finish(); }, "columns",
      "column names");
}

}  // namespace
}  // namespace cotail::server
