#include <atomic>

#include "tests/server/rig.h"

namespace cotail::server {
namespace {

TEST(SessionLife, AQueuedAnalysisKeepsItsRowsThroughEveryChange) {
  std::atomic<int> hours = 0;
  const auto clock = [&] { return absl::Now() + absl::Hours(hours.load()); };
  Rig rig({.limits = {.running_jobs = 1}}, OpenMemoryStore(clock));
  const core::Matrix table = GroupedTable(600);
  rig.Fill("same", table);
  const std::string expected = rig.Cluster("same").Findings();
  rig.Last<v1::CreateSessionResponse>(
      "name: 's' by_label: true columns: ['c0', 'c1', 'c2', 'c3', 'c4', 'c5']");
  rig.Append("s", table, 0, 600);
  Stream blocker = rig.Start("Cluster", SnapshotOf("same") + kEndless);
  v1::ClusterResponse starting;
  ASSERT_TRUE(blocker.Read(starting));
  ASSERT_TRUE(rig.ReachesJobs(1, 0));
  Stream queued = rig.Start("Cluster", SnapshotOf("s") + "options { k: 3 } save_fit: 'f'");
  ASSERT_TRUE(queued.Read(starting));
  ASSERT_TRUE(rig.ReachesJobs(1, 1));

  ++hours;
  rig.Append("s", GroupedTable(700, 6, 2), 300, 700);
  rig.Last<v1::UpdateSessionResponse>("name: 's' keep_rows: 50 add_columns: 'new'");
  ++hours;
  ASSERT_TRUE(rig.store->DeleteExpired().ok());
  blocker.Cancel();
  EXPECT_EQ(Clustered(queued.ReadAll<v1::ClusterResponse>()).Findings(), expected);
  EXPECT_EQ(rig.CountRows("s"), 50);
  EXPECT_EQ(
      rig.Cluster("s", "options { k: 3 }",
                  "range { end: 600 } revision: 0 columns: ['c0', 'c1', 'c2', 'c3', 'c4', 'c5']")
          .Findings(),
      expected);
}

}  // namespace
}  // namespace cotail::server
