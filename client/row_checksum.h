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
  RowChecksum();

  void Add(const PackedRows& rows, std::size_t begin, std::size_t end);
  std::uint64_t value() const;

 private:
  using State = std::unique_ptr<XXH3_state_s, void (*)(XXH3_state_s*)>;
  static State NewState();

  State cells_;
  State labels_;
};

}  // namespace cotail::client
