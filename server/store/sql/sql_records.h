// One session's records in a database.
#pragma once

#include "server/store/records.h"
#include "server/store/sql/database.h"

namespace cotail::server {

// All but ReadWriter need a transaction that has locked the session.
class SqlRecords final : public Records {
 public:
  SqlRecords(Connection& connection, const SessionInfo& session)
      : connection_(connection), session_(session) {}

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

 private:
  Connection& connection_;
  const SessionInfo& session_;
};

}  // namespace cotail::server
