#include "server/store/sql/appends.h"

#include <map>

#include "api/status_macros.h"
#include "server/store/rules.h"
#include "server/store/sql/block_records.h"
#include "server/store/sql/catalog.h"
#include "server/store/sql/tables.h"

namespace cotail::server {

absl::StatusOr<WriterPosition> ReadWriter(Connection& connection, const SessionInfo& session,
                                          const std::string& writer) {
  WriterPosition position;
  if (writer.empty()) return position;
  COTAIL_RETURN_IF_ERROR(connection.Query(
      "SELECT * FROM cotail_writers WHERE uid = $1 AND writer = $2", {session.uid, writer},
      [&](const Values& row) {
        position = {row[2].count(), row[3].count()};
        return IsSealed(row) ? absl::OkStatus()
                             : DamagedSession(session.name, "a writer's record fails its checksum");
      }));
  return position;
}

absl::StatusOr<AppendOutcome> WriteAppends(Connection& connection, const std::string& tenant,
                                           SessionInfo& session,
                                           std::span<const AppendRequest> requests, absl::Time now,
                                           Store::AdmitSize admit) {
  AppendOutcome outcome;
  std::map<std::string, WriterPosition> moved;
  for (const AppendRequest& request : requests) {
    const auto known = moved.find(request.writer);
    COTAIL_ASSIGN_OR_RETURN(
        const WriterPosition position,
        known != moved.end() ? known->second : ReadWriter(connection, session, request.writer));
    const std::size_t first_row = session.rows;
    const auto receipt = PlanAppend(request, position.offset, now, admit, session);
    outcome.status = receipt.status();
    if (!receipt.ok()) break;
    outcome.receipts.push_back(*receipt);
    if (!receipt->stored) continue;
    COTAIL_RETURN_IF_ERROR(WriteBlock(connection, session.uid, first_row, *receipt->stored));
    moved[request.writer] = {receipt->writer_offset, request.position.checksum};
  }
  if (moved.empty()) return outcome;
  COTAIL_RETURN_IF_ERROR(WriteSession(connection, tenant, session));
  moved.erase("");
  for (const auto& [writer, position] : moved) {
    COTAIL_RETURN_IF_ERROR(
        Insert(connection, "cotail_writers",
               {session.uid, writer, position.offset, static_cast<std::int64_t>(position.checksum)},
               "uid, writer", {"next_offset", "writer_checksum"}));
  }
  return outcome;
}

}  // namespace cotail::server
