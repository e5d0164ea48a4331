#pragma once

#include <cstddef>

#include "client/packed_rows.h"

namespace cotail::client {

// Whether the one row of `stored` could be what was read of row `row` of `whole` while its line was
// still being written: some cells are missing, and at most one lacks its last digits.
bool IsCutFrom(const PackedRows& stored, const PackedRows& whole, std::size_t row);

}  // namespace cotail::client
