// What every store must do when rows are trimmed or replaced.
#include "tests/server/store/backends.h"

namespace cotail::server {
namespace {

using ::absl::StatusCode;
using ::testing::ElementsAre;

class StoreChanges : public ::testing::TestWithParam<std::string> {
 protected:
  void Create(const SessionRules& rules) {
    ASSERT_TRUE(store_->CreateSession("t", "s", {"a", "b"}, rules, kAnyAmount).ok());
  }
  absl::StatusOr<AppendReceipt> Write(const SharedBlock& block) {
    const TimeOfLabel number = [](std::string_view label) -> std::optional<std::int64_t> {
      return std::stoll(std::string(label));
    };
    return Append(*store_, key_, {.block = block, .time_of = number}, kAnyAmount);
  }
  absl::StatusOr<UpdatedSession> Update(const SessionUpdate& update) {
    return store_->UpdateSession(key_, update, kAnyAmount);
  }
  void PassTime() {
    for (int tick = 0; tick < 3; ++tick) {
      now_ += absl::Minutes(1);
      ASSERT_TRUE(store_->DeleteExpired().ok());
    }
  }

  const SessionKey key_{"t", "s"};
  absl::Time now_ = absl::FromUnixSeconds(1'800'000'000);
  Backend backend_{GetParam()};
  std::unique_ptr<Store> store_ = backend_.Open([this] { return now_; }).value();
};

TEST_P(StoreChanges, MeasuresOutlastNewColumns) {
  Create({.measures = "rain in mm"});
  ASSERT_TRUE(Update({.added_columns = {"c"}}).ok());
  EXPECT_EQ(store_->GetSession(key_)->measures, "rain in mm");
}

TEST_P(StoreChanges, ALabelIsNewTheSameOrRevised) {
  Create({.by_label = true});
  ASSERT_TRUE(Write(NumberedRows(0, 200, true)).ok());
  EXPECT_EQ(Write(NumberedRows(0, 200, true))->replaced_rows, 0);
  EXPECT_EQ(store_->GetSession(key_)->revision, 0);
  BlockDraft revised(*NumberedRows(150, 70, true), 2);
  revised.Set(3, std::vector{1.5}, "153");
  const AppendReceipt receipt = Write(std::make_shared<Block>(revised.Finish())).value();
  EXPECT_EQ(receipt.stored->rows(), 20);
  EXPECT_EQ(receipt.repeated_rows, 50);
  EXPECT_EQ(receipt.replaced_rows, 1);
  EXPECT_THAT(Write(NumberedRows(0, 1)), FailsWith(StatusCode::kFailedPrecondition, "no label"));
}

TEST_P(StoreChanges, TrimmedTimesDoNotComeBack) {
  Create({.keep_rows = 3, .by_label = true});
  ASSERT_TRUE(Write(NumberedRows(0, 9, true)).ok());
  EXPECT_EQ(Write(NumberedRows(0, 10, true))->outdated_rows, 6);
  EXPECT_EQ(store_->GetSession(key_)->first_row, 7);
  EXPECT_THAT(ReadNumbers(*store_, key_, 7, 10).value(), ElementsAre(7, 8, 9));
}

TEST_P(StoreChanges, RowsThatNothingHeldAreRefusedAndNeverMisread) {
  Create({});
  ASSERT_TRUE(Write(NumberedRows(0, 100)).ok());
  const UpdatedSession trimmed = Update({.trim_to_rows = 10}).value();
  EXPECT_EQ(trimmed.trimmed_rows, 90);
  EXPECT_EQ(trimmed.info.bytes, 160);
  PassTime();
  EXPECT_THAT(ReadNumbers(*store_, key_, 0, 100), FailsWith(StatusCode::kOutOfRange, "no longer"));
  EXPECT_THAT(ReadNumbers(*store_, key_, 95, 100), FailsWith(StatusCode::kOutOfRange, "no longer"));
  EXPECT_THAT(store_->SaveFit(key_, {"f", "", "", {0, 100}}, false, kAnyAmount),
              FailsWith(StatusCode::kOutOfRange, "no longer"));
}

TEST_P(StoreChanges, ANewTimeToLiveCountsFromNow) {
  Create({});
  PassTime();
  EXPECT_EQ(Update({.ttl = absl::Minutes(1)})->info.expire_time(), now_ + absl::Minutes(1));
  ASSERT_TRUE(Update({.ttl = absl::InfiniteDuration()}).ok());
  PassTime();
  EXPECT_TRUE(store_->GetSession(key_).ok());
}

TEST_P(StoreChanges, ARefusedUpdateChangesNothing) {
  Create({});
  ASSERT_TRUE(Write(NumberedRows(0, 5)).ok());
  const SessionInfo before = store_->GetSession(key_).value();
  EXPECT_THAT(Update({.keep_rows = 1, .added_columns = {"c", "a"}}),
              FailsWith(StatusCode::kAlreadyExists, "column \"a\""));
  EXPECT_EQ(store_->GetSession(key_).value(), before);
}

TEST_P(StoreChanges, AForgottenWriterStartsAnew) {
  Create({});
  ASSERT_TRUE(Append(*store_, key_, {NumberedRows(0, 2), "w"}, kAnyAmount).ok());
  const AppendRequest farewell{.block = NumberedRows(0, 0), .writer = "w", .forget_writer = true};
  ASSERT_TRUE(Append(*store_, key_, farewell, kAnyAmount).ok());
  EXPECT_EQ(store_->GetWriter(key_, "w")->offset, 0);
  EXPECT_THAT(ReadNumbers(*store_, key_, 0, 2).value(), ElementsAre(0, 1));
}

TEST_P(StoreChanges, ALongReaderHoldsOnlyItsOwnRows) {
  Create({.keep_rows = 2});
  ASSERT_TRUE(Write(NumberedRows(0, 2)).ok());
  const HeldSession held = store_->HoldSession(key_, std::nullopt).value();
  for (std::size_t row = 2; row < 8; ++row) ASSERT_TRUE(Write(NumberedRows(row, 1)).ok());
  PassTime();
  EXPECT_THAT(ReadNumbers(*store_, key_, 0, 2).value(), ElementsAre(0, 1));
  EXPECT_EQ(store_->GetSession(key_)->held_bytes, 32);
  EXPECT_EQ(store_->GetTotals()->bytes, 64);
  EXPECT_THAT(ReadNumbers(*store_, key_, 2, 3), FailsWith(StatusCode::kOutOfRange, "no longer"));
}

INSTANTIATE_TEST_SUITE_P(Stores, StoreChanges, ::testing::Values("memory", "sqlite", "postgres"),
                         [](const auto& kind) { return kind.param; });

TEST(SqliteStore, AFeedThatKeepsItsLastRowsDoesNotGrow) {
  for (const bool by_label : {false, true}) {
    const Backend backend("sqlite");
    const std::unique_ptr<Store> store = backend.Open().value();
    ASSERT_TRUE(store->CreateSession("t", "s", {"a", "b"}, {{}, 500, by_label}, kAnyAmount).ok());
    std::vector<std::uintmax_t> sizes;
    for (std::size_t row = 1000; row < 7000;) {
      std::vector<AppendRequest> requests;
      while (requests.size() < 600) requests.push_back({NumberedRows(row++, 1, true)});
      ASSERT_TRUE(store->AppendAll({"t", "s"}, requests, kAnyAmount).status.ok());
      sizes.push_back(std::filesystem::file_size(backend.folder() / "cotail.db"));
    }
    EXPECT_LT(sizes.back(), 1.1 * sizes[2]);
  }
}

}  // namespace
}  // namespace cotail::server
