// One session's rows, labels and writers in memory.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "server/store/records.h"

namespace cotail::server {

// About what the bookkeeping of a block, writer or fit takes.
inline constexpr std::size_t kRecordOverhead = 256;

// No function fails.
class MemoryRecords final : public Records {
 public:
  absl::StatusOr<WriterPosition> ReadWriter(const std::string& writer) override;
  absl::Status WriteWriter(const std::string& writer, const WriterPosition& position) override;
  absl::StatusOr<StoredBlock> ReadBlock(std::size_t row) override;
  absl::Status AddBlock(const StoredBlock& block) override;
  absl::Status RetireBlock(std::size_t first_row, std::int64_t until) override;
  absl::StatusOr<std::size_t> MeasureBlocks(std::size_t begin, std::size_t end) override;
  absl::StatusOr<std::vector<std::optional<std::size_t>>> FindLabels(
      const std::vector<std::string_view>& labels) override;
  absl::Status AddLabels(const std::vector<std::string_view>& labels,
                         std::size_t first_row) override;

  // The blocks of those rows, in order. Unset if one is gone.
  std::optional<std::vector<StoredBlock>> Read(const Extent& rows) const;
  // As in Store.
  void MoveBlocks(const BlockRoom& room);
  // Frees the old blocks, and all below `first_row`, but for what `holds` need. Returns their
  // bytes.
  std::size_t Free(std::size_t first_row, const std::vector<Extent>& holds);

  std::size_t bytes() const { return bytes_; }

 private:
  using Labels = std::map<std::string, std::size_t, std::less<>>;

  std::map<std::size_t, StoredBlock> blocks_;            // By end.
  std::multimap<std::int64_t, StoredBlock> old_blocks_;  // By the revision that ended them.
  Labels rows_by_label_;
  std::map<std::size_t, Labels::const_iterator> labels_by_row_;
  std::map<std::string, WriterPosition> writers_;
  std::size_t bytes_ = 0;
};

}  // namespace cotail::server
