// The records of a session's saved fits.
#include <fmt/core.h>

#include "proto/api/status_macros.h"
#include "server/store/rules.h"
#include "server/store/sql/sql_records.h"
#include "server/store/sql/tables.h"

namespace cotail::server {
namespace {

absl::StatusOr<std::size_t> CountNamedFits(Connection& connection, const SessionInfo& session,
                                           const std::string& name) {
  return connection.Count("SELECT count(*) FROM cotail_fits WHERE uid = $1 AND name = $2",
                          {session.uid, name});
}

}  // namespace

absl::Status WriteFit(Connection& connection, const SessionInfo& session, const StoredFit& fit,
                      bool replace, Store::AdmitCount admit) {
  COTAIL_ASSIGN_OR_RETURN(const std::size_t taken, CountNamedFits(connection, session, fit.name));
  if (taken > 0 && !replace) return FitExists(session.name, fit.name);
  if (taken == 0) {
    COTAIL_ASSIGN_OR_RETURN(
        const std::size_t count,
        connection.Count("SELECT count(*) FROM cotail_fits WHERE uid = $1", {session.uid}));
    COTAIL_RETURN_IF_ERROR(admit(count + 1));
  }
  if (!session.StillHas(fit.rows)) {
    COTAIL_ASSIGN_OR_RETURN(const bool kept, HasBlocks(connection, session.uid, fit.rows));
    if (!kept) return RowsAreGone(session.name);
  }
  COTAIL_RETURN_IF_ERROR(HoldForFit(connection, session.uid, fit.name, fit.rows));
  Values record = Sealed({session.uid, fit.name, fit.summary});
  record.emplace_back(fit.body);
  return Insert(connection, "cotail_fits", Sealed(record), "uid, name",
                {"summary", "summary_checksum", "body"});
}

absl::StatusOr<StoredFit> ReadFit(Connection& connection, const SessionInfo& session,
                                  const std::string& name) {
  absl::StatusOr<StoredFit> fit = NoSuchFit(session.name, name);
  COTAIL_RETURN_IF_ERROR(connection.Query("SELECT * FROM cotail_fits WHERE uid = $1 AND name = $2",
                                          {session.uid, name}, [&](const Values& row) {
                                            if (!IsSealed(row)) {
                                              return absl::DataLossError(fmt::format(
                                                  "fit {} of session {} is damaged; save it again",
                                                  Quoted(name), Quoted(session.name)));
                                            }
                                            fit = StoredFit{name, row[2].text(), row[4].text()};
                                            return absl::OkStatus();
                                          }));
  return fit;
}

absl::StatusOr<std::vector<StoredFit>> ReadFitPage(Connection& connection,
                                                   const SessionInfo& session,
                                                   const std::string& after, std::size_t limit) {
  std::vector<StoredFit> page;
  COTAIL_RETURN_IF_ERROR(connection.Query(
      "SELECT uid, name, summary, summary_checksum FROM cotail_fits WHERE uid = $1 AND name > $2 "
      "ORDER BY name LIMIT $3",
      {session.uid, after, limit}, [&](const Values& row) {
        page.push_back({row[1].text(), IsSealed(row) ? row[2].text() : ""});
        return absl::OkStatus();
      }));
  return page;
}

absl::Status RemoveFit(Connection& connection, const SessionInfo& session,
                       const std::string& name) {
  COTAIL_ASSIGN_OR_RETURN(const std::size_t taken, CountNamedFits(connection, session, name));
  if (taken == 0) return NoSuchFit(session.name, name);
  COTAIL_RETURN_IF_ERROR(ReleaseFit(connection, session.uid, name));
  return connection.Run("DELETE FROM cotail_fits WHERE uid = $1 AND name = $2",
                        {session.uid, name});
}

}  // namespace cotail::server
