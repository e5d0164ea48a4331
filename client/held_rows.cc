#include "client/held_rows.h"

#include <xxhash.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstring>
#include <new>
#include <string>
#include <string_view>

namespace cotail::client {
namespace {

// Without sign, point, exponent and the zeros that end them. `precision` is to_chars's, if any.
template <typename... Precision>
std::string SignificantDigits(double value, Precision... precision) {
  std::array<char, 40> text;
  char* const end = std::to_chars(text.begin(), text.end(), std::abs(value),
                                  std::chars_format::scientific, precision...)
                        .ptr;
  std::string digits(text.data(), std::find(text.data(), end, 'e'));
  std::erase(digits, '.');
  return digits.substr(0, digits.find_last_not_of('0') + 1);
}

bool IsStartOf(double cut, double whole) {
  // A double does not keep the digits beyond these as they were written.
  constexpr double kLostDigits = 1e-14;
  // NumPy writes this many, so 0.3 appears as 2.999999999999999889e-01.
  constexpr int kMostDecimals = 18;
  if (std::isnan(whole)) return false;
  if (cut == 0) return std::abs(whole) < 1;
  if (std::signbit(cut) != std::signbit(whole)) return false;
  const std::string digits = SignificantDigits(cut).substr(0, 14);
  return std::abs(cut - whole) <= kLostDigits * std::abs(whole) ||
         SignificantDigits(whole).starts_with(digits) ||
         SignificantDigits(whole, kMostDecimals).starts_with(digits);
}

double CellAt(std::string_view cells, std::size_t offset) {
  double cell = 0;
  std::memcpy(&cell, &cells[offset], sizeof(cell));
  return cell;
}

}  // namespace

RowChecksum::RowChecksum(const v1::GetWriterResponse& held, std::size_t columns)
    : cells_(NewState()),
      labels_(NewState()),
      row_bytes_(columns * sizeof(double)),
      held_sum_(held.writer_checksum()),
      held_rows_(held.writer_offset()) {}

RowChecksum::RowChecksum(const RowChecksum& other)
    : cells_(NewState()),
      labels_(NewState()),
      row_bytes_(other.row_bytes_),
      held_sum_(other.held_sum_),
      held_rows_(other.held_rows_),
      rows_(other.rows_),
      crc_(other.crc_) {
  XXH3_copyState(cells_.get(), other.cells_.get());
  XXH3_copyState(labels_.get(), other.labels_.get());
}

RowChecksum::State RowChecksum::NewState() {
  State state(XXH3_createState(), [](XXH3_state_t* done) { XXH3_freeState(done); });
  if (state == nullptr) throw std::bad_alloc();
  XXH3_64bits_reset(state.get());
  return state;
}

void RowChecksum::Add(const PackedRows& rows, std::size_t begin, std::size_t end) {
  const std::string_view cells = rows.Cells(begin, end);
  const bool all_count = cells.size() == (end - begin) * row_bytes_;
  if (all_count) XXH3_64bits_update(cells_.get(), cells.data(), cells.size());
  for (std::size_t row = begin; row < end; ++row) {
    const std::string_view own = rows.Cells(row, row + 1).substr(0, row_bytes_);
    if (!all_count) XXH3_64bits_update(cells_.get(), own.data(), own.size());
    const std::string_view label = rows.Label(row);
    XXH3_64bits_update(labels_.get(), label.data(), label.size());
    XXH3_64bits_update(labels_.get(), "\xff", 1);  // Never part of UTF-8.
    if (rows_ >= held_sum_ >> 32U && rows_ < held_rows_) {
      crc_ = crc32_z(crc_, reinterpret_cast<const Bytef*>(own.data()), own.size());
    }
    ++rows_;
  }
}

std::uint64_t RowChecksum::value() const {
  return XXH3_64bits_digest(cells_.get()) ^ XXH3_64bits_digest(labels_.get());
}

bool RowChecksum::MatchesHeld() const {
  return held_sum_ == value() ||
         (held_sum_ >> 32U < held_rows_ && static_cast<std::uint32_t>(held_sum_) == crc_);
}

bool IsCutFrom(const PackedRows& stored, const PackedRows& whole, std::size_t row) {
  if (!whole.Label(row).starts_with(stored.Label(0))) return false;
  std::size_t shortened = whole.Label(row) == stored.Label(0) ? 0 : 1;
  std::size_t absent = 0;
  const std::string_view cells = whole.Cells(row, row + 1);
  for (std::size_t offset = 0; offset < cells.size(); offset += sizeof(double)) {
    const double then = CellAt(stored.Cells(0, 1), offset);
    const double now = CellAt(cells, offset);
    if (std::isnan(then)) {
      absent += std::isnan(now) ? 0 : 1;
    } else if (then != now) {
      if (!IsStartOf(then, now)) return false;
      ++shortened;
    }
  }
  return shortened <= 1 && shortened + absent > 0;
}

}  // namespace cotail::client
