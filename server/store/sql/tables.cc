#include "server/store/sql/tables.h"

#include <fmt/core.h>
#include <xxhash.h>

#include <algorithm>
#include <array>
#include <span>
#include <tuple>
#include <utility>

#include "proto/api/status_macros.h"
#include "server/store/sql/sql_records.h"

namespace cotail::server {
namespace {

// {0} is the type for bytes and {1} that for numbers.
constexpr std::array kFormatOne = {
    "CREATE TABLE cotail_format (version {1})",
    "CREATE TABLE cotail_sessions (uid {0} PRIMARY KEY, tenant {0}, name {0}, column_count {1}, "
    "row_count {1}, byte_count {1}, create_time {1}, update_time {1}, expire_time {1}, "
    "checksum {1}, UNIQUE (tenant, name))",
    "CREATE INDEX cotail_sessions_by_expiry ON cotail_sessions (expire_time)",
    "CREATE TABLE cotail_columns (uid {0} PRIMARY KEY, names {0}, checksum {1})",
    "CREATE TABLE cotail_blocks (uid {0}, first_row {1}, row_count {1}, labels {0}, cells {0}, "
    "checksum {1}, PRIMARY KEY (uid, first_row))",
    "CREATE TABLE cotail_writers (uid {0}, writer {0}, next_offset {1}, writer_checksum {1}, "
    "checksum {1}, PRIMARY KEY (uid, writer))",
    "CREATE TABLE cotail_fits (uid {0}, name {0}, summary {0}, summary_checksum {1}, body {0}, "
    "checksum {1}, PRIMARY KEY (uid, name))",
    "CREATE TABLE cotail_trash (uid {0} PRIMARY KEY)",
    "INSERT INTO cotail_format VALUES (1)",
};

// No later format rewrites a record. Each gives the catalog a new name: every call starts there, so
// that stops an older server that is still running, which would take wider records for damaged.
constexpr std::array kFormatTwo = {
    "ALTER TABLE cotail_sessions RENAME TO cotail_catalog",
    "ALTER TABLE cotail_catalog ADD first_row {1} DEFAULT 0",
    "ALTER TABLE cotail_catalog ADD revision {1} DEFAULT 0",
    "ALTER TABLE cotail_catalog ADD added_columns {1} DEFAULT 0",
    "ALTER TABLE cotail_catalog ADD keep_rows {1} DEFAULT 0",
    "ALTER TABLE cotail_catalog ADD by_label {1} DEFAULT 0",
    "ALTER TABLE cotail_catalog ADD held_bytes {1} DEFAULT 0",
    "ALTER TABLE cotail_blocks ADD revision {1} DEFAULT 0",
    "ALTER TABLE cotail_writers ADD end_row {1} DEFAULT 0",
    "CREATE TABLE cotail_old_blocks (uid {0}, first_row {1}, row_count {1}, revision {1}, "
    "until_revision {1}, labels {0}, cells {0}, checksum {1}, "
    "PRIMARY KEY (uid, first_row, until_revision))",
    "CREATE TABLE cotail_labels (uid {0}, hash {0}, at_row {1}, PRIMARY KEY (hash, uid))",
    "CREATE INDEX cotail_labels_by_row ON cotail_labels (uid, at_row)",
    "CREATE TABLE cotail_holds (uid {0}, holder {0}, revision {1}, first_row {1}, end_row {1}, "
    "expire_time {1}, checksum {1}, PRIMARY KEY (uid, holder, revision))",
    "CREATE INDEX cotail_holds_by_expiry ON cotail_holds (expire_time)",
    "CREATE TABLE cotail_chores (uid {0} PRIMARY KEY, first_row {1}, revision {1}, due_time {1})",
    "UPDATE cotail_format SET version = 2",
};

constexpr std::array kFormatThree = {
    "ALTER TABLE cotail_catalog RENAME TO cotail_catalog_3",
    "ALTER TABLE cotail_writers ADD reading_rules {1} DEFAULT 0",
    "ALTER TABLE cotail_columns ADD measures {0} DEFAULT ''",
    "UPDATE cotail_format SET version = 3",
};

absl::Status RunAll(Connection& connection, std::span<const char* const> statements,
                    std::string_view bytes_type) {
  for (const char* statement : statements) {
    COTAIL_RETURN_IF_ERROR(connection.Run(fmt::format(
        fmt::runtime(statement), fmt::format("{} NOT NULL", bytes_type), "BIGINT NOT NULL")));
  }
  return absl::OkStatus();
}

// A fit is opaque here, so each holds all the rows that its session has.
absl::Status HoldRowsOfFits(Connection& connection) {
  std::vector<std::tuple<std::string, std::string, std::size_t>> fits;
  COTAIL_RETURN_IF_ERROR(connection.Query(
      "SELECT fit.uid, fit.name, row_count FROM cotail_fits AS fit JOIN cotail_catalog USING (uid)",
      {}, [&](const Values& row) {
        fits.emplace_back(row[0].text(), row[1].text(), row[2].count());
        return absl::OkStatus();
      }));
  for (const auto& [uid, name, rows] : fits) {
    COTAIL_RETURN_IF_ERROR(HoldForFit(connection, uid, name, {0, rows}));
  }
  return absl::OkStatus();
}

std::uint64_t Hash(std::span<const Value> values, std::uint64_t hash) {
  for (const Value& value : values) {
    const std::int64_t number = value.number();
    hash = value.is_number()
               ? XXH3_64bits_withSeed(&number, sizeof(number), hash)
               : XXH3_64bits_withSeed(value.bytes().data(), value.bytes().size(), hash);
  }
  return hash;
}

std::uint64_t HashAdded(std::span<const Value> added, std::uint64_t hash) {
  const auto is_set = [](const Value& one) { return one.number() != 0 || !one.bytes().empty(); };
  return std::ranges::any_of(added, is_set) ? Hash(added, hash) : hash;
}

}  // namespace

absl::Status CreateTables(Connection& connection, std::string_view bytes_type) {
  return RunAll(connection, kFormatOne, bytes_type);
}

absl::StatusOr<std::int64_t> UpgradeTables(Connection& connection, std::string_view bytes_type,
                                           std::string_view store) {
  COTAIL_ASSIGN_OR_RETURN(const std::size_t found,
                          connection.Count("SELECT version FROM cotail_format"));
  if (found == 0)
    return absl::DataLossError(fmt::format("{} is damaged: it has no format version", store));
  if (std::cmp_greater(found, kFormatVersion)) {
    return absl::FailedPreconditionError(
        fmt::format("{} has format version {}, but this Cotail reads up to {}; use a newer Cotail",
                    store, found, kFormatVersion));
  }
  if (found < 2) {
    COTAIL_RETURN_IF_ERROR(RunAll(connection, kFormatTwo, bytes_type));
    COTAIL_RETURN_IF_ERROR(HoldRowsOfFits(connection));
  }
  if (found < 3) COTAIL_RETURN_IF_ERROR(RunAll(connection, kFormatThree, bytes_type));
  return static_cast<std::int64_t>(found);
}

Values Sealed(Values record, const Values& of_two, const Values& of_three) {
  record.emplace_back(HashAdded(of_three, HashAdded(of_two, Hash(record, 0))));
  record.insert(record.end(), of_two.begin(), of_two.end());
  record.insert(record.end(), of_three.begin(), of_three.end());
  return record;
}

bool IsSealed(std::span<const Value> record, std::size_t of_two, std::size_t of_three) {
  const std::size_t place = record.size() - of_three - of_two - 1;
  const std::uint64_t hash =
      HashAdded(record.subspan(place + 1, of_two), Hash(record.first(place), 0));
  return record[place].count() == HashAdded(record.last(of_three), hash);
}

absl::Status Insert(Connection& connection, std::string_view table, const Values& record,
                    std::string_view replace_on, const std::vector<std::string_view>& fields) {
  std::string sql = fmt::format("INSERT INTO {} VALUES ($1", table);
  for (std::size_t n = 2; n <= record.size(); ++n) sql += fmt::format(", ${}", n);
  sql += ")";
  if (!replace_on.empty()) {
    sql += fmt::format(" ON CONFLICT ({}) DO UPDATE SET checksum = excluded.checksum", replace_on);
    for (const std::string_view field : fields) sql += fmt::format(", {0} = excluded.{0}", field);
  }
  return connection.Run(sql, record);
}

}  // namespace cotail::server
