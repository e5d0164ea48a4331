#include "server/store/sql/tables.h"

#include <fmt/core.h>
#include <xxhash.h>

#include <array>
#include <span>
#include <utility>

#include "api/status_macros.h"

namespace cotail::server {
namespace {

// {0} is the type for bytes and {1} that for numbers.
constexpr std::array kTables = {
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
};

std::int64_t Checksum(std::span<const Value> values) {
  std::uint64_t hash = 0;
  for (const Value& value : values) {
    const std::int64_t number = value.number();
    hash = value.is_number()
               ? XXH3_64bits_withSeed(&number, sizeof(number), hash)
               : XXH3_64bits_withSeed(value.bytes().data(), value.bytes().size(), hash);
  }
  return static_cast<std::int64_t>(hash);
}

}  // namespace

absl::Status CreateTables(Connection& connection, std::string_view bytes_type) {
  for (const char* table : kTables) {
    COTAIL_RETURN_IF_ERROR(connection.Run(fmt::format(
        fmt::runtime(table), fmt::format("{} NOT NULL", bytes_type), "BIGINT NOT NULL")));
  }
  return connection.Run("INSERT INTO cotail_format VALUES ($1)", {kFormatVersion});
}

absl::Status CheckFormat(Connection& connection, std::string_view store) {
  COTAIL_ASSIGN_OR_RETURN(const std::size_t version,
                          connection.Count("SELECT version FROM cotail_format"));
  if (version == kFormatVersion) return absl::OkStatus();
  if (version == 0)
    return absl::DataLossError(fmt::format("{} is damaged: it has no format version", store));
  return absl::FailedPreconditionError(
      fmt::format("{} has format version {}, but this Cotail reads up to {}; use a newer Cotail",
                  store, version, kFormatVersion));
}

Values Sealed(Values record) {
  record.emplace_back(Checksum(record));
  return record;
}

bool IsSealed(const Values& record) {
  return record.back().number() == Checksum(std::span(record).first(record.size() - 1));
}

absl::Status Insert(Connection& connection, std::string_view table, Values record,
                    std::string_view replace_on, const std::vector<std::string_view>& fields) {
  record = Sealed(std::move(record));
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
