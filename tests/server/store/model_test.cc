// Random changes to a session, beside the same changes to a list of rows.
#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <random>

#include "tests/server/store/backends.h"

namespace cotail::server {
namespace {

// Its cells go up to the last that is present.
struct Row {
  std::string label;
  std::vector<double> cells;

  bool operator==(const Row&) const = default;
};

std::ostream& operator<<(std::ostream& out, const Row& row) {
  return out << row.label << ::testing::PrintToString(row.cells);
}

SharedBlock BlockOf(const std::vector<Row>& rows) {
  const auto values = std::make_shared<std::vector<double>>();
  std::vector<std::string> labels;
  for (const Row& row : rows) {
    values->insert(values->end(), row.cells.begin(), row.cells.end());
    labels.push_back(row.label);
  }
  return std::make_shared<Block>(
      Block{rows[0].cells.size(), *values, values, PackedStrings::Of(labels)});
}

struct Model {
  std::vector<Row> rows;  // The trimmed ones too.
  std::size_t first_row = 0;
  std::size_t keep_rows = 0;
  std::size_t columns = 2;

  void KeepLast(std::size_t count) {
    first_row = std::max(first_row, rows.size() - std::min(count, rows.size()));
  }
  void Retain() {
    if (keep_rows > 0) KeepLast(keep_rows);
  }
  void Put(std::size_t at, const Row& row) {
    rows[at].label = row.label;
    rows[at].cells.resize(std::max(rows[at].cells.size(), row.cells.size()));
    std::ranges::copy(row.cells, rows[at].cells.begin());
  }
  void Append(const std::vector<Row>& batch, bool by_label) {
    for (const Row& row : batch) {
      std::size_t at = by_label ? first_row : rows.size();
      while (at < rows.size() && rows[at].label != row.label) ++at;
      if (at == rows.size()) rows.emplace_back();
      Put(at, row);
    }
    Retain();
  }
  std::vector<Row> Kept() const { return {rows.begin() + first_row, rows.end()}; }
};

// What a reader or a fit must go on seeing.
struct Promise {
  Extent extent;
  std::vector<Row> rows;
  std::shared_ptr<const void> hold;
};

class StoreModel : public ::testing::TestWithParam<std::tuple<std::string, bool>> {
 protected:
  const std::string& kind() const { return std::get<0>(GetParam()); }
  bool by_label() const { return std::get<1>(GetParam()); }
  std::size_t Below(std::size_t end) { return random_() % end; }
  // PostgreSQL gets two replicas.
  Store& AnyStore() { return *stores_[Below(stores_.size())]; }

  void Start() {
    stores_.clear();
    readers_.clear();
    for (int n = 0; n < (kind() == "postgres" ? 2 : 1); ++n) {
      stores_.push_back(backend_.Open([this] { return now_; }).value());
    }
  }

  std::vector<Row> Read(const Extent& extent) {
    std::vector<Row> rows;
    const absl::Status status =
        AnyStore().ReadBlocks(key_, extent, [&](std::size_t first, const SharedBlock& block) {
          for (std::size_t n = 0; n < block->rows(); ++n) {
            if (first + n < extent.begin || first + n >= extent.end) continue;
            Row& row = rows.emplace_back(Row{std::string(block->label(n))});
            row.cells.assign(block->row(n).begin(), block->row(n).end());
            while (std::isnan(row.cells.back())) row.cells.pop_back();
          }
          return absl::OkStatus();
        });
    EXPECT_TRUE(status.ok()) << status;
    return rows;
  }

  std::vector<Row> NewRows(std::size_t count) {
    const std::size_t width = 2 + Below(model_.columns - 1);
    std::vector<Row> rows(count);
    for (Row& row : rows) {
      row.label = std::to_string(Below(60));
      while (row.cells.size() < width) row.cells.push_back(static_cast<double>(Below(2)));
    }
    return rows;
  }

  // A few batches in one commit, and now and then all of them again.
  void AppendSome() {
    std::vector<AppendRequest> requests;
    for (std::size_t n = 1 + Below(3); n > 0; --n) {
      const std::vector<Row> rows = NewRows(1 + Below(8));
      requests.push_back({BlockOf(rows), "w", {offset_, ++checksum_}});
      offset_ += rows.size();
      model_.Append(rows, by_label());
    }
    Send(requests);
  }

  void MendLast() {
    if (by_label() || model_.Kept().empty()) return;
    const std::vector<Row> rows = NewRows(1);
    const std::size_t row = AnyStore().GetWriter(key_, "w").value().end_row - 1;
    const AppendRequest::Mend mend{row, checksum_};
    model_.Put(model_.rows.size() - 1, rows[0]);
    Send({{BlockOf(rows), "w", {offset_ - 1, ++checksum_}, mend}});
  }

  void Send(const std::vector<AppendRequest>& requests) {
    for (std::size_t times = 1 + Below(2); times > 0; --times) {
      const AppendOutcome outcome = AnyStore().AppendAll(key_, requests, kAnyAmount);
      ASSERT_TRUE(outcome.status.ok()) << outcome.status;
      EXPECT_EQ(outcome.receipts.back().session_rows, model_.Kept().size());
      EXPECT_EQ(outcome.receipts.back().writer_offset, offset_);
    }
  }

  void Update() {
    SessionUpdate update;
    const std::size_t choice = Below(7);
    if (choice < 2) model_.KeepLast(update.trim_to_rows = Below(40));
    if (choice == 2) update.trim_before_row = Below(model_.rows.size() + 1);
    if (choice == 3 || choice == 4) update.keep_rows = model_.keep_rows = Below(2) * Below(50);
    if (choice > 4) update.added_columns = {std::to_string(++model_.columns)};
    model_.first_row = std::max(model_.first_row, update.trim_before_row);
    model_.Retain();
    ASSERT_EQ(AnyStore().UpdateSession(key_, update, kAnyAmount).value().info.first_row,
              model_.first_row);
  }

  void HoldOrRelease() {
    const HeldSession held = AnyStore().HoldSession(key_, std::nullopt).value();
    readers_.push_back({held.info.kept(), model_.Kept(), held.hold});
    if (Below(2) == 0) {
      const std::string name = std::to_string(Below(2));
      const Promise& fitted = readers_[Below(readers_.size())];
      ASSERT_TRUE(AnyStore().SaveFit(key_, {name, "", "", fitted.extent}, true, kAnyAmount).ok());
      fits_[name] = {fitted.extent, fitted.rows};
    }
    for (std::size_t keep = Below(3); readers_.size() > keep;) readers_.pop_front();
  }

  void PassTime() {
    for (int tick = 0; tick < 3; ++tick) {
      now_ += absl::Seconds(4);
      for (const auto& store : stores_) ASSERT_TRUE(store->DeleteExpired().ok());
    }
  }

  void ExpectAgreement() {
    const SessionInfo session = AnyStore().GetSession(key_).value();
    ASSERT_EQ(session.rows, model_.rows.size());
    ASSERT_EQ(session.first_row, model_.first_row);
    ASSERT_EQ(session.columns.size(), model_.columns);
    ASSERT_EQ(Read(session.kept()), model_.Kept());
    for (const Promise& reader : readers_) ASSERT_EQ(Read(reader.extent), reader.rows);
    for (const auto& [name, fit] : fits_) ASSERT_EQ(Read(fit.extent), fit.rows);
  }

  const SessionKey key_{"t", "s"};
  std::mt19937 random_{7};
  absl::Time now_ = absl::FromUnixSeconds(1'800'000'000);
  Backend backend_{kind()};
  std::vector<std::unique_ptr<Store>> stores_;
  Model model_;
  std::size_t offset_ = 0;
  std::uint64_t checksum_ = 0;
  std::deque<Promise> readers_;
  std::map<std::string, Promise> fits_;
};

TEST_P(StoreModel, RandomChangesAgreeWithAList) {
  Start();
  ASSERT_TRUE(
      AnyStore().CreateSession("t", "s", {"a", "b"}, {.by_label = by_label()}, kAnyAmount).ok());
  for (int step = 0; step < 200 && !HasFailure(); ++step) {
    SCOPED_TRACE(step);
    const std::size_t choice = Below(20);
    if (choice < 8) AppendSome();
    if (choice == 8 || choice == 9) MendLast();
    if (choice >= 10 && choice < 13) Update();
    if (choice >= 13 && choice < 16) HoldOrRelease();
    if (choice >= 16 && choice < 19) PassTime();
    if (choice == 19 && kind() != "memory") Start();
    ExpectAgreement();
  }

  // With nothing to hold them, no rows are left.
  readers_.clear();
  for (const auto& [name, fit] : fits_) ASSERT_TRUE(AnyStore().DeleteFit(key_, name).ok());
  EXPECT_EQ(AnyStore().UpdateSession(key_, {.trim_to_rows = 0}, kAnyAmount).value().info.bytes, 0);
  now_ += absl::Hours(1);
  PassTime();
  PassTime();
  EXPECT_EQ(AnyStore().GetTotals().value().bytes, 0);
  if (kind() == "memory") {
    EXPECT_LT(AnyStore().MemoryBytes(), 2000);
    return;
  }
  for (const std::string table : {"blocks", "old_blocks", "labels", "holds", "chores"}) {
    EXPECT_EQ(backend_.Connect()->Count("SELECT count(*) FROM cotail_" + table).value(), 0)
        << table;
  }
}

INSTANTIATE_TEST_SUITE_P(Stores, StoreModel,
                         ::testing::Combine(::testing::Values("memory", "sqlite", "postgres"),
                                            ::testing::Bool()),
                         [](const auto& test) {
                           return std::get<0>(test.param) +
                                  (std::get<1>(test.param) ? "ByLabel" : "");
                         });

}  // namespace
}  // namespace cotail::server
