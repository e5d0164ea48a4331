// What one input may hold. docs/files.md states these.
#pragma once

#include <cstddef>

namespace cotail::table {

inline constexpr std::size_t kMostLineBytes = std::size_t{16} << 20U;
inline constexpr std::size_t kMostCellBytes = std::size_t{64} << 10U;
inline constexpr std::size_t kMostColumns = 100'000;
// Of a gzip stream, or of a workbook's sheet.
inline constexpr std::size_t kMostUnpackedBytes = std::size_t{64} << 30U;
// Of what is held whole: a workbook, its strings, a column-major array, a pivot or a side file.
inline constexpr std::size_t kMostHeldBytes = std::size_t{2} << 30U;

}  // namespace cotail::table
