// The stored format, which docs/storage.md describes.
#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <string_view>

#include "server/store/sql/database.h"

namespace cotail::server {

inline constexpr std::int64_t kFormatVersion = 3;
inline constexpr std::int64_t kNeverExpires = std::numeric_limits<std::int64_t>::max();

// Creates the tables of format 1, inside a transaction, for UpgradeTables to go on from.
// `bytes_type` is the database's name for bytes.
absl::Status CreateTables(Connection& connection, std::string_view bytes_type);

// Inside a transaction, brings older tables to this format, and refuses newer ones. `store` names
// the store in messages. Returns the format that it found.
absl::StatusOr<std::int64_t> UpgradeTables(Connection& connection, std::string_view bytes_type,
                                           std::string_view store);

// Adds a record's checksum, and after it the values that formats 2 and 3 added. The checksum
// covers those of a format unless all are 0 or empty, so an older record is sound as it stands.
Values Sealed(Values record, const Values& of_two = {}, const Values& of_three = {});
bool IsSealed(std::span<const Value> record, std::size_t of_two = 0, std::size_t of_three = 0);

// Inserts a sealed record. Where `replace_on` names the table's key, `fields` lists the columns to
// overwrite in a record that has it.
absl::Status Insert(Connection& connection, std::string_view table, const Values& record,
                    std::string_view replace_on = {},
                    const std::vector<std::string_view>& fields = {});

}  // namespace cotail::server
