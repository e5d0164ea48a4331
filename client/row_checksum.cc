#include "client/row_checksum.h"

#include <xxhash.h>

#include <new>
#include <string_view>

namespace cotail::client {

RowChecksum::RowChecksum() : cells_(NewState()), labels_(NewState()) {}

RowChecksum::State RowChecksum::NewState() {
  State state(XXH3_createState(), [](XXH3_state_t* done) { XXH3_freeState(done); });
  if (state == nullptr) throw std::bad_alloc();
  XXH3_64bits_reset(state.get());
  return state;
}

void RowChecksum::Add(const PackedRows& rows, std::size_t begin, std::size_t end) {
  const std::string_view cells = rows.Cells(begin, end);
  XXH3_64bits_update(cells_.get(), cells.data(), cells.size());
  for (std::size_t row = begin; row < end; ++row) {
    const std::string_view label = rows.Label(row);
    XXH3_64bits_update(labels_.get(), label.data(), label.size());
    XXH3_64bits_update(labels_.get(), "\xff", 1);  // Never part of UTF-8.
  }
}

std::uint64_t RowChecksum::value() const {
  return XXH3_64bits_digest(cells_.get()) ^ XXH3_64bits_digest(labels_.get());
}

}  // namespace cotail::client
