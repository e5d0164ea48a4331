#include <random>
#include <thread>

#include "tests/server/distant_store.h"
#include "tests/server/rig.h"

namespace cotail::server {
namespace {

using enum absl::StatusCode;

constexpr char kQuickFit[] = "options { k: 3 search { restarts: 3 refine: 0 } }";

// Two services on one store.
class Replicas : public testing::Test {
 protected:
  // What a service with an empty cache finds.
  std::string Fresh(const std::string& snapshot = "") {
    return Rig({}, store_).Cluster("s", kQuickFit, snapshot).Findings();
  }
  std::string Cached(const std::string& snapshot = "") {
    return reader_.Cluster("s", kQuickFit, snapshot).Findings();
  }
  double RanksComputed() {
    return reader_.Metric("cotail_cache_lookups_total", {{"kind", "ranks"}, {"result", "miss"}});
  }
  double CachedBytes() { return reader_.Metric("cotail_memory_used_bytes", {{"use", "cache"}}); }

  const std::shared_ptr<DistantStore> store_ = std::make_shared<DistantStore>();
  Rig writer_{{}, store_};
  Rig reader_{{}, store_};
};

TEST_F(Replicas, RankAnUnchangedSnapshotOnce) {
  writer_.Fill("s");
  {
    std::vector<std::jthread> callers(4);
    for (std::jthread& caller : callers) caller = std::jthread([&] { Cached(); });
  }
  reader_.All<v1::ChiResponse>(SnapshotOf("s"));
  writer_.Append("s", GroupedTable(10), 0, 10);
  Cached("range { end: 600 }");
  EXPECT_EQ(RanksComputed(), 1);
  EXPECT_EQ(store_->rows_read, 600);
}

TEST_F(Replicas, RankAgainForOtherMarginsOrColumns) {
  writer_.Fill("s");
  Cached();
  Cached("columns: ['c0', 'c1', 'c2']");
  Cached("columns: ['c1', 'c0', 'c2']");
  reader_.Cluster("s", "options { k: 2 margin { tail: TAIL_LOWER } }");
  EXPECT_EQ(RanksComputed(), 4);
  EXPECT_EQ(store_->rows_read, 600);
}

TEST_F(Replicas, ReadOnlyTheRowsThatAnotherAppended) {
  const core::Matrix table = GroupedTable(900);
  writer_.Create("s", 6);
  writer_.Append("s", table, 0, 600);
  Cached();
  writer_.Append("s", table, 600, 900);
  const std::string extended = Cached();
  EXPECT_EQ(store_->rows_read, 900);
  EXPECT_THAT(extended, testing::HasSubstr("observations: 900"));
  EXPECT_EQ(extended, Fresh());
}

TEST_F(Replicas, PieceTogetherAnyRanges) {
  writer_.Create("s", 6);
  writer_.Append("s", GroupedTable(3000), 0, 3000, 37);
  std::mt19937 random(1);
  for (int round = 0; round < 15; ++round) {
    const std::size_t begin = random() % 2500;
    const std::string range = "range { begin: " + std::to_string(begin) +
                              " end: " + std::to_string(begin + 100 + random() % 400) + " }";
    EXPECT_EQ(Cached(range), Fresh(range)) << range;
  }
  EXPECT_EQ(Cached(), Fresh());
}

TEST_F(Replicas, DropASessionThatAnotherRecreatedOrDeleted) {
  writer_.Fill("s");
  const std::string before = Cached();
  writer_.Last<v1::DeleteSessionResponse>("name: 's'");
  writer_.Fill("s", GroupedTable(600, 6, 2));
  EXPECT_NE(Cached(), before);
  EXPECT_EQ(Cached(), Fresh());
  EXPECT_GT(CachedBytes(), 600 * 6 * 8);
  writer_.Last<v1::DeleteSessionResponse>("name: 's'");
  EXPECT_EQ(reader_.Try("Chi", SnapshotOf("s")).code(), kNotFound);
  EXPECT_EQ(CachedBytes(), 0);
}

TEST_F(Replicas, ScoreAgainstTheFitThatAnotherReplaced) {
  writer_.Fill("s");
  const auto is_extreme = [&] {
    return reader_
        .Last<v1::ScoreResponse>("session: 's' fit: 'f' batch { values: [5, 5, 5, 5, 5, 5] }")
        .scores(0)
        .extreme();
  };
  writer_.Cluster("s", "options { k: 2 } save_fit: 'f'");
  EXPECT_FALSE(is_extreme());
  writer_.Cluster("s", "options { k: 2 extreme { fraction: 1 } } save_fit: 'f' replace_fit: true");
  EXPECT_TRUE(is_extreme());
}

TEST_F(Replicas, ServeAStoreFarLargerThanTheirBudget) {
  constexpr std::size_t kBudget = 4'000'000;
  const core::Matrix table = GroupedTable(5000, 12);
  Rig small({.limits = {.memory_bytes = kBudget}}, store_);
  for (int n = 0; n < 20; ++n) writer_.Fill("s" + std::to_string(n), table);
  const std::string expected = writer_.Cluster("s0", kQuickFit).Findings();
  std::vector<std::jthread> callers(4);
  for (int first = 0; first < 4; ++first) {
    callers[first] = std::jthread([&, first] {
      for (int n = first; n < 20; n += 4) {
        EXPECT_EQ(small.Cluster("s" + std::to_string(n), kQuickFit).Findings(), expected);
      }
    });
  }
  callers.clear();
  EXPECT_LE(small.Metric("cotail_memory_used_bytes"), kBudget);
  EXPECT_GT(small.Metric("cotail_cache_evictions_total"), 0);
}

}  // namespace
}  // namespace cotail::server
