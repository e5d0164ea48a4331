#include "server/store/memory_records.h"

#include <algorithm>

#include "server/store/holds.h"

namespace cotail::server {
namespace {

// A node in each of two maps.
constexpr std::size_t kLabelOverhead = 128;

std::size_t MemoryOf(const StoredBlock& stored) {
  return stored.block->is_off_heap ? 2 * kRecordOverhead : stored.block->bytes() + kRecordOverhead;
}

}  // namespace

absl::StatusOr<WriterPosition> MemoryRecords::ReadWriter(const std::string& writer) {
  return writers_.contains(writer) ? writers_.at(writer) : WriterPosition();
}

absl::Status MemoryRecords::WriteWriter(const std::string& writer, const WriterPosition& position) {
  const std::size_t bytes = writer.size() + kRecordOverhead;
  bytes_ -= writers_.erase(writer) * bytes;
  if (position.offset == 0) return absl::OkStatus();
  writers_[writer] = position;
  bytes_ += bytes;
  return absl::OkStatus();
}

absl::StatusOr<StoredBlock> MemoryRecords::ReadBlock(std::size_t row) {
  return blocks_.upper_bound(row)->second;
}

absl::Status MemoryRecords::AddBlock(const StoredBlock& block) {
  blocks_[block.end()] = block;
  bytes_ += MemoryOf(block);
  return absl::OkStatus();
}

absl::Status MemoryRecords::RetireBlock(std::size_t first_row, std::int64_t until) {
  const StoredBlock old = blocks_.extract(blocks_.upper_bound(first_row)).mapped();
  if (old.revision < until) {
    old_blocks_.emplace(until, old);
  } else {
    bytes_ -= MemoryOf(old);
  }
  return absl::OkStatus();
}

absl::StatusOr<std::size_t> MemoryRecords::MeasureBlocks(std::size_t begin, std::size_t end) {
  std::size_t bytes = 0;
  for (auto at = blocks_.upper_bound(begin); at != blocks_.end() && at->first <= end; ++at) {
    bytes += at->second.block->bytes();
  }
  return bytes;
}

absl::StatusOr<std::vector<std::optional<std::size_t>>> MemoryRecords::FindLabels(
    const std::vector<std::string_view>& labels) {
  std::vector<std::optional<std::size_t>> rows(labels.size());
  for (std::size_t n = 0; n < labels.size(); ++n) {
    const auto found = rows_by_label_.find(labels[n]);
    if (found != rows_by_label_.end()) rows[n] = found->second;
  }
  return rows;
}

absl::Status MemoryRecords::AddLabels(const std::vector<std::string_view>& labels,
                                      std::size_t first_row) {
  for (const std::string_view label : labels) {
    const auto [at, is_new] = rows_by_label_.emplace(label, first_row);
    if (is_new) bytes_ += label.size() + kLabelOverhead;
    labels_by_row_.erase(at->second);
    at->second = first_row;
    labels_by_row_[first_row++] = at;
  }
  return absl::OkStatus();
}

std::optional<std::vector<StoredBlock>> MemoryRecords::Read(const Extent& rows) const {
  std::map<std::size_t, const StoredBlock*> older;  // By end.
  for (auto at = old_blocks_.upper_bound(rows.revision); at != old_blocks_.end(); ++at) {
    if (at->second.revision <= rows.revision) older[at->second.end()] = &at->second;
  }
  std::vector<StoredBlock> blocks;
  for (std::size_t row = rows.begin; row < rows.end; row = blocks.back().end()) {
    const auto old = older.upper_bound(row);
    const auto current = blocks_.upper_bound(row);
    if (old != older.end() && old->second->first_row <= row) {
      blocks.push_back(*old->second);
    } else if (current != blocks_.end() && current->second.first_row <= row &&
               current->second.revision <= rows.revision) {
      blocks.push_back(current->second);
    } else {
      return std::nullopt;
    }
  }
  return blocks;
}

void MemoryRecords::MoveBlocks(const BlockRoom& room) {
  for (auto& [end, stored] : blocks_) {
    // One that a job is reading would stay in memory, uncounted.
    if (stored.block->is_off_heap || stored.block.use_count() > 1) continue;
    const std::size_t before = MemoryOf(stored);
    stored.block = std::make_shared<Block>(stored.block->CopyTo(room));
    bytes_ += MemoryOf(stored) - before;
  }
}

std::size_t MemoryRecords::Free(std::size_t first_row, const std::vector<Extent>& holds) {
  std::size_t freed = 0;
  for (const Extent& run : UnheldBelow(holds, first_row)) {
    for (auto at = blocks_.upper_bound(run.begin); at != blocks_.end() && at->first <= run.end;) {
      const auto block = at++;
      if (block->second.first_row < run.begin) continue;
      bytes_ -= MemoryOf(block->second);
      freed += block->second.block->bytes();
      blocks_.erase(block);
    }
  }
  std::erase_if(old_blocks_, [&](const auto& entry) {
    const auto& [until, old] = entry;
    if (IsHeld(holds, {old.first_row, old.end(), old.revision}, until)) return false;
    bytes_ -= MemoryOf(old);
    freed += old.block->bytes();
    return true;
  });
  for (auto at = labels_by_row_.begin(); at != labels_by_row_.end() && at->first < first_row;) {
    bytes_ -= at->second->first.size() + kLabelOverhead;
    rows_by_label_.erase(at->second);
    at = labels_by_row_.erase(at);
  }
  return freed;
}

}  // namespace cotail::server
