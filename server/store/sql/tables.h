// The stored format, which docs/storage.md describes.
#pragma once

#include <cstdint>
#include <string_view>

#include "server/store/sql/database.h"

namespace cotail::server {

inline constexpr std::int64_t kFormatVersion = 1;

// Creates the tables, inside a transaction. `bytes_type` is the database's name for bytes.
absl::Status CreateTables(Connection& connection, std::string_view bytes_type);

// Refuses tables of another version. `store` names the store in messages.
absl::Status CheckFormat(Connection& connection, std::string_view store);

// Adds the checksum that ends every record.
Values Sealed(Values record);
bool IsSealed(const Values& record);

// Inserts a record, whose checksum is added here. Where `replace_on` names the
// table's key, `fields` lists the columns to overwrite in a record that has it.
absl::Status Insert(Connection& connection, std::string_view table, Values record,
                    std::string_view replace_on = {},
                    const std::vector<std::string_view>& fields = {});

}  // namespace cotail::server
