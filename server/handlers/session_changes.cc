// Changes to a session other than appends.
#include <fmt/core.h>

#include "proto/api/status_macros.h"
#include "server/handlers/methods.h"
#include "server/handlers/sessions.h"
#include "server/jobs/times.h"
#include "server/status/errors.h"
#include "server/wire/names.h"
#include "server/wire/options.h"

namespace cotail::server::handlers {
namespace {

template <typename Reply>
absl::StatusOr<Reply> ApplyUpdate(Backend& backend, const SessionKey& key,
                                  const SessionUpdate& update) {
  const auto admit = [&](const std::vector<std::string>& columns) {
    return CheckColumnNames(columns, backend.limits);
  };
  COTAIL_ASSIGN_OR_RETURN(const UpdatedSession updated,
                          backend.store->UpdateSession(key, update, admit));
  if (updated.trimmed_rows > 0) backend.cache.Drop(key.tenant, key.name);
  Reply reply;
  *reply.mutable_session() = DescribeSession(updated.info);
  reply.set_trimmed_rows(updated.trimmed_rows);
  return reply;
}

// Rows go only from the front, so an early time after a later one stays.
absl::StatusOr<v1::TrimSessionResponse> TrimBefore(Backend& backend, Call& call, SessionKey key,
                                                   const std::string& time) {
  COTAIL_ASSIGN_OR_RETURN(const core::Moment bound, ReadBound("before_time", time));
  COTAIL_ASSIGN_OR_RETURN(HeldSession held, backend.store->HoldSession(key, std::nullopt));
  key.uid = held.info.uid;
  std::size_t end = held.info.first_row;
  std::size_t stragglers = 0;
  COTAIL_RETURN_IF_ERROR(VisitRows(*backend.store, call, key, held.info.kept(),
                                   [&](std::size_t row, const Block& block, std::size_t i) {
                                     const std::string_view label = block.label(i);
                                     const auto own = core::ReadTime(label);
                                     if (!own && row == end) return NoTime(row, label);
                                     if (own && own->First() < bound.First())
                                       ++(row == end ? end : stragglers);
                                     return absl::OkStatus();
                                   }));
  held.hold.reset();
  COTAIL_ASSIGN_OR_RETURN(
      auto reply, ApplyUpdate<v1::TrimSessionResponse>(backend, key, {.trim_before_row = end}));
  reply.set_earlier_rows_kept(stragglers);
  return reply;
}

}  // namespace

absl::StatusOr<v1::UpdateSessionResponse> UpdateSession(Backend& backend, Call& call,
                                                        const v1::UpdateSessionRequest& request) {
  COTAIL_ASSIGN_OR_RETURN(const SessionKey key,
                          KeyFor(call, "name", request.name(), request.session_uid()));
  COTAIL_ASSIGN_OR_RETURN(const Reservation memory,
                          backend.ReserveForRequest(call.tenant(), request.SpaceUsedLong()));
  SessionUpdate update{
      .added_columns = {request.add_columns().begin(), request.add_columns().end()}};
  // Before the store goes through them, with the session locked.
  COTAIL_RETURN_IF_ERROR(CheckLimit(Refusal::kColumns, "the number of added columns",
                                    update.added_columns.size(), backend.limits.columns));
  if (request.remove_ttl()) update.ttl = absl::InfiniteDuration();
  if (request.has_ttl()) {
    COTAIL_ASSIGN_OR_RETURN(update.ttl, ReadTtl(request.ttl()));
  }
  if (request.has_keep_rows()) {
    COTAIL_ASSIGN_OR_RETURN(update.keep_rows, ReadCount("keep_rows", request.keep_rows(), 0));
  }
  return ApplyUpdate<v1::UpdateSessionResponse>(backend, key, update);
}

absl::StatusOr<v1::TrimSessionResponse> TrimSession(Backend& backend, Call& call,
                                                    const v1::TrimSessionRequest& request) {
  COTAIL_ASSIGN_OR_RETURN(const SessionKey key,
                          KeyFor(call, "name", request.name(), request.session_uid()));
  if (request.has_before_time()) return TrimBefore(backend, call, key, request.before_time());
  if (!request.has_keep_rows()) return Invalid("rows", "unset", "keep_rows or before_time");
  COTAIL_ASSIGN_OR_RETURN(const std::size_t keep, ReadCount("keep_rows", request.keep_rows(), 0));
  return ApplyUpdate<v1::TrimSessionResponse>(backend, key, {.trim_to_rows = keep});
}

}  // namespace cotail::server::handlers
