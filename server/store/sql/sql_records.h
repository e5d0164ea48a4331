// One session's records in a database: its blocks, labels, writers, fits and holds.
#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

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

absl::Status WriteBlock(Connection& connection, const std::string& uid, const StoredBlock& stored);

// The first row of the block that holds the first of `rows`.
absl::StatusOr<std::size_t> FindBlockStart(Connection& connection, const std::string& uid,
                                           const Extent& rows);

// A few megabytes of consecutive blocks: the one that starts where `rows` do, and later ones that
// start among them. DATA_LOSS if one is altered, and MissingRows if one is not there.
absl::StatusOr<std::vector<StoredBlock>> ReadBlockRun(Connection& connection,
                                                      const SessionInfo& session,
                                                      const Extent& rows);

// Whether there are blocks for all of `rows`. It reads none of their cells.
absl::StatusOr<bool> HasBlocks(Connection& connection, const std::string& uid, const Extent& rows);

// Store gives the contracts of these four.
absl::Status WriteFit(Connection& connection, const SessionInfo& session, const StoredFit& fit,
                      bool replace, Store::AdmitCount admit);
absl::StatusOr<StoredFit> ReadFit(Connection& connection, const SessionInfo& session,
                                  const std::string& name);
absl::StatusOr<std::vector<StoredFit>> ReadFitPage(Connection& connection,
                                                   const SessionInfo& session,
                                                   const std::string& after, std::size_t limit);
absl::Status RemoveFit(Connection& connection, const SessionInfo& session, const std::string& name);

// Holds say which rows saved fits and other replicas' readers need.
// A fit's replaces what the fit held before.
absl::Status HoldForFit(Connection& connection, const std::string& uid, const std::string& fit,
                        const Extent& rows);
absl::Status ReleaseFit(Connection& connection, const std::string& uid, const std::string& fit);

// Replaces what the replica held before, and removes the holds that were not renewed in time.
absl::Status HoldForReplica(Connection& connection, const std::string& replica,
                            const std::multimap<std::string, Extent>& holds, absl::Time now);

struct SessionHolds {
  std::vector<Extent> rows;
  // Whether some will end by themselves, as a reader's does.
  bool are_passing = false;
};

// A damaged record holds all rows of its session at every revision, and so the result is unset.
absl::StatusOr<std::optional<SessionHolds>> ReadHolds(Connection& connection,
                                                      const std::string& uid);

}  // namespace cotail::server
