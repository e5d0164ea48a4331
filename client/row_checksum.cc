#include "client/row_checksum.h"

#include <xxhash.h>
#include <zlib.h>

#include <new>
#include <string_view>

namespace cotail::client {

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

}  // namespace cotail::client
