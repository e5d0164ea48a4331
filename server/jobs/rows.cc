#include "server/jobs/rows.h"

#include <absl/strings/str_join.h>

#include <algorithm>
#include <string>

#include "core/tiles.h"
#include "proto/api/status_macros.h"
#include "server/jobs/own_table.h"
#include "server/resources/scratch.h"

namespace cotail::server {
namespace {

// What the cache evicts at a time.
constexpr std::size_t kSegmentBytes = std::size_t{8} << 20U;
constexpr std::size_t kBlockOverheadBytes = 256;
constexpr double kSecondsPerLoadedByte = 2e-9;
// A database is read 4 MiB and one block at a time, and its library has a copy of that.
constexpr std::size_t kReadingBytes = std::size_t{10} << 20U;
// Labels beside tiles are packed in lots, since a feed may have left a block for each row.
constexpr std::size_t kLabelsALot = 1024;

std::size_t LabelBytes(const Snapshot& snapshot) {
  return snapshot.mean_row_bytes - sizeof(double) * snapshot.width;
}

// With just the analysed columns.
SharedBlock Analysed(const Snapshot& snapshot, const SharedBlock& block) {
  if (block->absent_rows > 0) return block;
  if (!snapshot.positions.empty())
    return std::make_shared<Block>(block->Columns(snapshot.positions));
  if (block->columns == snapshot.width) return block;
  return std::make_shared<Block>(BlockDraft(*block, snapshot.width).Finish());
}

// Passes on each block that has one of `rows`, with its first row, and reports how far it is.
absl::Status Read(const Snapshot& snapshot, Snapshot::Run rows, const core::Control& control,
                  absl::FunctionRef<void(std::size_t first_row, SharedBlock block)> take) {
  const std::size_t total = snapshot.end - snapshot.begin;
  control.Report("loading", 0, total);
  return snapshot.store->ReadBlocks(
      snapshot.session, {rows.begin, rows.end, snapshot.revision},
      [&](std::size_t first_row, SharedBlock block) {
        const std::size_t end = std::min(first_row + block->rows(), snapshot.end);
        take(first_row, std::move(block));
        control.Report("loading", end - snapshot.begin, total);
        return control.cancelled() ? absl::CancelledError() : absl::OkStatus();
      });
}

}  // namespace

Rows::Rows(const Backend& backend, const Snapshot& snapshot)
    : are_shared_(snapshot.store->MemoryBytes() > 0 && !snapshot.has_added_columns &&
                  (snapshot.is_inline || backend.scratch->session_bytes() == 0)),
      own_table_(snapshot.is_inline ? nullptr : backend.own_table.get()) {}

CacheKey Rows::KeyOf(const Snapshot& snapshot, Snapshot::Run some) const {
  return snapshot.KeyOf(CacheKind::kRows, some,
                        are_shared_        ? "shared"
                        : has_all_columns_ ? ""
                                           : absl::StrJoin(snapshot.positions, ","));
}

void Rows::FindCached(const Snapshot& snapshot, std::size_t spare_bytes) {
  const auto find = [&](bool all_columns) {
    has_all_columns_ = all_columns;
    segments_.clear();
    for (const SessionCache::Item& item :
         snapshot.cached->FindOverlapping(KeyOf(snapshot, {snapshot.begin, snapshot.end}))) {
      Add(std::static_pointer_cast<const Segment>(item));
    }
  };
  find((snapshot.end - snapshot.begin) * snapshot.mean_row_bytes <= spare_bytes);
  if (has_all_columns_ && !Gaps(snapshot).empty()) find(false);
}

// Takes segments in order of their beginnings.
void Rows::Add(std::shared_ptr<const Segment> segment) {
  if (segments_.empty() || segment->end > segments_.back()->end) {
    segments_.push_back(std::move(segment));
  }
}

std::vector<std::pair<std::size_t, std::size_t>> Rows::Gaps(const Snapshot& snapshot) const {
  std::vector<std::pair<std::size_t, std::size_t>> gaps;
  std::size_t row = snapshot.begin;
  for (const auto& segment : segments_) {
    if (segment->begin > row) gaps.emplace_back(row, segment->begin);
    row = segment->end;
  }
  if (row < snapshot.end) gaps.emplace_back(row, snapshot.end);
  return gaps;
}

Cost Rows::CostOfRest(const Snapshot& snapshot) const {
  if (are_shared_) return {};
  std::size_t rows = 0;
  for (const auto& [begin, end] : Gaps(snapshot)) rows += end - begin;
  return {rows * (sizeof(double) * snapshot.names.size() + LabelBytes(snapshot))};
}

Cost Rows::CostOfTiles(const Snapshot& snapshot, std::size_t chunk_bytes) const {
  const std::size_t rows = snapshot.end - snapshot.begin;
  const std::size_t moved =
      core::Tiles::Bytes(snapshot.names.size(), own_table_ != nullptr ? 0 : snapshot.rows(),
                         chunk_bytes) +
      rows * (LabelBytes(snapshot) + sizeof(std::uint32_t));
  return {moved + (rows / kLabelsALot + 1) * kBlockOverheadBytes, 0, moved};
}

Cost Rows::CostOfReading(const Snapshot& snapshot) const {
  std::size_t bytes = 0;
  for (const auto& [begin, end] : Gaps(snapshot)) bytes += (end - begin) * snapshot.mean_row_bytes;
  return {snapshot.store->IsDurable() ? std::min(bytes, kReadingBytes) : 0,
          are_shared_ ? 0 : kSecondsPerLoadedByte * bytes};
}

absl::Status Rows::LoadRest(Backend& backend, const Snapshot& snapshot, Reservation& memory,
                            const core::Control& control) {
  const auto gaps = Gaps(snapshot);
  backend.metrics.RecordLookup(CacheKind::kRows, gaps.empty());
  auto all = std::exchange(segments_, {});
  Segment open;
  std::size_t bytes = 0;
  for (const auto& gap : gaps) {
    const auto take = [&](std::size_t first_row, SharedBlock block) {
      if (!are_shared_) block = Analysed(snapshot, block);
      // Columns are ranked a few at a time, which would read a file of rows again and again.
      if (block->is_off_heap && own_table_ == nullptr) {
        block = std::make_shared<Block>(Block::Copy(block->columns, block->cells(), block->labels));
      }
      if (open.blocks.empty()) open.begin = first_row;
      open.end = first_row + block->rows();
      bytes += are_shared_ ? sizeof(open.blocks[0]) : block->bytes() + kBlockOverheadBytes;
      open.blocks.emplace_back(first_row, std::move(block));
      if (bytes >= kSegmentBytes || open.end >= gap.second) {
        const CacheKey key = KeyOf(snapshot, {open.begin, open.end});
        all.push_back(std::static_pointer_cast<const Segment>(
            snapshot.cached->Insert(key, std::make_shared<Segment>(std::exchange(open, {})),
                                    memory.SplitForCache(std::exchange(bytes, 0)))));
      }
    };
    COTAIL_RETURN_IF_ERROR(Read(snapshot, {gap.first, gap.second}, control, take));
  }
  std::ranges::sort(all, {}, [](const auto& segment) { return segment->begin; });
  for (auto& segment : all) Add(std::move(segment));
  return EndLoading(snapshot, memory.bytes());
}

absl::Status Rows::LoadTiles(const Snapshot& snapshot, std::size_t chunk_bytes,
                             const BlockRoom& scratch, const core::Control& control) {
  core::Tiles tiles(snapshot.names.size(), snapshot.rows(), chunk_bytes, scratch.get());
  Segment all{snapshot.begin, snapshot.begin};
  std::vector<std::string> labels;
  auto run = snapshot.runs.begin();
  const auto take = [&](std::size_t first_row, const SharedBlock& whole) {
    const SharedBlock block = Analysed(snapshot, whole);
    const std::size_t width = block->columns;
    const std::size_t end = std::min(first_row + block->rows(), snapshot.end);
    for (; own_table_ == nullptr && run != snapshot.runs.end() && run->begin < end; ++run) {
      const std::size_t from = std::max(run->begin, first_row);
      const std::size_t count = std::min(run->end, end) - from;
      tiles.Add({{block->values.subspan((from - first_row) * width, count * width)}, width});
      if (run->end > end) break;
    }
    while (all.end < end) {
      labels.emplace_back(block->label(all.end++ - first_row));
      if (labels.size() < kLabelsALot && all.end < snapshot.end) continue;
      const Block lot{.columns = width,
                      .labels = PackedStrings::Of(labels).CopyTo(scratch),
                      .absent_rows = labels.size()};
      all.blocks.emplace_back(all.end - labels.size(), std::make_shared<Block>(lot));
      labels.clear();
    }
  };
  COTAIL_RETURN_IF_ERROR(Read(snapshot, {snapshot.begin, snapshot.end}, control, take));
  tiles_ = tiles.View();
  segments_ = {std::make_shared<Segment>(std::move(all))};
  return EndLoading(snapshot, std::nullopt);
}

absl::Status Rows::EndLoading(const Snapshot& snapshot, std::optional<std::size_t> job_bytes) {
  if (own_table_ != nullptr) {
    COTAIL_ASSIGN_OR_RETURN(tiles_, own_table_->View(snapshot, job_bytes));
  }
  return Gaps(snapshot).empty() ? absl::OkStatus() : absl::InternalError("the store left out rows");
}

core::TableView Rows::View(const Snapshot& snapshot, const core::RowTimes& times,
                           std::span<const std::size_t> numbers) const {
  core::TableView view = tiles_.value_or(core::TableView{.width = snapshot.names.size()});
  view.names = snapshot.names;
  view.first_row = snapshot.begin;
  view.times = times.seconds;
  view.label = [this](std::size_t number) { return label(number); };
  view.row_numbers = numbers;
  view.clock = times.clock;
  if (tiles_) return view;
  if (are_shared_ || has_all_columns_) {
    view.width = snapshot.width;
    view.columns = snapshot.positions;
  }
  ForEachPiece(snapshot, [&](const Block& block, std::size_t begin, std::size_t end) {
    view.blocks.push_back(block.values.subspan(begin * view.width, (end - begin) * view.width));
  });
  return view;
}

core::RowTimes Rows::Times(const Snapshot& snapshot) const {
  const auto visit = [&](const auto& take) {
    ForEachPiece(snapshot, [&](const Block& block, std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) take(block.label(i));
    });
  };
  return core::ReadRowTimes(visit, snapshot.rows(), snapshot.begin,
                            [this](std::size_t number) { return label(number); });
}

void Rows::ForEachPiece(const Snapshot& snapshot, TakePiece take) const {
  for (const Snapshot::Run& run : snapshot.runs) {
    for (std::size_t row = run.begin; row < run.end;) {
      const auto& [first_row, block] = BlockWith(row);
      const std::size_t end = std::min(first_row + block->rows(), run.end);
      take(*block, row - first_row, end - first_row);
      row = end;
    }
  }
}

const std::pair<std::size_t, SharedBlock>& Rows::BlockWith(std::size_t row) const {
  const Segment& segment =
      **std::ranges::upper_bound(segments_, row, {}, [](const auto& held) { return held->end; });
  return *std::prev(std::ranges::upper_bound(segment.blocks, row, {},
                                             [](const auto& held) { return held.first; }));
}

std::string_view Rows::label(std::size_t row) const {
  const auto& [first_row, block] = BlockWith(row);
  return block->label(row - first_row);
}

}  // namespace cotail::server
