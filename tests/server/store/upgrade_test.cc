// From format 1 to the present one, on both databases.
#include <csignal>
#include <fstream>

#include "server/store/sql/tables.h"
#include "tests/server/store/backends.h"

namespace cotail::server {
namespace {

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

class Upgrade : public ::testing::TestWithParam<std::string> {
 protected:
  Upgrade() {
    std::ifstream script("tests/server/store/format_1.sql");
    for (std::string line; std::getline(script, line);) backend_.Tamper(line);
  }

  // Returns the number of its statements.
  std::size_t UpgradeWithoutCommit(std::size_t most) {
    std::unique_ptr<Connection> real = backend_.Connect();
    const bool sqlite = GetParam() == "sqlite";
    // Without a cache, the changes reach the file as they are made.
    EXPECT_TRUE(!sqlite || real->Run("PRAGMA cache_size = 1").ok());
    EXPECT_TRUE(real->Run("BEGIN").ok());
    DoomedConnection connection(std::move(real), most);
    EXPECT_TRUE(UpgradeTables(connection, sqlite ? "BLOB" : "BYTEA", "it").ok());
    EXPECT_TRUE(connection.Run("ROLLBACK").ok());
    return most - connection.statements_left();
  }

  const SessionKey key_{"t", "sound"};
  Backend backend_{GetParam()};
};

TEST_P(Upgrade, AKillAtAnyStatementLeavesFormatOne) {
  const std::size_t statements = UpgradeWithoutCommit(1000);
  for (std::size_t most = 0; most < statements; ++most) {
    EXPECT_EXIT(UpgradeWithoutCommit(most), ::testing::KilledBySignal(SIGKILL), "");
    const auto connection = backend_.Connect();
    ASSERT_EQ(connection->Count("SELECT version FROM cotail_format").value(), 1);
    ASSERT_EQ(connection->Count("SELECT count(*) FROM cotail_sessions").value(), 2);
  }
  const std::unique_ptr<Store> store = backend_.Open().value();
  EXPECT_THAT(ReadNumbers(*store, key_, 0, 6).value(), ::testing::ElementsAre(0, 1, 2, 3, 4, 5));
  EXPECT_EQ(store->GetWriter(key_, "w").value().offset, 6);
}

TEST_P(Upgrade, AServerOfFormatOneFindsNoSessionsTable) {
  const auto running = backend_.Connect();
  ASSERT_TRUE(running->Run("SELECT * FROM cotail_sessions").ok());
  ASSERT_TRUE(backend_.Open().ok());
  EXPECT_FALSE(running->Run("SELECT * FROM cotail_sessions").ok());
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

INSTANTIATE_TEST_SUITE_P(Stores, Upgrade, ::testing::Values("sqlite", "postgres"),
                         [](const auto& kind) { return kind.param; });

}  // namespace
}  // namespace cotail::server
