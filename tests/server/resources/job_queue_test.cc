#include "server/resources/job_queue.h"

#include <gtest/gtest.h>

#include <atomic>
#include <latch>
#include <thread>
#include <vector>

namespace cotail::server {
namespace {

using enum JobQueue::Size;

absl::StatusOr<JobQueue::Turn> EnterAtOnce(JobQueue& queue, JobQueue::Size size) {
  return queue.Enter(
      size, [] { return true; }, [] { return absl::CancelledError("it had to wait"); });
}

JobQueue::Turn EnterInTime(JobQueue& queue, JobQueue::Size size) {
  return queue
      .Enter(
          size, [] { return true; }, absl::OkStatus)
      .value();
}

void AwaitQueued(const JobQueue& queue, std::size_t count) {
  while (queue.queued() != count) std::this_thread::yield();
}

TEST(JobQueue, KeepsTheLastPlaceForASmallJob) {
  JobQueue queue(2, 1);
  auto large = EnterAtOnce(queue, kLarge);
  const std::jthread waiting([&] { EnterInTime(queue, kLarge); });
  AwaitQueued(queue, 1);
  EXPECT_TRUE(absl::IsResourceExhausted(EnterAtOnce(queue, kLarge).status()));
  EXPECT_TRUE(EnterAtOnce(queue, kSmall).ok());
  large->reset();
}

TEST(JobQueue, EnlargesASmallJobUnlessItHasTheLastPlace) {
  JobQueue queue(2, 1);
  JobQueue::Turn first = EnterInTime(queue, kSmall);
  JobQueue::Turn second = EnterInTime(queue, kSmall);
  EXPECT_TRUE(queue.Enlarge(*first));
  EXPECT_FALSE(queue.Enlarge(*second));
  second.reset();
  EXPECT_FALSE(EnterAtOnce(queue, kLarge).ok());
  EXPECT_TRUE(EnterAtOnce(queue, kSmall).ok());
  first.reset();
  EXPECT_TRUE(EnterAtOnce(queue, kLarge).ok());

  JobQueue single(1, 1);
  EXPECT_TRUE(single.Enlarge(*EnterInTime(single, kSmall)));
}

TEST(JobQueue, EnlargesNoJobAheadOfALargeOneThatWaits) {
  JobQueue queue(2, 1);
  JobQueue::Turn first = EnterInTime(queue, kSmall);
  const JobQueue::Turn second = EnterInTime(queue, kSmall);
  const std::jthread waiting([&] { EnterInTime(queue, kLarge); });
  AwaitQueued(queue, 1);
  EXPECT_FALSE(queue.Enlarge(*first));
  first.reset();
}

TEST(JobQueue, StartsJobsInOrderOfArrival) {
  JobQueue queue(1, 10);
  JobQueue::Turn first = EnterInTime(queue, kLarge);
  std::vector<std::size_t> order;
  std::vector<std::jthread> jobs;
  for (std::size_t n = 0; n < 5; ++n) {
    jobs.emplace_back([&, n] {
      const JobQueue::Turn turn = EnterInTime(queue, n % 2 == 0 ? kLarge : kSmall);
      order.push_back(n);
    });
    AwaitQueued(queue, n + 1);
  }
  first.reset();
  jobs.clear();
  EXPECT_EQ(order, (std::vector<std::size_t>{0, 1, 2, 3, 4}));
}

TEST(JobQueue, WaitsForWhatAJobMustAcquire) {
  JobQueue queue(1, 1);
  int attempts = 0;
  EXPECT_TRUE(queue
                  .Enter(
                      kSmall, [&] { return ++attempts == 3; }, absl::OkStatus)
                  .ok());
  EXPECT_EQ(attempts, 3);
}

TEST(JobQueue, IsNotHeldUpByAJobWhoseCallerIsStuck) {
  JobQueue queue(1, 2);
  JobQueue::Turn first = EnterInTime(queue, kSmall);
  std::latch stuck(1);
  std::latch freed(1);
  const auto waiting = [&] {
    stuck.count_down();
    freed.wait();
    return absl::CancelledError();
  };
  const std::jthread job([&] {
    EXPECT_FALSE(queue
                     .Enter(
                         kSmall, [] { return true; }, waiting)
                     .ok());
  });
  stuck.wait();
  first.reset();
  EnterInTime(queue, kSmall);
  EXPECT_EQ(queue.queued(), 1);
  freed.count_down();
}

TEST(JobQueue, ForgetsAJobThatGivesUp) {
  JobQueue queue(1, 1);
  const JobQueue::Turn running = EnterInTime(queue, kSmall);
  EXPECT_TRUE(absl::IsCancelled(EnterAtOnce(queue, kSmall).status()));
  EXPECT_EQ(queue.queued(), 0);
  EXPECT_EQ(queue.running(), 1);
}

TEST(JobQueue, NeverRunsMoreThanItsLimit) {
  JobQueue queue(3, 100);
  std::atomic<int> running = 0;
  std::vector<std::jthread> jobs(16);
  for (std::size_t n = 0; n < jobs.size(); ++n) {
    jobs[n] = std::jthread([&, n] {
      for (int round = 0; round < 50; ++round) {
        const JobQueue::Turn turn = EnterInTime(queue, n % 2 == 0 ? kLarge : kSmall);
        EXPECT_LE(++running, 3);
        --running;
      }
    });
  }
  jobs.clear();
  EXPECT_EQ(queue.running(), 0);
}

}  // namespace
}  // namespace cotail::server
