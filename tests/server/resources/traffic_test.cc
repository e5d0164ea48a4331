#include "server/resources/traffic.h"

#include <gtest/gtest.h>

#include <thread>
#include <vector>

namespace cotail::server {
namespace {

TEST(Traffic, AdmitsExactlyItsLimitOfRacingStreams) {
  Traffic traffic(5);
  std::vector<absl::StatusOr<Traffic::Pass>> passes(32);
  std::vector<std::jthread> threads(passes.size());
  for (std::size_t n = 0; n < passes.size(); ++n) {
    threads[n] = std::jthread([&, n] { passes[n] = traffic.OpenStream(); });
  }
  threads.clear();
  EXPECT_EQ(std::ranges::count_if(passes, [](const auto& pass) { return pass.ok(); }), 5);
  passes.clear();
  EXPECT_EQ(traffic.streams(), 0);
}

TEST(Traffic, BeginsNoWorkWhileDraining) {
  Traffic traffic(1);
  const auto earlier = traffic.BeginWork();
  traffic.Advance(Traffic::State::kDraining);
  EXPECT_TRUE(absl::IsUnavailable(traffic.BeginWork().status()));
  EXPECT_EQ(traffic.working(), 1);
  EXPECT_TRUE(traffic.CheckBefore(Traffic::State::kStopping).ok());
}

}  // namespace
}  // namespace cotail::server
