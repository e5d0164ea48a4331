#include "server/resources/shares.h"

#include <gtest/gtest.h>

#include <atomic>
#include <thread>
#include <vector>

#include "server/resources/cache.h"
#include "server/resources/job_queue.h"
#include "server/resources/storage_quota.h"
#include "server/resources/traffic.h"

namespace cotail::server {
namespace {

class SeveralTenants : public testing::Test {
 protected:
  SeveralTenants() { shares_.set_tenants(3); }

  // Fails if the job would have to wait.
  static absl::StatusOr<JobQueue::Turn> Start(JobQueue& queue, JobQueue::Size size,
                                              const std::string& tenant) {
    return queue.Enter(
        size, [] { return true; }, [] { return absl::CancelledError(); }, tenant);
  }

  Shares shares_{75};
};

TEST_F(SeveralTenants, EachLeavesStreamsForTheNext) {
  Traffic traffic(256, shares_);
  std::vector<Traffic::Pass> passes;
  std::vector<std::size_t> totals;
  for (const char* tenant : {"a", "b", "c"}) {
    for (auto pass = traffic.OpenStream(tenant); pass.ok(); pass = traffic.OpenStream(tenant)) {
      passes.push_back(*pass);
    }
    totals.push_back(passes.size());
  }
  EXPECT_EQ(totals, (std::vector<std::size_t>{192, 240, 252}));
}

TEST_F(SeveralTenants, TakeTurnsInTheQueue) {
  JobQueue queue(1, 100, shares_);
  auto first = Start(queue, JobQueue::kLarge, "a");
  std::string order;
  std::vector<std::jthread> jobs;
  for (const char tenant : std::string("aaabbc")) {
    jobs.emplace_back([&, tenant] {
      const auto turn =
          queue.Enter(JobQueue::kLarge, [] { return true; }, absl::OkStatus, {tenant});
      order += tenant;
    });
    while (queue.queued() != jobs.size()) std::this_thread::yield();
  }
  first->reset();
  jobs.clear();
  EXPECT_EQ(order, "bcabaa");
}

TEST_F(SeveralTenants, LeaveAPlaceOfEachSize) {
  JobQueue queue(4, 10, shares_);
  std::vector<JobQueue::Turn> turns;
  for (const auto size : {JobQueue::kLarge, JobQueue::kSmall}) {
    for (auto turn = Start(queue, size, "a"); turn.ok(); turn = Start(queue, size, "a")) {
      turns.push_back(*turn);
    }
  }
  EXPECT_EQ(turns.size(), 3);
  EXPECT_TRUE(Start(queue, JobQueue::kLarge, "b").ok());
  EXPECT_TRUE(Start(queue, JobQueue::kSmall, "b").ok());
}

TEST_F(SeveralTenants, WaitOnlyBehindAJobThatOthersKeepFromMemory) {
  for (const bool own_fault : {true, false}) {
    JobQueue queue(4, 10, shares_, [&](const std::string&) { return own_fault; });
    std::atomic<bool> freed = false;
    const std::jthread job([&] {
      EXPECT_TRUE(queue
                      .Enter(
                          JobQueue::kSmall, [&] { return freed.load(); }, absl::OkStatus, "a")
                      .ok());
    });
    while (queue.queued() != 1) std::this_thread::yield();
    EXPECT_EQ(Start(queue, JobQueue::kLarge, "b").ok(), own_fault);
    EXPECT_TRUE(Start(queue, JobQueue::kSmall, "b").ok());
    freed = true;
  }
}

TEST_F(SeveralTenants, CannotHoldAllMemoryThroughTheCache) {
  std::optional<Cache> cache(std::in_place);
  MemoryBudget budget(
      {.bytes = 100,
       .evict = [&](std::size_t bytes,
                    const std::string* tenant) { return cache->Evict(bytes, tenant) > 0; }},
      shares_);
  const auto put = [&](const std::string& tenant, std::size_t bytes) {
    return cache->Open(tenant, "s", "uid", 1)
        ->Insert({}, std::make_shared<int>(),
                 budget.Reserve(MemoryUse::kJobs, bytes, tenant).value().SplitForCache(bytes));
  };
  EXPECT_EQ(budget.room_for_a_job(), 75);
  put("b", 10);
  SessionCache::Item held = put("a", 70);
  EXPECT_FALSE(budget.Reserve(MemoryUse::kJobs, 10, "a"));
  EXPECT_TRUE(budget.Reserve(MemoryUse::kRequests, 10, "a"));
  EXPECT_TRUE(budget.Reserve(MemoryUse::kJobs, 10, "b"));
  held.reset();
  EXPECT_TRUE(budget.Reserve(MemoryUse::kJobs, 10, "a"));
  EXPECT_EQ(budget.used(MemoryUse::kCache), 10);
  cache.reset();
}

TEST_F(SeveralTenants, HaveAShareOfTheDiskThatCountsRowsOnTheirWay) {
  std::size_t stored = 0;
  int readings = 0;
  StorageQuota quota(std::nullopt, shares_, [&] {
    ++readings;
    return StorageQuota::Reading{{{"a", stored}}, 100 - stored};
  });
  auto claim = quota.Admit("a", 70);
  EXPECT_TRUE(quota.Admit("a", 5).ok());
  EXPECT_EQ(readings, 1);
  EXPECT_TRUE(absl::IsResourceExhausted(quota.Admit("a", 6).status()));
  stored = 70;
  claim->reset();
  EXPECT_FALSE(quota.Admit("a", 6).ok());
  EXPECT_FALSE(quota.Admit("b", 23).ok());
  EXPECT_TRUE(quota.Admit("b", 22).ok());
  stored = 0;
  EXPECT_TRUE(quota.Admit("a", 75).ok());
  shares_.set_tenants(1);
  EXPECT_TRUE(quota.Admit("a", 1000).ok());
}

}  // namespace
}  // namespace cotail::server
