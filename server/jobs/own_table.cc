#include "server/jobs/own_table.h"

#include <algorithm>
#include <utility>

#include "server/resources/scratch.h"
#include "server/status/errors.h"

namespace cotail::server {
namespace {

// In memory a chunk is a few huge pages, and the last one takes them all. On a disk, runs are long.
constexpr std::size_t kHeapChunkBytes = std::size_t{8} << 20U;
constexpr std::size_t kDiskChunkBytes = std::size_t{256} << 20U;

core::Tiles EmptyTiles(std::size_t columns, std::size_t chunk_bytes, core::Scratch* scratch) {
  return {columns, chunk_bytes / (sizeof(double) * columns) + 1, SIZE_MAX, scratch};
}

}  // namespace

std::size_t OwnTable::ChunkBytes(std::size_t most) const {
  return std::min(most, backend_.limits.memory_bytes / 16);
}

absl::Status OwnTable::Take(AppendRequest& append) {
  const Block& block = *append.block;
  if (!tiles_) tiles_ = EmptyTiles(block.columns, ChunkBytes(kHeapChunkBytes), nullptr);
  if (append.position.offset != tiles_->rows() || block.columns != tiles_->columns()) {
    return absl::InternalError("rows are out of order, or have other columns");
  }
  tiles_->Add({{block.values}, block.columns});
  memory_bytes_ = tiles_->heap_bytes();
  append.block = std::make_shared<Block>(
      Block{.columns = block.columns, .labels = block.labels, .absent_rows = block.rows()});
  return absl::OkStatus();
}

absl::Status OwnTable::MoveToScratch() {
  if (moved_ || !tiles_) return moved_.value_or(absl::OkStatus());
  return moved_.emplace(CatchErrors([&] {
    const std::size_t chunk_bytes = ChunkBytes(kDiskChunkBytes);
    pages_ = backend_.scratch->Open("", {}, 2 * chunk_bytes);
    const core::TableView cells = tiles_->View();
    core::Tiles moved = EmptyTiles(cells.width, chunk_bytes, backend_.scratch->ForSessions().get());
    moved.Add(cells);
    tiles_ = std::move(moved);
    memory_bytes_ = 0;
    return absl::OkStatus();
  }));
}

absl::StatusOr<core::TableView> OwnTable::View(const Snapshot& snapshot,
                                               std::optional<std::size_t> job_bytes) {
  if (!tiles_) return absl::InternalError("the table's cells were given up");
  pages_.reset();
  // Where memory is scarce, ties or the order of times can make a job start again.
  const bool is_last =
      only_ranks_ && job_bytes && memory_bytes_ + *job_bytes < backend_.limits.memory_bytes / 4;
  core::TableView view = is_last ? tiles_->LastView() : tiles_->View();
  if (is_last) tiles_.reset();
  view.columns = snapshot.positions;
  const auto chunks = std::exchange(view.blocks, {});
  for (auto [row, end] : snapshot.runs) {
    for (; row < end; row += view.blocks.back().size()) {
      const auto rest = chunks[row / view.column_step].subspan(row % view.column_step);
      view.blocks.push_back(rest.first(std::min(rest.size(), end - row)));
    }
  }
  return view;
}

}  // namespace cotail::server
