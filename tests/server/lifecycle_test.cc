#include <atomic>
#include <thread>

#include "tests/server/distant_store.h"
#include "tests/server/rig.h"

namespace cotail::server {
namespace {

using enum absl::StatusCode;

// A job, and a thread that takes its replies until it ends.
class RunningJob {
 public:
  explicit RunningJob(Rig& rig, const std::string& method = "Cluster",
                      const std::string& more = kEndless)
      : stream_(rig.Start(method, SnapshotOf("s") + more)),
        reader_([this] { status_ = stream_.Finish(); }) {}
  ~RunningJob() { stream_.Cancel(); }

  absl::Status Wait() {
    reader_.join();
    return status_;
  }

 private:
  Stream stream_;
  absl::Status status_;
  std::jthread reader_;
};

// In grpc.health.v1's encoding, the service's name and the status are each a field 1.
bool IsServing(Rig& rig, const std::string& service) {
  v1::ListSessionsRequest number;
  Stream check = rig.Open("/grpc.health.v1.Health/Check");
  check.WriteBytes("\x0a" + std::string(1, service.size()) + service).Close();
  EXPECT_TRUE(check.Read(number));
  return number.page_size() == 1;
}

TEST(Jobs, StopAndGiveAllBackWhenCancelled) {
  Rig rig;
  rig.Fill("s");
  const std::string endless = kEndless;
  for (const auto& [method, more] : std::multimap<std::string, std::string>{
           {"Cluster", endless},
           {"Cluster", "options { k: 9 extreme { fraction: 1 } bootstrap { replicates: 10000 } }"},
           {"ClusterShare", endless + " restarts { end: 1000000 }"},
           {"Sweep", "options { search { restarts: 1000000 } }"}}) {
    {
      const RunningJob job(rig, method, more);
      ASSERT_TRUE(rig.ReachesJobs(1, 0));
    }
    ASSERT_TRUE(Eventually([&] { return rig.Metric("cotail_open_streams") == 0; }));
    EXPECT_EQ(rig.Metric("cotail_memory_used_bytes", {{"use", "work"}}), 0);
  }
  EXPECT_TRUE(Eventually([&] {
    return rig.Metric("cotail_calls_total", {{"status", "CANCELLED"}}) == 4;
  }));
}

TEST(Jobs, StopAtTheirDeadlineRunningOrQueued) {
  Rig rig(Limits{.running_jobs = 1});
  rig.Fill("s");
  rig.timeout = std::chrono::milliseconds(200);
  RunningJob first(rig);
  RunningJob second(rig);
  EXPECT_EQ(first.Wait().code(), kDeadlineExceeded);
  EXPECT_EQ(second.Wait().code(), kDeadlineExceeded);
  EXPECT_TRUE(rig.ReachesJobs(0, 0));
}

TEST(Jobs, WithALongBootstrapLeaveTheLastPlaceToSmallOnes) {
  Rig rig(Limits{.running_jobs = 2});
  rig.Fill("s");
  const RunningJob endless(rig);
  ASSERT_TRUE(rig.ReachesJobs(1, 0));
  const RunningJob bootstrap(
      rig, "Cluster", "options { k: 9 extreme { fraction: 1 } bootstrap { replicates: 10000 } }");
  EXPECT_TRUE(rig.ReachesJobs(1, 1));
  EXPECT_EQ(rig.Cluster("s").clusters.size(), 3);
}

TEST(Jobs, ReportTheirProgress) {
  Rig rig;
  rig.Fill("s");
  Stream job = rig.Start("Cluster", SnapshotOf("s") + kEndless);
  v1::ClusterResponse reply;
  while (reply.progress().done() == 0 || reply.progress().phase() != "restarts") {
    ASSERT_TRUE(job.Read(reply));
  }
  EXPECT_EQ(reply.progress().total(), 1'000'000);
}

TEST(Jobs, LongOnesStarveNothing) {
  Rig rig(Limits{.running_jobs = 2, .queued_jobs = 1});
  rig.Fill("s");
  const RunningJob running(rig);
  const RunningJob queued(rig);
  ASSERT_TRUE(rig.ReachesJobs(1, 1));
  EXPECT_TRUE(IsServing(rig, ""));
  rig.Append("s", GroupedTable(100), 0, 100);
  EXPECT_EQ(rig.Cluster("s").result.extremes(), 70);
}

TEST(Jobs, WaitForMemoryThatAnotherHolds) {
  Rig roomy;
  roomy.Fill("s");
  const RunningJob measured(roomy);
  ASSERT_TRUE(roomy.ReachesJobs(1, 0));
  const double needed = roomy.Metric("cotail_memory_used_bytes");

  Rig rig(Limits{.memory_bytes = static_cast<std::size_t>(1.5 * needed)});
  rig.Fill("s");
  auto first = std::make_unique<RunningJob>(rig);
  ASSERT_TRUE(rig.ReachesJobs(1, 0));
  const RunningJob second(rig);
  ASSERT_TRUE(rig.ReachesJobs(1, 1));
  first.reset();
  EXPECT_TRUE(rig.ReachesJobs(1, 0));
}

TEST(Jobs, FinishOnASessionThatIsDeletedMeanwhile) {
  Rig rig;
  rig.Fill("s");
  Stream job = rig.Start("Cluster", SnapshotOf("s") + "options { k: 3 }");
  for (v1::ClusterResponse reply; !reply.has_result();) ASSERT_TRUE(job.Read(reply));
  rig.Last<v1::DeleteSessionResponse>("name: 's'");
  const Clustered rest(job.ReadAll<v1::ClusterResponse>());
  EXPECT_EQ(rest.assignments.at(59).label(), "r" + std::to_string(rest.assignments.at(59).row()));
  EXPECT_EQ(rig.Metric("cotail_memory_used_bytes"), 0);
}

TEST(Health, FollowsTheStore) {
  const auto store = std::make_shared<DistantStore>();
  Rig rig({}, store);
  for (const bool down : {false, true, false}) {
    store->down = down;
    rig.host->Maintain();
    EXPECT_EQ(IsServing(rig, ""), !down);
    EXPECT_EQ(IsServing(rig, "cotail.v1.CotailService"), !down);
    EXPECT_TRUE(IsServing(rig, "liveness"));
    EXPECT_EQ(rig.Metric("cotail_store_up"), down ? 0 : 1);
    EXPECT_EQ(rig.Try("ListSessions", "").code(), down ? kUnavailable : kOk);
  }
  EXPECT_EQ(rig.Metric("cotail_store_errors_total"), 2);
}

TEST(Drain, RefusesNewWorkAndThenEndsWhatIsLeft) {
  Rig rig;
  rig.Fill("s");
  RunningJob job(rig);
  ASSERT_TRUE(rig.ReachesJobs(1, 0));
  Stream upload = rig.Start("AppendObservations", "session: 's'");
  v1::AppendObservationsResponse taken;
  ASSERT_TRUE(upload.Read(taken));

  std::atomic<bool> hurry = false;
  const std::jthread drain([&] {
    rig.host->Drain(std::chrono::steady_clock::now() + std::chrono::seconds(30),
                    [&] { return hurry.load(); });
  });
  EXPECT_TRUE(Eventually([&] { return !IsServing(rig, ""); }));
  rig.host->Maintain();
  EXPECT_FALSE(IsServing(rig, ""));
  EXPECT_THAT(rig.Try("ListSessions", ""), FailsWith(kUnavailable, "shutting down"));
  EXPECT_EQ(upload.Write("batch { values: [1, 2, 3, 4, 5, 6] }").Finish().code(), kUnavailable);
  EXPECT_EQ(rig.Metric("cotail_running_jobs"), 1);
  hurry = true;
  EXPECT_EQ(job.Wait().code(), kUnavailable);
}

}  // namespace
}  // namespace cotail::server
