// The cells of the one table that a command reads into its own service. They are turned by columns
// as they arrive, so they are written once, and a column's memory can go when it is ranked.
#pragma once

#include <atomic>
#include <cstddef>
#include <optional>

#include "core/tiles.h"
#include "server/jobs/snapshot.h"

namespace cotail::server {

// For one call at a time, but for MemoryBytes.
class OwnTable {
 public:
  // With `only_ranks`, there will be one analysis, which reads no cell once it has the ranks.
  OwnTable(const Backend& backend, bool only_ranks) : backend_(backend), only_ranks_(only_ranks) {}

  // Keeps the cells, and leaves the store the labels. Each row must come once, and in order.
  absl::Status Take(AppendRequest& append);
  // Later cells go there too. It is tried only once.
  absl::Status MoveToScratch();
  std::size_t MemoryBytes() const { return memory_bytes_; }

  // The snapshot's cells, for a job that has that much memory, if it lies wholly in memory.
  absl::StatusOr<core::TableView> View(const Snapshot& snapshot,
                                       std::optional<std::size_t> job_bytes);

 private:
  std::size_t ChunkBytes(std::size_t most) const;

  const Backend& backend_;
  const bool only_ranks_;
  std::optional<core::Tiles> tiles_;
  std::atomic<std::size_t> memory_bytes_ = 0;
  std::optional<absl::Status> moved_;
  BlockRoom pages_;  // Lets the chunk that is being written stay resident.
};

}  // namespace cotail::server
