#include "server/resources/read_ahead.h"

#include <gtest/gtest.h>

#include <atomic>
#include <new>

namespace cotail::server {
namespace {

struct Parcel {
  int number;
  std::size_t weight() const { return 10; }
};
using Fetched = absl::StatusOr<std::optional<Parcel>>;

TEST(ReadAhead, KeepsTheOrderAndFailsOnlyAfterTheLastItem) {
  int fetched = 0;
  ReadAhead<Parcel> ahead(
      [&]() -> Fetched {
        if (fetched == 1000) return absl::AbortedError("no more");
        return Parcel{fetched++};
      },
      [] { return 35; });
  for (int expected = 0; expected < 1000;) {
    const std::vector<Parcel> parcels = ahead.Take().value();
    ASSERT_GE(parcels.size(), 1);
    ASSERT_LE(parcels.size(), 3);
    for (const Parcel& parcel : parcels) ASSERT_EQ(parcel.number, expected++);
  }
  EXPECT_TRUE(absl::IsAborted(ahead.Take().status()));
}

TEST(ReadAhead, FetchesUpToItsAllowanceUnasked) {
  std::atomic<int> fetched = 0;
  {
    const ReadAhead<Parcel> ahead([&]() -> Fetched { return Parcel{fetched++}; },
                                  [] { return 40; });
    while (fetched < 4) std::this_thread::yield();
  }
  EXPECT_EQ(fetched, 4);
}

TEST(ReadAhead, FetchesOnDemandWithNoAllowance) {
  std::atomic<int> fetched = 0;
  ReadAhead<Parcel> ahead(
      [&]() -> Fetched { return fetched == 50 ? std::nullopt : std::optional(Parcel{fetched++}); },
      [] { return 0; });
  for (int taken = 1; taken <= 50; ++taken) {
    ASSERT_EQ(ahead.Take()->size(), 1);
    ASSERT_EQ(fetched, taken);
  }
  EXPECT_TRUE(ahead.Take()->empty());
}

TEST(ReadAhead, TurnsAnExceptionIntoAStatus) {
  ReadAhead<Parcel> ahead([]() -> Fetched { throw std::bad_alloc(); }, [] { return 0; });
  EXPECT_TRUE(absl::IsResourceExhausted(ahead.Take().status()));
}

}  // namespace
}  // namespace cotail::server
