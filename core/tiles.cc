#include "core/tiles.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>

namespace cotail::core {
namespace {

constexpr std::size_t kCellsInLine = 8;

// An odd number of cache lines, so that the columns do not compete for one set of the cache.
std::size_t ChunkRows(std::size_t columns, std::size_t most_rows, std::size_t chunk_bytes) {
  const std::size_t rows = std::max<std::size_t>(most_rows, 1);
  const std::size_t chunks =
      1 + sizeof(double) * columns * rows / std::max<std::size_t>(chunk_bytes, 1);
  return kCellsInLine * (((rows - 1) / (chunks * kCellsInLine) + 1) | 1U);
}

// Frees the whole pages among those cells.
void GiveBack(double* cells, std::size_t count) {
  static const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  void* first = cells;
  std::size_t bytes = sizeof(double) * count;
  if (std::align(page, page, first, bytes) != nullptr)
    madvise(first, bytes - bytes % page, MADV_DONTNEED);
}

}  // namespace

Tiles::Tiles(std::size_t columns, std::size_t most_rows, std::size_t chunk_bytes, Scratch* scratch)
    : columns_(columns),
      chunk_rows_(ChunkRows(columns, most_rows, chunk_bytes)),
      scratch_(scratch),
      chunks_(std::make_shared<std::vector<Buffer<double>>>()) {}

std::size_t Tiles::Bytes(std::size_t columns, std::size_t most_rows, std::size_t chunk_bytes) {
  const std::size_t rows = ChunkRows(columns, most_rows, chunk_bytes);
  return (most_rows + rows - 1) / rows * (sizeof(double) * columns * rows + kArrayAlignment);
}

// A few rows at a time, which stay in the cache while each column takes its lines from them.
void Tiles::Add(const TableView& rows) {
  constexpr std::size_t kRowsAtOnce = 4 * kCellsInLine;
  const std::size_t step = rows.row_step();
  for (std::span<const double> block : rows.blocks) {
    while (!block.empty()) {
      const std::size_t at = rows_ % chunk_rows_;
      if (at == 0) chunks_->push_back(AllocateBuffer<double>(chunk_rows_ * columns_, scratch_));
      const std::size_t count = std::min({block.size() / step, chunk_rows_ - at, kRowsAtOnce});
      for (std::size_t j = 0; j < columns_; ++j) {
        const double* from = block.data() + rows.offset(j);
        double* to = &chunks_->back()[j * chunk_rows_ + at];
        for (std::size_t i = 0; i < count; ++i) to[i] = from[i * step];
      }
      rows_ += count;
      block = block.subspan(count * step);
    }
  }
}

TableView Tiles::View() const {
  TableView view{.width = columns_, .owner = chunks_, .column_step = chunk_rows_};
  for (std::size_t first = 0; first < rows_; first += chunk_rows_) {
    view.blocks.emplace_back((*chunks_)[first / chunk_rows_].get(),
                             std::min(chunk_rows_, rows_ - first));
  }
  return view;
}

// Columns go in bands, since each call to the system holds up all threads. A band takes its free
// neighbours along, for the pages that it shares with them would keep whole huge pages in use.
TableView Tiles::LastView() const {
  constexpr std::size_t kBands = 32;
  const std::size_t band = (columns_ + kBands - 1) / kBands;
  const auto left = std::make_shared<std::array<std::atomic<std::size_t>, kBands>>();
  for (std::size_t j = 0; j < columns_; ++j) ++(*left)[j / band];
  TableView view = View();
  view.done_with = [tiles = *this, band, left](std::size_t position) {
    std::size_t first = position / band;
    std::size_t end = first + 1;
    if (--(*left)[first] > 0) return;
    if (first > 0 && (*left)[first - 1] == 0) --first;
    if (end < kBands && (*left)[end] == 0) ++end;
    const std::size_t count = std::min(end * band, tiles.columns_) - first * band;
    for (const Buffer<double>& chunk : *tiles.chunks_)
      GiveBack(&chunk[first * band * tiles.chunk_rows_], count * tiles.chunk_rows_);
  };
  return view;
}

}  // namespace cotail::core
