#include "server/jobs/rows.h"

#include <algorithm>

#include "proto/api/status_macros.h"

namespace cotail::server {
namespace {

// What the cache evicts at a time.
constexpr std::size_t kSegmentBytes = std::size_t{8} << 20U;
constexpr std::size_t kBlockOverheadBytes = 256;
constexpr double kSecondsPerLoadedByte = 2e-9;

// Such a store hands out its own blocks, which the budget counts already. Widening copies them.
bool AreInMemory(const Snapshot& snapshot) {
  return snapshot.store->MemoryBytes() > 0 && !snapshot.has_added_columns;
}

}  // namespace

Rows Rows::Cached(const Snapshot& snapshot) {
  Rows rows;
  for (const SessionCache::Item& item : snapshot.cached->FindOverlapping(
           snapshot.KeyOf(CacheKind::kRows, {snapshot.begin, snapshot.end}))) {
    rows.Add(std::static_pointer_cast<const Segment>(item));
  }
  return rows;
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
  if (AreInMemory(snapshot)) return {};
  std::size_t bytes = 0;
  for (const auto& [begin, end] : Gaps(snapshot)) bytes += (end - begin) * snapshot.mean_row_bytes;
  return {bytes, kSecondsPerLoadedByte * bytes};
}

absl::Status Rows::LoadRest(Backend& backend, const Snapshot& snapshot, Reservation& memory,
                            const core::Control& control) {
  const auto gaps = Gaps(snapshot);
  backend.metrics.RecordLookup(CacheKind::kRows, gaps.empty());
  const bool in_memory = AreInMemory(snapshot);
  auto all = std::exchange(segments_, {});
  Segment open;
  std::size_t bytes = 0;
  for (const auto& gap : gaps) {
    const auto take = [&](std::size_t first_row, SharedBlock block) {
      if (block->columns < snapshot.width) {
        block = std::make_shared<Block>(BlockDraft(*block, snapshot.width).Finish());
      }
      if (open.blocks.empty()) open.begin = first_row;
      open.end = first_row + block->rows();
      bytes += in_memory ? sizeof(open.blocks[0]) : block->bytes() + kBlockOverheadBytes;
      open.blocks.emplace_back(first_row, std::move(block));
      control.Report("loading", std::min(open.end, snapshot.end) - snapshot.begin,
                     snapshot.end - snapshot.begin);
      if (bytes >= kSegmentBytes || open.end >= gap.second) {
        const CacheKey key = snapshot.KeyOf(CacheKind::kRows, {open.begin, open.end});
        all.push_back(std::static_pointer_cast<const Segment>(
            snapshot.cached->Insert(key, std::make_shared<Segment>(std::exchange(open, {})),
                                    memory.SplitForCache(std::exchange(bytes, 0)))));
      }
      return control.cancelled() ? absl::CancelledError() : absl::OkStatus();
    };
    control.Report("loading", 0, snapshot.end - snapshot.begin);
    COTAIL_RETURN_IF_ERROR(snapshot.store->ReadBlocks(
        snapshot.session, {gap.first, gap.second, snapshot.revision}, take));
  }
  std::ranges::sort(all, {}, [](const auto& segment) { return segment->begin; });
  for (auto& segment : all) Add(std::move(segment));
  return Gaps(snapshot).empty() ? absl::OkStatus() : absl::InternalError("the store left out rows");
}

core::TableView Rows::View(const Snapshot& snapshot, const core::RowTimes& times,
                           std::span<const std::size_t> numbers) const {
  core::TableView view{.width = snapshot.width,
                       .columns = snapshot.positions,
                       .names = snapshot.names,
                       .first_row = snapshot.begin,
                       .times = times.seconds,
                       .label = [this](std::size_t number) { return label(number); },
                       .row_numbers = numbers,
                       .clock = times.clock};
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
