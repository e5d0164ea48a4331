// Whether a source's rows are those that a session holds from it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "client/packed_rows.h"

struct XXH3_state_s;

namespace cotail::client {

// A running XXH3 sum of cells and labels that does not depend on how the rows were batched.
// Sessions keep these sums, so the formula must not change.
class RowChecksum {
 public:
  // `held` is where the writer stands in the session. Only a row's first `columns` count, which
  // are those that the session began with, so that a sum outlasts the adding of others.
  RowChecksum(const v1::GetWriterResponse& held, std::size_t columns);
  RowChecksum(const RowChecksum& other);
  RowChecksum& operator=(const RowChecksum&) = delete;

  void Add(const PackedRows& rows, std::size_t begin, std::size_t end);
  std::uint64_t value() const;
  // Whether the rows so far have the held sum, in this form or the Python client's: the row at
  // which its upload began in the high half, and the CRC-32 of the cells since in the low.
  bool MatchesHeld() const;

 private:
  using State = std::unique_ptr<XXH3_state_s, void (*)(XXH3_state_s*)>;
  static State NewState();

  State cells_;
  State labels_;
  std::size_t row_bytes_;
  std::uint64_t held_sum_;
  std::uint64_t held_rows_;
  std::uint64_t rows_ = 0;
  std::uint32_t crc_ = 0;
};

// Whether the one row of `stored` could be what was read of row `row` of `whole` while its line was
// still being written: some cells are missing, and at most one lacks its last digits.
bool IsCutFrom(const PackedRows& stored, const PackedRows& whole, std::size_t row);

}  // namespace cotail::client
