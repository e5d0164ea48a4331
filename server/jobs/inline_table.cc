#include "server/jobs/inline_table.h"

#include "proto/api/status_macros.h"
#include "server/status/errors.h"
#include "server/wire/batch.h"
#include "server/wire/names.h"

namespace cotail::server {

absl::StatusOr<SessionInfo> OpenInlineTable(Backend& backend, const Call& call,
                                            const v1::Snapshot& wanted, Snapshot& snapshot) {
  if (!wanted.session().empty() || !wanted.session_uid().empty()) {
    return Invalid("snapshot.table", "set", "unset where a session is named");
  }
  const v1::Table& table = wanted.table();
  const std::vector<std::string> columns(table.columns().begin(), table.columns().end());
  COTAIL_RETURN_IF_ERROR(CheckColumnNames(columns, backend.limits));
  COTAIL_ASSIGN_OR_RETURN(const std::span<const double> cells,
                          ReadCells(table.batch(), columns, 0, backend.limits));
  if (cells.empty()) return Invalid("snapshot.table.batch", "empty", "a row or more");
  // The cells stay where they are: the request outlasts the snapshot.
  const AppendRequest rows{std::make_shared<Block>(
      Block{columns.size(), cells, nullptr, PackedStrings::Of(table.batch().labels())})};
  COTAIL_ASSIGN_OR_RETURN(
      Reservation memory,
      backend.ReserveForRequest(call.tenant(),
                                table.SpaceUsedLong() + rows.block->labels.bytes().size()));
  snapshot.kept_alive.push_back(std::make_shared<Reservation>(std::move(memory)));

  snapshot.is_inline = true;
  snapshot.store = OpenMemoryStore();
  snapshot.cached = std::make_shared<SessionCache>();
  snapshot.session.name = "table";
  const auto admit = [](auto...) { return absl::OkStatus(); };
  COTAIL_RETURN_IF_ERROR(
      snapshot.store->CreateSession("", snapshot.session.name, columns, {}, admit).status());
  COTAIL_RETURN_IF_ERROR(snapshot.store->AppendAll(snapshot.session, {&rows, 1}, admit).status);
  return snapshot.store->GetSession(snapshot.session);
}

}  // namespace cotail::server
