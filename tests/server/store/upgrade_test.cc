// From each earlier format to the present one, on both databases.
#include <fmt/core.h>

#include <csignal>
#include <fstream>
#include <tuple>

#include "server/store/sql/tables.h"
#include "tests/server/store/backends.h"

namespace cotail::server {
namespace {

using ::testing::FieldsAre;
using ::testing::Optional;

// kill -9 just before a statement.
class DoomedConnection final : public Connection {
 public:
  DoomedConnection(std::unique_ptr<Connection> real, std::size_t statements)
      : real_(std::move(real)), statements_(statements) {}

  absl::Status Query(const std::string& sql, const Values& parameters, TakeRow take) override {
    if (statements_-- == 0) std::raise(SIGKILL);
    return real_->Query(sql, parameters, take);
  }
  std::size_t statements_left() const { return statements_; }

 private:
  std::unique_ptr<Connection> real_;
  std::size_t statements_;
};

class Upgrade : public ::testing::TestWithParam<std::tuple<std::string, int>> {
 protected:
  Upgrade() {
    std::ifstream script(fmt::format("tests/server/store/format_{}.sql", format_));
    for (std::string line; std::getline(script, line);) backend_.Tamper(line);
  }

  // Returns the number of its statements.
  std::size_t UpgradeWithoutCommit(std::size_t most) {
    std::unique_ptr<Connection> real = backend_.Connect();
    const bool sqlite = std::get<0>(GetParam()) == "sqlite";
    // Without a cache, the changes reach the file as they are made.
    EXPECT_TRUE(!sqlite || real->Run("PRAGMA cache_size = 1").ok());
    EXPECT_TRUE(real->Run("BEGIN").ok());
    DoomedConnection connection(std::move(real), most);
    EXPECT_TRUE(UpgradeTables(connection, sqlite ? "BLOB" : "BYTEA", "it").ok());
    EXPECT_TRUE(connection.Run("ROLLBACK").ok());
    return most - connection.statements_left();
  }

  const SessionKey key_{"t", "sound"};
  const int format_ = std::get<1>(GetParam());
  const std::string count_sessions_ =
      fmt::format("SELECT count(*) FROM {}", format_ == 1 ? "cotail_sessions" : "cotail_catalog");
  Backend backend_{std::get<0>(GetParam())};
};

TEST_P(Upgrade, AKillAtAnyStatementLeavesTheOldFormat) {
  const std::size_t statements = UpgradeWithoutCommit(1000);
  for (std::size_t most = 0; most < statements; ++most) {
    EXPECT_EXIT(UpgradeWithoutCommit(most), ::testing::KilledBySignal(SIGKILL), "");
    const auto connection = backend_.Connect();
    ASSERT_EQ(connection->Count("SELECT version FROM cotail_format").value(), format_);
    ASSERT_EQ(connection->Count(count_sessions_).value(), 2);
  }
  const std::unique_ptr<Store> store = backend_.Open().value();
  EXPECT_THAT(ReadNumbers(*store, key_, 0, 6).value(), ::testing::ElementsAre(0, 1, 2, 3, 4, 5));
  EXPECT_EQ(store->GetWriter(key_, "w").value().offset, 6);
}

TEST_P(Upgrade, AnOlderServerFindsNoCatalog) {
  const auto running = backend_.Connect();
  ASSERT_TRUE(running->Run(count_sessions_).ok());
  ASSERT_TRUE(backend_.Open().ok());
  EXPECT_FALSE(running->Run(count_sessions_).ok());
}

TEST_P(Upgrade, OnlyTheFirstOpeningFindsTheOldFormat) {
  EXPECT_THAT(backend_.Open().value()->format(), Optional(FieldsAre(format_, kFormatVersion)));
  EXPECT_THAT(backend_.Open().value()->format(),
              Optional(FieldsAre(kFormatVersion, kFormatVersion)));
}

TEST_P(Upgrade, AnOldWriterHasNoRulesUntilItGoesOn) {
  const std::unique_ptr<Store> store = backend_.Open().value();
  const SessionKey other{"t", "hurt"};  // In format 2, its writer has gone on and has an end.
  const WriterPosition old = store->GetWriter(other, "w").value();
  EXPECT_THAT(old, format_ == 1 ? FieldsAre(6, 7, 0, 0) : FieldsAre(8, 9, 8, 0));
  ASSERT_TRUE(
      Append(*store, other, {NumberedRows(old.offset, 1), "w", {old.offset, 5, 0, 2}}, kAnyAmount)
          .ok());
  EXPECT_THAT(store->GetWriter(other, "w").value(),
              FieldsAre(old.offset + 1, 5, old.offset + 1, 2));
  backend_.Tamper("UPDATE cotail_writers SET reading_rules = 1");
  EXPECT_THAT(store->GetWriter(other, "w"), FailsWith(absl::StatusCode::kDataLoss, "writer"));
}

TEST_P(Upgrade, AnOldFitHoldsItsRowsUntilItIsDeleted) {
  absl::Time now = absl::Now();
  const std::unique_ptr<Store> store = backend_.Open([&] { return now; }).value();
  const auto read_later = [&] {
    now += absl::Minutes(1);
    EXPECT_TRUE(store->DeleteExpired().ok());
    return ReadNumbers(*store, key_, 0, 6);
  };
  ASSERT_TRUE(store->UpdateSession(key_, {.trim_to_rows = 1}, kAnyAmount).ok());
  EXPECT_THAT(read_later().value(), ::testing::ElementsAre(0, 1, 2, 3, 4, 5));
  ASSERT_TRUE(store->DeleteFit(key_, "f").ok());
  EXPECT_THAT(read_later(), FailsWith(absl::StatusCode::kOutOfRange, "no longer"));
}

INSTANTIATE_TEST_SUITE_P(Stores, Upgrade,
                         ::testing::Combine(::testing::Values("sqlite", "postgres"),
                                            ::testing::Values(1, 2)),
                         [](const auto& kind) {
                           return fmt::format("{}{}", std::get<0>(kind.param),
                                              std::get<1>(kind.param));
                         });

}  // namespace
}  // namespace cotail::server
