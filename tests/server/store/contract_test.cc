// What every store must do.
#include <cmath>
#include <map>
#include <numeric>
#include <random>
#include <thread>

#include "tests/server/store/backends.h"

namespace cotail::server {
namespace {

using ::absl::StatusCode;
using ::testing::ElementsAre;
using ::testing::Field;
using ::testing::IsEmpty;

class StoreContract : public ::testing::TestWithParam<std::string> {
 protected:
  SessionInfo Create(const SessionKey& key, std::optional<absl::Duration> ttl = {}) {
    return store_->CreateSession(key.tenant, key.name, {"a", "b"}, {ttl}, kAnyAmount).value();
  }
  absl::StatusOr<AppendReceipt> Write(std::size_t offset, std::size_t rows,
                                      const std::string& writer = "w") {
    return Append(*store_, key_, {NumberedRows(offset, rows, true), writer, {offset, ~offset}},
                  kAnyAmount);
  }
  std::vector<double> All() {
    return ReadNumbers(*store_, key_, 0, store_->GetSession(key_)->rows).value();
  }

  const SessionKey key_{"tenant", "rivers"};
  absl::Time now_ = absl::FromUnixSeconds(1'800'000'000);
  Backend backend_{GetParam()};
  std::unique_ptr<Store> store_ = backend_.Open([this] { return now_; }).value();
};

TEST_P(StoreContract, KeepsASessionAsItWasCreated) {
  const std::vector<std::string> columns = {"Zürich", std::string("a\0'; --", 7), " "};
  const auto created =
      store_->CreateSession("t", "s", columns, {absl::Hours(2)}, kAnyAmount).value();
  const SessionInfo session = store_->GetSession({"t", "s"}).value();
  EXPECT_EQ(session.uid, created.uid);
  EXPECT_EQ(session.columns, columns);
  EXPECT_EQ(session.create_time, now_);
  EXPECT_EQ(session.expire_time(), now_ + absl::Hours(2));
  EXPECT_THAT(store_->CreateSession("t", "s", columns, {}, kAnyAmount),
              FailsWith(StatusCode::kAlreadyExists, "\"s\""));
}

TEST_P(StoreContract, TenantsSeeOnlyTheirOwnSessions) {
  const SessionKey theirs{"other", key_.name, Create(key_).uid};
  EXPECT_THAT(store_->GetSession(theirs), FailsWith(StatusCode::kNotFound, "no session"));
  EXPECT_THAT(store_->DeleteSession(theirs), FailsWith(StatusCode::kNotFound, "no session"));
  EXPECT_THAT(store_->ListSessions("other", "", 9).value(), IsEmpty());
  EXPECT_NE(Create(theirs).uid, theirs.uid);
}

TEST_P(StoreContract, ListsInPagesInBytewiseOrder) {
  for (const char* name : {"b", "a-2", "B", "a"}) Create({"t", name});
  const auto named = [](const char* name) { return Field(&SessionInfo::name, name); };
  EXPECT_THAT(store_->ListSessions("t", "", 2).value(), ElementsAre(named("B"), named("a")));
  EXPECT_THAT(store_->ListSessions("t", "a", 5).value(), ElementsAre(named("a-2"), named("b")));
}

TEST_P(StoreContract, KeepsEveryBitOfACell) {
  Create(key_);
  const std::vector<double> cells = {std::nan("7"), -0.0, 5e-324, 1.7e308};
  const auto block = std::make_shared<Block>(Block{2, cells, nullptr, PackedStrings({"", "é\n"})});
  ASSERT_TRUE(Append(*store_, key_, {block}, kAnyAmount).ok());
  SharedBlock read;
  ASSERT_TRUE(store_
                  ->ReadBlocks(key_, {1, 2},
                               [&](std::size_t, SharedBlock found) {
                                 read = std::move(found);
                                 return absl::OkStatus();
                               })
                  .ok());
  EXPECT_EQ(read->cells(), block->cells());
  EXPECT_THAT(read->labels.From(0), ElementsAre("", "é\n"));
  EXPECT_EQ(store_->GetTotals()->bytes, block->bytes());
}

TEST_P(StoreContract, AWriterStoresEachRowOnce) {
  Create(key_);
  EXPECT_EQ(Write(0, 3)->writer_offset, 3);
  EXPECT_EQ(Write(0, 2)->stored, nullptr);
  const AppendReceipt straddling = Write(1, 4).value();
  EXPECT_EQ(straddling.repeated_rows, 2);
  EXPECT_EQ(straddling.session_rows, 5);
  EXPECT_THAT(Write(6, 1), FailsWith(StatusCode::kOutOfRange, "stored only 5"));
  EXPECT_THAT(All(), ElementsAre(0, 1, 2, 3, 4));
  EXPECT_EQ(store_->GetWriter(key_, "w")->checksum, ~std::uint64_t{1});
  EXPECT_EQ(store_->GetWriter(key_, "new")->offset, 0);
}

TEST_P(StoreContract, BatchesStoredTogetherAreTakenUpToTheFirstRefusal) {
  Create(key_);
  const std::vector<AppendRequest> requests = {{NumberedRows(0, 3), "w", {0, 10, 0, 1}},
                                               {NumberedRows(3, 1)},
                                               {NumberedRows(4, 2), "v", {0, 20, 0, 2}},
                                               {NumberedRows(5, 3), "w", {2, 30}},
                                               {NumberedRows(0, 1), "w", {0, 40}},
                                               {NumberedRows(8, 1), "v", {3, 50}},
                                               {NumberedRows(8, 1)}};
  const AppendOutcome outcome = store_->AppendAll(key_, requests, kAnyAmount);
  EXPECT_THAT(outcome.status, FailsWith(StatusCode::kOutOfRange, "stored only 2"));
  const auto ends_at = [](std::size_t rows) { return Field(&AppendReceipt::session_rows, rows); };
  EXPECT_THAT(outcome.receipts,
              ElementsAre(ends_at(3), ends_at(4), ends_at(6), ends_at(8), ends_at(8)));
  EXPECT_THAT(All(), ElementsAre(0, 1, 2, 3, 4, 5, 6, 7));
  EXPECT_EQ(store_->GetWriter(key_, "w")->offset, 5);
  EXPECT_EQ(store_->GetWriter(key_, "w")->checksum, 30);
  EXPECT_EQ(store_->GetWriter(key_, "v")->checksum, 20);
  EXPECT_EQ(store_->GetWriter(key_, "w")->reading_rules, 0);
  EXPECT_EQ(store_->GetWriter(key_, "v")->reading_rules, 2);
}

TEST_P(StoreContract, ARefusedChangeLeavesNothing) {
  const auto refuse = [](auto... amounts) {
    return absl::AbortedError((std::to_string(amounts) + ... + ""));
  };
  Create(key_);
  EXPECT_THAT(store_->CreateSession(key_.tenant, "more", {"a", "b"}, {}, refuse),
              FailsWith(StatusCode::kAborted, "2"));
  EXPECT_THAT(Append(*store_, key_, {NumberedRows(0, 3), "w"}, refuse),
              FailsWith(StatusCode::kAborted, "348"));
  EXPECT_THAT(store_->SaveFit(key_, {"f"}, true, refuse), FailsWith(StatusCode::kAborted, "1"));
  EXPECT_EQ(store_->GetTotals()->sessions, 1);
  EXPECT_THAT(All(), IsEmpty());
  EXPECT_EQ(store_->GetWriter(key_, "w")->offset, 0);
  EXPECT_THAT(store_->ListFits(key_, "", 9).value(), IsEmpty());
}

TEST_P(StoreContract, ASessionMadeAgainIsAnother) {
  const SessionKey first{key_.tenant, key_.name, Create(key_).uid};
  ASSERT_TRUE(Write(0, 3).ok());
  ASSERT_TRUE(store_->SaveFit(key_, {"f"}, false, kAnyAmount).ok());
  EXPECT_EQ(store_->DeleteSession(key_).value(), first.uid);
  EXPECT_EQ(store_->MemoryBytes(), 0);
  Create(key_);
  EXPECT_THAT(Append(*store_, first, {NumberedRows(0, 1)}, kAnyAmount),
              FailsWith(StatusCode::kNotFound, "another now has its name"));
  EXPECT_THAT(ReadNumbers(*store_, key_, 0, 1), FailsWith(StatusCode::kOutOfRange, "has 0 rows"));
  EXPECT_EQ(store_->GetWriter(key_, "w")->offset, 0);
  EXPECT_THAT(store_->GetFit(key_, "f"), FailsWith(StatusCode::kNotFound, "no fit"));
}

TEST_P(StoreContract, ASessionExpiresOnceItStopsGainingRows) {
  const std::string uid = Create(key_, absl::Minutes(10)).uid;
  Create({"t", "idle"}, absl::Minutes(1));
  now_ += absl::Minutes(9);
  EXPECT_THAT(store_->GetSession({"t", "idle"}), FailsWith(StatusCode::kNotFound, "idle"));
  EXPECT_THAT(store_->ListSessions("t", "", 9).value(), IsEmpty());
  Create({"t", "idle"});
  ASSERT_TRUE(Write(0, 1).ok());
  now_ += absl::Minutes(9);
  EXPECT_THAT(store_->DeleteExpired().value(), IsEmpty());
  now_ += absl::Minutes(1);
  EXPECT_THAT(store_->DeleteExpired().value(), ElementsAre(uid));
  EXPECT_EQ(store_->GetTotals()->sessions, 1);
}

TEST_P(StoreContract, SavesListsReplacesAndDeletesFits) {
  Create(key_);
  ASSERT_TRUE(store_->SaveFit(key_, {"b", "old", "old body"}, false, kAnyAmount).ok());
  ASSERT_TRUE(store_->SaveFit(key_, {"a", "first", ""}, false, kAnyAmount).ok());
  EXPECT_THAT(store_->SaveFit(key_, {"b"}, false, kAnyAmount),
              FailsWith(StatusCode::kAlreadyExists, "\"b\""));
  ASSERT_TRUE(store_->SaveFit(key_, {"b", "new", "new body"}, true, kAnyAmount).ok());
  EXPECT_EQ(store_->GetFit(key_, "b")->body, "new body");
  EXPECT_THAT(store_->ListFits(key_, "", 1).value(),
              ElementsAre(Field(&StoredFit::summary, "first")));
  EXPECT_THAT(store_->ListFits(key_, "a", 9).value(),
              ElementsAre(Field(&StoredFit::summary, "new")));
  EXPECT_TRUE(store_->DeleteFit(key_, "b").ok());
  EXPECT_THAT(store_->DeleteFit(key_, "b"), FailsWith(StatusCode::kNotFound, "no fit"));
}

// Each writer's batches are sent by two threads at once, as a retry that overtakes would.
TEST_P(StoreContract, RacingWritersLoseAndDoubleNothing) {
  Create(key_);
  std::vector<std::jthread> threads(6);
  for (std::size_t n = 0; std::jthread & thread : threads) {
    thread = std::jthread([this, writer = n++ / 2] {
      for (std::size_t offset = 0; offset < 100; offset += 5) {
        const AppendRequest request{
            NumberedRows(100 * writer + offset, 5), std::to_string(writer), {offset}};
        EXPECT_TRUE(Append(*store_, key_, request, kAnyAmount).ok());
      }
    });
  }
  threads.clear();
  std::vector<double> expected(300);
  std::iota(expected.begin(), expected.end(), 0);
  std::vector<double> rows = All();
  std::ranges::stable_sort(rows, {}, [](double row) { return std::floor(row / 100); });
  EXPECT_EQ(rows, expected);
}

TEST_P(StoreContract, ARandomRunAgreesWithAList) {
  std::mt19937 random(1);
  std::vector<double> rows;
  std::map<std::string, std::size_t> offsets;
  Create(key_);
  for (int step = 0; step < 250; ++step) {
    if (random() % 60 == 0) {
      ASSERT_TRUE(store_->DeleteSession(key_).ok());
      Create(key_);
      rows.clear();
      offsets.clear();
    }
    const std::string writer = std::to_string(random() % 3);
    std::size_t& stands = offsets[writer];
    const std::size_t offset = stands + 1 - std::min<std::size_t>(random() % 6, stands + 1);
    const std::size_t count = random() % 50 == 0 ? 17000 : random() % 9;
    ASSERT_EQ(Write(offset, count, writer).ok(), offset <= stands);
    for (; offset <= stands && stands < offset + count; ++stands) rows.push_back(stands);
    const std::size_t end = random() % (rows.size() + 1);
    const std::size_t begin =
        end - random() % (std::min<std::size_t>(end, step % 25 == 0 ? 40000 : 40) + 1);
    ASSERT_EQ(ReadNumbers(*store_, key_, begin, end).value(),
              std::vector(rows.begin() + begin, rows.begin() + end));
  }
}

INSTANTIATE_TEST_SUITE_P(Stores, StoreContract, ::testing::Values("memory", "sqlite", "postgres"),
                         [](const auto& kind) { return kind.param; });

}  // namespace
}  // namespace cotail::server
