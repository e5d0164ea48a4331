// The pool and the stores, used from several threads at once. ThreadSanitizer runs these too.
#include <atomic>
#include <functional>
#include <latch>
#include <thread>

#include "server/store/sql/pool.h"
#include "tests/server/store/backends.h"

namespace cotail::server {
namespace {

void RunTogether(int count, const std::function<void(int)>& work) {
  std::latch start(count);
  std::vector<std::jthread> threads(count);
  for (int n = 0; n < count; ++n) {
    threads[n] = std::jthread([&, n] {
      start.arrive_and_wait();
      work(n);
    });
  }
}

// Breaks after ten uses.
struct WearingLink {
  bool IsUsable() const { return uses < 10; }
  int uses = 0;
};

TEST(PoolThreads, LendsEachLinkToOneCallerAndNoMoreThanItsSize) {
  constexpr int kSize = 3;
  // Relaxed, so that only the pool orders the threads.
  constexpr auto kRelaxed = std::memory_order_relaxed;
  std::atomic<int> lent = 0;
  std::atomic<int> worn_out = 0;
  Pool<WearingLink> pool(kSize, [] { return std::make_unique<WearingLink>(); });
  const auto use = [&](WearingLink& link) {
    EXPECT_LT(lent.fetch_add(1, kRelaxed), kSize);
    const int uses = ++link.uses;
    std::this_thread::yield();
    EXPECT_EQ(link.uses, uses);
    if (!link.IsUsable()) worn_out.fetch_add(1, kRelaxed);
    lent.fetch_sub(1, kRelaxed);
    return absl::OkStatus();
  };
  RunTogether(8, [&](int) {
    for (int turn = 0; turn < 50; ++turn) EXPECT_TRUE(pool.Use(use).ok());
  });
  // Links are used again until they break, and never after.
  EXPECT_THAT(worn_out.load(), ::testing::AllOf(::testing::Gt(40 - kSize), ::testing::Le(40)));
}

class StoreThreads : public ::testing::TestWithParam<std::string> {
 protected:
  static constexpr std::size_t kTurns = 10;

  // The pause puts other threads' calls between any two of this one's, even on one processor.
  Store& store() const {
    std::this_thread::sleep_for(std::chrono::microseconds(100));
    return *store_;
  }

  // Every thread sends the same batches to one session, and reads back all that it holds.
  void UseSharedSession(std::size_t turn) {
    const AppendRequest request{NumberedRows(5 * turn, 5, true), "w", {5 * turn}};
    EXPECT_TRUE(Append(store(), shared_, request, kAnyAmount).ok());
    EXPECT_GE(store().GetWriter(shared_, "w").value().offset, 5 * (turn + 1));
    const std::size_t rows = store().GetSession(shared_).value().rows;
    const std::vector<double> numbers = ReadNumbers(store(), shared_, 0, rows).value();
    ASSERT_EQ(numbers.size(), rows);
    for (std::size_t row = 0; row < rows; ++row) EXPECT_EQ(numbers[row], row);
  }

  void SaveAndDeleteFit(const std::string& name) {
    EXPECT_TRUE(store().SaveFit(shared_, {name, "summary", name}, false, kAnyAmount).ok());
    EXPECT_EQ(store().GetFit(shared_, name).value().body, name);
    EXPECT_FALSE(store().ListFits(shared_, "", 10).value().empty());
    EXPECT_TRUE(store().DeleteFit(shared_, name).ok());
  }

  void CreateAndDeleteSession(const std::string& name) {
    const SessionKey key{"tenant", name};
    EXPECT_TRUE(store().CreateSession(key.tenant, name, {"a", "b"}, {}, kAnyAmount).ok());
    EXPECT_TRUE(Append(store(), key, {NumberedRows(0, 3)}, kAnyAmount).ok());
    EXPECT_GE(store().ListSessions(key.tenant, "", 10).value().size(), 2);
    EXPECT_GE(store().GetTotals().value().sessions, 2);
    EXPECT_EQ(store().MemoryBytes() == 0, store().IsDurable());
    EXPECT_TRUE(store().DeleteSession(key).ok());
    EXPECT_TRUE(store().DeleteExpired().value().empty());
  }

  const SessionKey shared_{"tenant", "shared"};
  Backend backend_{GetParam()};
  std::unique_ptr<Store> store_ = backend_.Open().value();
};

TEST_P(StoreThreads, EveryMethodRunsBesideEveryOther) {
  ASSERT_TRUE(store().CreateSession("tenant", "shared", {"a", "b"}, {}, kAnyAmount).ok());
  RunTogether(4, [&](int n) {
    for (std::size_t turn = 0; turn < kTurns; ++turn) {
      UseSharedSession(turn);
      SaveAndDeleteFit(std::to_string(n));
      CreateAndDeleteSession(std::to_string(n));
    }
  });
  EXPECT_EQ(store().GetSession(shared_).value().rows, 5 * kTurns);
  EXPECT_EQ(store().GetTotals().value().sessions, 1);
}

INSTANTIATE_TEST_SUITE_P(Stores, StoreThreads, ::testing::Values("memory", "sqlite", "postgres"),
                         [](const auto& kind) { return kind.param; });

}  // namespace
}  // namespace cotail::server
