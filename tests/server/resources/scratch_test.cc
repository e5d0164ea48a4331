#include "server/resources/scratch.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <fstream>
#include <string>
#include <thread>
#include <vector>

#include "server/status/errors.h"

namespace cotail::server {
namespace {

using ::testing::HasSubstr;
using ::testing::Optional;
using Numbers = core::ScratchVector<std::size_t>;

constexpr std::size_t kMebibyte = std::size_t{1} << 20U;

std::size_t CountUnnamedFiles() {
  std::ifstream maps("/proc/self/maps");
  std::size_t count = 0;
  for (std::string line; std::getline(maps, line);) count += line.ends_with("(deleted)") ? 1 : 0;
  return count;
}

// Empty if there is room.
std::string ErrorOfTaking(core::Scratch& room, std::size_t bytes) {
  return MessageOf(CatchErrors([&] {
    room.deallocate(room.allocate(bytes), bytes);
    return absl::OkStatus();
  }));
}

TEST(Scratch, KeepsManySmallArraysInFewFilesThatGoWithThem) {
  constexpr std::size_t kArrays = 100'000;  // For each of two threads.
  ScratchSpace space(testing::TempDir(), 64 * kMebibyte, Shares::Whole());
  const std::size_t before = CountUnnamedFiles();
  const auto room = space.Open("");
  std::vector<std::vector<Numbers>> arrays(2);
  {
    std::vector<std::jthread> threads;
    threads.reserve(arrays.size());
    for (std::vector<Numbers>& own : arrays) {
      threads.emplace_back([&] {
        for (std::size_t n = 0; n < kArrays; ++n) own.emplace_back(1 + n % 16, n, room.get());
      });
    }
  }
  EXPECT_THAT(CountUnnamedFiles() - before, testing::AllOf(testing::Gt(0), testing::Lt(25)));
  for (const std::vector<Numbers>& own : arrays) {
    for (std::size_t n = 0; n < kArrays; ++n) ASSERT_EQ(std::ranges::count(own[n], n), 1 + n % 16);
  }
  arrays.clear();
  EXPECT_EQ(CountUnnamedFiles(), before);
  EXPECT_EQ(space.used(), 0);
}

TEST(Scratch, TakesFromItsReservationAndThenFromTheLimit) {
  ScratchSpace space(testing::TempDir(), 8 * kMebibyte, Shares::Whole());
  auto room = space.Open("", space.Reserve("", 3 * kMebibyte).value());
  {
    const core::ScratchVector<char> first(2 * kMebibyte, room.get());
    EXPECT_EQ(space.used(), 3 * kMebibyte);
    const core::ScratchVector<char> second(4 * kMebibyte, room.get());
    EXPECT_EQ(space.used(), 6 * kMebibyte);
    EXPECT_THAT(ErrorOfTaking(*room, 2 * kMebibyte + 1), HasSubstr("--scratch-limit"));
    EXPECT_EQ(ErrorOfTaking(*room, 2 * kMebibyte), "");
  }
  EXPECT_EQ(space.used(), 3 * kMebibyte);
  room.reset();
  EXPECT_EQ(space.used(), 0);
}

TEST(Scratch, LeavesOtherTenantsTheirShare) {
  Shares shares(50);
  shares.set_tenants(2);
  ScratchSpace space(testing::TempDir(), 8 * kMebibyte, shares);
  EXPECT_THAT(space.Obstacle(5 * kMebibyte), Optional(HasSubstr("--scratch-limit 11MiB")));
  const auto north = space.Open("north", space.Reserve("north", 4 * kMebibyte).value());
  EXPECT_THAT(ErrorOfTaking(*north, 5 * kMebibyte), HasSubstr("--scratch-limit"));
  EXPECT_EQ(ErrorOfTaking(*space.Open("south"), 2 * kMebibyte), "");
}

TEST(Scratch, NamesTheFolderAndTheCauseWhereNoFileCanBeMade) {
  ScratchSpace absent("/absent/folder", kMebibyte, Shares::Whole());
  EXPECT_THAT(absent.Obstacle(1), Optional(HasSubstr("--scratch-dir")));
  EXPECT_THAT(ErrorOfTaking(*absent.Open(""), 1), HasSubstr("/absent/folder"));
  EXPECT_THAT(ErrorOfTaking(*absent.Open(""), 1), HasSubstr("No such file or directory"));
  EXPECT_EQ(absent.used(), 0);

  const ScratchSpace boundless(testing::TempDir(), SIZE_MAX / 2, Shares::Whole());
  EXPECT_THAT(boundless.Obstacle(SIZE_MAX / 4), Optional(HasSubstr("is free in")));
}

}  // namespace
}  // namespace cotail::server
