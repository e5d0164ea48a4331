#include "server/resources/watch.h"

#include <gtest/gtest.h>
#include <tbb/task_arena.h>

#include <string>
#include <thread>
#include <vector>

namespace cotail::server {
namespace {

const Watcher kPatient{.poll = [](const JobProgress&) { return absl::OkStatus(); }};

TEST(Watch, StopsThreadsThatReportAtOnceAndGivesTheReason) {
  std::size_t seen = 0;
  std::vector<std::string> ended;
  const Watcher watcher{
      .poll =
          [&](const JobProgress& progress) {
            EXPECT_GE(progress.done, seen);
            seen = progress.done;
            return seen > 1000 ? absl::DeadlineExceededError("late") : absl::OkStatus();
          },
      .phase_ended = [&](std::string_view phase, double) { ended.emplace_back(phase); }};
  const absl::Status status = RunWatched(1, watcher, [](const core::Control& control) {
    control.Report("first", 0, 1);
    std::vector<std::jthread> threads(4);
    for (std::jthread& thread : threads) {
      thread = std::jthread([&] {
        for (std::size_t n = 0; !control.cancelled(); ++n) control.Report("second", n, SIZE_MAX);
      });
    }
    threads.clear();
    control.ThrowIfCancelled();
    return absl::OkStatus();
  });
  EXPECT_EQ(status, absl::DeadlineExceededError("late"));
  EXPECT_EQ(ended, (std::vector<std::string>{"first", "second"}));
}

TEST(Watch, HoldsWorkToItsThreads) {
  int threads = 0;
  const absl::Status status = RunWatched(1, kPatient, [&](const core::Control&) {
    threads = tbb::this_task_arena::max_concurrency();
    return absl::OkStatus();
  });
  EXPECT_EQ(status, absl::OkStatus());
  EXPECT_EQ(threads, 1);
}

TEST(Watch, TurnsExceptionsIntoStatuses) {
  const auto code_of = [](const auto& error) {
    // NOLINTNEXTLINE(bugprone-exception-copy-constructor-throws)
    return RunWatched(1, kPatient, [&](const core::Control&) -> absl::Status { throw error; })
        .code();
  };
  using enum core::Error::Kind;
  EXPECT_EQ(code_of(core::Error(kBadOption, "")), absl::StatusCode::kInvalidArgument);
  EXPECT_EQ(code_of(core::Error(kBadData, "")), absl::StatusCode::kFailedPrecondition);
  EXPECT_EQ(code_of(std::bad_alloc()), absl::StatusCode::kResourceExhausted);
  EXPECT_EQ(code_of(std::logic_error("")), absl::StatusCode::kInternal);
}

}  // namespace
}  // namespace cotail::server
