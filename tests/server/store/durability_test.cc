// What the durable stores must do when their records or files come to harm.
#include <absl/cleanup/cleanup.h>
#include <sys/resource.h>

#include <csignal>
#include <fstream>
#include <sstream>

#include "tests/server/store/backends.h"

namespace cotail::server {
namespace {

namespace fs = std::filesystem;
using ::absl::StatusCode;
using ::testing::ElementsAre;
using ::testing::IsEmpty;
using ::testing::SizeIs;

const SessionKey kHurt{"t", "hurt"};
const SessionKey kSound{"t", "sound"};
const std::string kOfHurt =
    " WHERE uid = (SELECT uid FROM cotail_catalog_3 WHERE name = X'68757274')";

// Two sessions of six rows in three blocks, each with a writer and a fit.
std::unique_ptr<Store> OpenFilled(const Backend& backend) {
  std::unique_ptr<Store> store = backend.Open().value();
  for (const SessionKey& key : {kHurt, kSound}) {
    EXPECT_TRUE(store->CreateSession(key.tenant, key.name, {"a", "b"}, {}, kAnyAmount).ok());
    for (std::size_t row = 0; row < 6; row += 2) {
      EXPECT_TRUE(
          Append(*store, key, {NumberedRows(row, 2, true), "w", {row, 7}}, kAnyAmount).ok());
    }
    EXPECT_TRUE(store->SaveFit(key, {"f", "summary", "body"}, false, kAnyAmount).ok());
  }
  return store;
}

void ExpectWhole(Store& store, const SessionKey& key) {
  EXPECT_THAT(store.GetSession(key).value().columns, ElementsAre("a", "b"));
  EXPECT_THAT(ReadNumbers(store, key, 0, 6).value(), ElementsAre(0, 1, 2, 3, 4, 5));
  EXPECT_EQ(store.GetWriter(key, "w").value().offset, 6);
  EXPECT_EQ(store.GetFit(key, "f").value().body, "body");
}

std::string Contents(const fs::path& path) {
  return (std::ostringstream() << std::ifstream(path).rdbuf()).str();
}

// No file can grow past `bytes` while the result exists.
auto LimitFiles(rlim_t bytes) {
  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit small{bytes, before.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  return absl::MakeCleanup([=] {
    setrlimit(RLIMIT_FSIZE, &before);
    std::signal(SIGXFSZ, handler);
  });
}

class DurableStore : public ::testing::TestWithParam<std::string> {
 protected:
  void TearDown() override {
    if (!store_) return;
    ExpectWhole(*store_, kSound);
    EXPECT_THAT(store_->ListSessions("t", "", 9).value(), SizeIs(2));
    EXPECT_TRUE(store_->DeleteSession(kHurt).ok());
  }

  Backend backend_{GetParam()};
  std::unique_ptr<Store> store_ = OpenFilled(backend_);
};

TEST_P(DurableStore, EverythingIsThereAfterReopening) {
  store_.reset();
  store_ = backend_.Open().value();
  ExpectWhole(*store_, kHurt);
}

TEST_P(DurableStore, ANewerFormatIsRefused) {
  store_.reset();
  backend_.Tamper("UPDATE cotail_format SET version = 99");
  EXPECT_THAT(backend_.Open(), FailsWith(StatusCode::kFailedPrecondition, "format version 99"));
}

TEST_P(DurableStore, AnAlteredCellIsDataLoss) {
  backend_.Tamper("UPDATE cotail_blocks SET cells = X'" + std::string(64, '0') + "'" + kOfHurt +
                  " AND first_row = 2");
  EXPECT_THAT(ReadNumbers(*store_, kHurt, 0, 6),
              FailsWith(StatusCode::kDataLoss, "\"hurt\" is damaged: the block at row 2 fails"));
  EXPECT_THAT(ReadNumbers(*store_, kHurt, 4, 6).value(), ElementsAre(4, 5));
}

TEST_P(DurableStore, AMissingBlockIsDataLoss) {
  backend_.Tamper("DELETE FROM cotail_blocks" + kOfHurt + " AND first_row <> 2");
  EXPECT_THAT(ReadNumbers(*store_, kHurt, 1, 4),
              FailsWith(StatusCode::kDataLoss, "row 0 is missing"));
  EXPECT_THAT(ReadNumbers(*store_, kHurt, 2, 6),
              FailsWith(StatusCode::kDataLoss, "row 4 is missing"));
  EXPECT_THAT(ReadNumbers(*store_, kHurt, 5, 6),
              FailsWith(StatusCode::kDataLoss, "row 4 is missing"));
}

TEST_P(DurableStore, AnAlteredSessionIsDataLoss) {
  backend_.Tamper("UPDATE cotail_catalog_3 SET row_count = 4" + kOfHurt);
  EXPECT_THAT(store_->GetSession(kHurt), FailsWith(StatusCode::kDataLoss, "hurt"));
  EXPECT_THAT(Append(*store_, kHurt, {NumberedRows(0, 1)}, kAnyAmount),
              FailsWith(StatusCode::kDataLoss, "hurt"));
}

TEST_P(DurableStore, AnAlteredRetentionTrimsNothing) {
  backend_.Tamper("UPDATE cotail_catalog_3 SET keep_rows = 1" + kOfHurt);
  EXPECT_THAT(Append(*store_, kHurt, {NumberedRows(0, 1)}, kAnyAmount),
              FailsWith(StatusCode::kDataLoss, "hurt"));
}

TEST_P(DurableStore, AnAlteredExpiryDeletesNothing) {
  backend_.Tamper("UPDATE cotail_catalog_3 SET expire_time = 1" + kOfHurt);
  EXPECT_THAT(store_->DeleteExpired().value(), IsEmpty());
  backend_.Tamper("UPDATE cotail_catalog_3 SET expire_time = 9223372036854775807" + kOfHurt);
  ExpectWhole(*store_, kHurt);
}

TEST_P(DurableStore, AlteredMeasuresAreDataLoss) {
  backend_.Tamper("UPDATE cotail_columns SET measures = X'6D'" + kOfHurt);
  EXPECT_THAT(store_->GetSession(kHurt), FailsWith(StatusCode::kDataLoss, "checksum"));
}

TEST_P(DurableStore, AlteredNamesWritersAndFitsAreDataLoss) {
  backend_.Tamper("UPDATE cotail_columns SET names = X'0200000001000000020000006261'" + kOfHurt);
  backend_.Tamper("UPDATE cotail_writers SET next_offset = 2" + kOfHurt);
  backend_.Tamper("UPDATE cotail_fits SET summary = X'00'" + kOfHurt);
  EXPECT_THAT(store_->GetSession(kHurt), FailsWith(StatusCode::kDataLoss, "column names"));
  EXPECT_THAT(store_->GetWriter(kHurt, "w"), FailsWith(StatusCode::kDataLoss, "writer"));
  EXPECT_THAT(store_->GetFit(kHurt, "f"), FailsWith(StatusCode::kDataLoss, "fit \"f\""));
  EXPECT_EQ(store_->ListFits(kHurt, "", 1).value().at(0).summary, "");
}

INSTANTIATE_TEST_SUITE_P(Stores, DurableStore, ::testing::Values("sqlite", "postgres"),
                         [](const auto& kind) { return kind.param; });

// The script is a dump of a store that format 1 wrote. It must never be changed.
TEST(SqliteStore, OpensFormatOne) {
  const Backend backend("sqlite");
  std::ifstream script("tests/server/store/format_1.sql");
  for (std::string line; std::getline(script, line);) backend.Tamper(line);
  ExpectWhole(*backend.Open().value(), kSound);
}

TEST(SqliteStore, TwoCannotOpenOneDirectory) {
  const Backend backend("sqlite");
  const auto first = backend.Open();
  EXPECT_THAT(backend.Open(),
              FailsWith(StatusCode::kFailedPrecondition, "in use by another server"));
}

TEST(SqliteStore, ACutOrOverwrittenFileIsRefusedAndLeftAlone) {
  const Backend backend("sqlite");
  OpenFilled(backend);
  const fs::path file = backend.folder() / "cotail.db";
  const std::string whole = Contents(file);
  for (const std::string& harmed : {whole.substr(0, whole.size() / 2), std::string(),
                                    std::string(100, 'x') + whole.substr(100)}) {
    std::ofstream(file) << harmed;
    EXPECT_THAT(backend.Open(), FailsWith(StatusCode::kDataLoss, file.string()));
    EXPECT_TRUE(Contents(file) == harmed);
  }
}

TEST(SqliteStore, AnotherProgramsDatabaseIsRefused) {
  const Backend backend("sqlite");
  backend.Tamper("CREATE TABLE theirs (x)");
  EXPECT_THAT(backend.Open(), FailsWith(StatusCode::kFailedPrecondition, "not a Cotail store"));
}

TEST(SqliteStore, AFullDiskFailsOnlyThatAppend) {
  const Backend backend("sqlite");
  const std::unique_ptr<Store> store = OpenFilled(backend);
  const AppendRequest large{NumberedRows(6, 200'000), "w", {6}};
  {
    const auto full = LimitFiles(1 << 20);
    EXPECT_THAT(Append(*store, kHurt, large, kAnyAmount),
                FailsWith(StatusCode::kResourceExhausted, "disk is full"));
    ExpectWhole(*store, kHurt);
  }
  EXPECT_EQ(Append(*store, kHurt, large, kAnyAmount).value().session_rows, 200'006);
}

TEST(SqliteStore, ATrimMakesRoomOnAFullDisk) {
  const Backend backend("sqlite");
  const std::unique_ptr<Store> store = backend.Open().value();
  ASSERT_TRUE(store->CreateSession("t", "hurt", {"a", "b"}, {}, kAnyAmount).ok());
  const AppendRequest megabyte{NumberedRows(0, 65536)};
  for (int n = 0; n < 8; ++n) ASSERT_TRUE(Append(*store, kHurt, megabyte, kAnyAmount).ok());
  const auto full = LimitFiles(fs::file_size(backend.folder() / "cotail.db"));
  ASSERT_FALSE(Append(*store, kHurt, megabyte, kAnyAmount).ok());
  ASSERT_TRUE(store->UpdateSession(kHurt, {.trim_to_rows = 1000}, kAnyAmount).ok());
  for (int n = 0; n < 5; ++n) ASSERT_TRUE(store->DeleteExpired().ok());
  EXPECT_LT(fs::file_size(backend.folder() / "cotail.db"), 500'000);
  EXPECT_TRUE(Append(*store, kHurt, megabyte, kAnyAmount).ok());
}

TEST(SqliteStore, ADeletedSessionGivesItsSpaceBack) {
  const Backend backend("sqlite");
  const std::unique_ptr<Store> store = OpenFilled(backend);
  const SharedBlock megabyte = NumberedRows(0, 65536);
  for (int n = 0; n < 20; ++n) ASSERT_TRUE(Append(*store, kHurt, {megabyte}, kAnyAmount).ok());
  ASSERT_TRUE(Append(*store, kSound, {megabyte}, kAnyAmount).ok());
  ASSERT_TRUE(store->DeleteSession(kHurt).ok());
  for (int n = 0; n < 20; ++n) ASSERT_TRUE(store->DeleteExpired().ok());
  EXPECT_LT(fs::file_size(backend.folder() / "cotail.db"), 1'500'000);
  EXPECT_THAT(ReadNumbers(*store, kSound, 0, 65542).value(), SizeIs(65542));
}

// The test database defaults to asynchronous commits, which the store must override.
TEST(PostgresStore, ReplicasShareSessionsAndHealAfterACrash) {
  const Backend backend("postgres");
  const std::unique_ptr<Store> other = backend.Open().value();
  const std::unique_ptr<Store> store = OpenFilled(backend);
  TestPostgres::Get().Crash();
  const auto outage = store->GetTotals();
  EXPECT_THAT(outage, FailsWith(StatusCode::kUnavailable, "out of reach"));
  EXPECT_THAT(outage, ::testing::Not(FailsWith(StatusCode::kUnavailable, "hunter2")));
  EXPECT_THAT(backend.Open(), FailsWith(StatusCode::kUnavailable, "out of reach"));
  TestPostgres::Get().Start();
  ExpectWhole(*store, kSound);
  EXPECT_EQ(
      Append(*other, kSound, {NumberedRows(4, 3), "w", {4}}, kAnyAmount).value().repeated_rows, 2);
}

TEST(PostgresStore, AMalformedUrlIsRefusedWithoutQuotingIt) {
  for (const char* password : {"hunter2%zz", "hunter2/x", "x@hunter2"}) {
    const auto store =
        OpenPostgresStore(std::string("postgresql://u:") + password + "@127.0.0.1:1/d");
    EXPECT_THAT(store, FailsWith(StatusCode::kInvalidArgument, "percent-encoded"));
    EXPECT_THAT(store, ::testing::Not(FailsWith(StatusCode::kInvalidArgument, "hunter2")));
  }
}

}  // namespace
}  // namespace cotail::server
