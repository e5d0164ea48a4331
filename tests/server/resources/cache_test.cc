#include "server/resources/cache.h"

#include <gtest/gtest.h>

#include <atomic>
#include <random>
#include <thread>

namespace cotail::server {
namespace {

using enum MemoryUse;

class BudgetedCache : public testing::Test {
 protected:
  static CacheKey Key(std::size_t row, CacheKind kind = CacheKind::kRows) {
    return {kind, row, row + 1};
  }

  // Null if there is no room.
  SessionCache::Item Put(SessionCache& cached, const CacheKey& key, std::size_t bytes) {
    std::optional<Reservation> memory = budget_.Reserve(kJobs, bytes);
    if (!memory) return nullptr;
    return cached.Insert(key, std::make_shared<std::size_t>(key.begin),
                         memory->SplitForCache(bytes));
  }

  std::shared_ptr<SessionCache> Open(const std::string& uid = "uid", std::size_t rows = 100) {
    return cache_.Open("tenant", "s", uid, rows);
  }

  std::atomic<std::size_t> store_bytes_ = 0;
  MemoryBudget budget_{
      {.bytes = 110,
       .kept_from_jobs = 10,
       .store_bytes = [this] { return store_bytes_.load(); },
       .evict = [this](std::size_t bytes,
                       const std::string* tenant) { return cache_.Evict(bytes, tenant) > 0; }}};
  Cache cache_;
};

TEST_F(BudgetedCache, JobsLeaveRoomForRequestsAndTheStore) {
  store_bytes_ = 30;
  EXPECT_EQ(budget_.room_for_a_job(), 70);
  EXPECT_FALSE(budget_.Reserve(kJobs, 71));
  const auto job = budget_.Reserve(kJobs, 70);
  EXPECT_TRUE(job);
  EXPECT_FALSE(budget_.Reserve(kRequests, 11));
  EXPECT_TRUE(budget_.Reserve(kRequests, 10));
  EXPECT_FALSE(budget_.Reserve(kRequests, SIZE_MAX));
}

TEST_F(BudgetedCache, TheLeastRecentlyUsedGivesWay) {
  const auto cached = Open();
  for (std::size_t row = 0; row < 3; ++row) Put(*cached, Key(row), 30);
  cached->Find(Key(0));
  EXPECT_TRUE(Put(*cached, Key(3), 30));
  EXPECT_FALSE(cached->Find(Key(1)));
  EXPECT_EQ(cached->FindOverlapping({CacheKind::kRows, 0, 3}).size(), 2);
}

TEST_F(BudgetedCache, AHeldItemStaysAndCountsUntilItIsLetGo) {
  SessionCache::Item held = Put(*Open(), Key(0), 60);
  EXPECT_FALSE(budget_.Reserve(kJobs, 60));
  cache_.DropIdle({});
  EXPECT_EQ(Open()->Find(Key(0)), held);
  cache_.Drop("tenant", "s");
  EXPECT_EQ(budget_.used(kCache), 60);
  held.reset();
  EXPECT_EQ(budget_.used(kCache), 0);
}

TEST_F(BudgetedCache, NothingIsEvictedForAJobThatCannotFit) {
  Put(*Open(), Key(0), 20);
  const auto other = budget_.Reserve(kJobs, 50);
  EXPECT_FALSE(budget_.Reserve(kJobs, 51));
  EXPECT_TRUE(Open()->Find(Key(0)));
}

TEST_F(BudgetedCache, DropsWhatTheStoreNoLongerHolds) {
  Put(*Open(), Key(0), 1);
  Put(*Open(), Key(50), 1);
  EXPECT_FALSE(Open("uid", 50)->Find(Key(50)));
  EXPECT_TRUE(Open("uid", 50)->Find(Key(0)));
  EXPECT_FALSE(Open("another")->Find(Key(0)));
  EXPECT_EQ(budget_.used(kCache), 0);
}

TEST_F(BudgetedCache, DropsIdleItems) {
  Put(*Open(), Key(0), 1);
  cache_.DropIdle(std::chrono::hours(1));
  EXPECT_EQ(budget_.used(kCache), 1);
  cache_.DropIdle({});
  EXPECT_EQ(budget_.used(kCache), 0);
}

TEST_F(BudgetedCache, KeepsTheRanksOfAFewSnapshots) {
  for (std::size_t row = 0; row < 20; ++row) Put(*Open(), Key(row, CacheKind::kRanks), 1);
  EXPECT_EQ(budget_.used(kCache), 4);
  EXPECT_TRUE(Open()->Find(Key(19, CacheKind::kRanks)));
}

TEST_F(BudgetedCache, AClaimLetsOneThreadComputeForAll) {
  int computed = 0;
  std::vector<std::jthread> threads(8);
  for (std::jthread& thread : threads) {
    thread = std::jthread([&] {
      const auto cached = Open();
      const auto claim = cached->Claim(Key(0), [] {});
      if (cached->Find(Key(0))) return;
      ++computed;
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
      Put(*cached, Key(0), 1);
    });
  }
  threads.clear();
  EXPECT_EQ(computed, 1);
}

TEST_F(BudgetedCache, KeepsItsAccountsUnderContention) {
  const auto act = [&](unsigned seed) {
    std::mt19937 random(seed);
    for (int round = 0; round < 500; ++round) {
      const std::string name = std::to_string(random() % 3);
      const auto cached = cache_.Open("tenant", name, random() % 20 == 0 ? "new" : "uid", 100);
      const CacheKey key = Key(random() % 10, static_cast<CacheKind>(random() % 3));
      SessionCache::Item item = cached->Find(key);
      if (!item) item = Put(*cached, key, 1 + random() % 20);
      EXPECT_TRUE(!item || *static_cast<const std::size_t*>(item.get()) == key.begin);
      EXPECT_LE(budget_.used(kCache), 100);
      if (random() % 30 == 0) cache_.Drop("tenant", name);
      if (random() % 30 == 0) cache_.DropIdle({});
    }
  };
  std::vector<std::jthread> threads(32);
  for (unsigned n = 0; n < threads.size(); ++n) threads[n] = std::jthread(act, n);
  threads.clear();
  cache_.DropIdle({});
  EXPECT_EQ(budget_.used(kCache) + budget_.used(kJobs), 0);
}

}  // namespace
}  // namespace cotail::server
