// What a change reads and writes of one session, in any store.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/store/store.h"

namespace cotail::server {

struct StoredBlock {
  std::size_t first_row = 0;
  // The session's revision from which it stands. 0 for a block as it was appended.
  std::int64_t revision = 0;
  SharedBlock block;

  std::size_t end() const { return first_row + block->rows(); }
};

// The session is locked, and a failure undoes the whole change.
class Records {
 public:
  virtual ~Records() = default;

  virtual absl::StatusOr<WriterPosition> ReadWriter(const std::string& writer) = 0;
  // A writer at 0 has no record.
  virtual absl::Status WriteWriter(const std::string& writer, const WriterPosition& position) = 0;

  // The current block that has `row`.
  virtual absl::StatusOr<StoredBlock> ReadBlock(std::size_t row) = 0;
  virtual absl::Status AddBlock(const StoredBlock& block) = 0;
  // The current block that starts at `first_row` becomes an old one, which only readers of a
  // revision below `until` see. One of that very revision has had no reader, and just goes.
  virtual absl::Status RetireBlock(std::size_t first_row, std::int64_t until) = 0;
  // The bytes of the current blocks whose last row is from `begin` up to `end`.
  virtual absl::StatusOr<std::size_t> MeasureBlocks(std::size_t begin, std::size_t end) = 0;

  // For a session by label: the row that each was last given to, which may have been trimmed.
  virtual absl::StatusOr<std::vector<std::optional<std::size_t>>> FindLabels(
      const std::vector<std::string_view>& labels) = 0;
  // Gives distinct labels to the rows from `first_row` on.
  virtual absl::Status AddLabels(const std::vector<std::string_view>& labels,
                                 std::size_t first_row) = 0;
};

}  // namespace cotail::server
