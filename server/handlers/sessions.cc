#include "server/handlers/sessions.h"

#include <fmt/core.h>

#include <random>

#include "proto/api/status_macros.h"
#include "server/handlers/methods.h"
#include "server/jobs/times.h"
#include "server/status/errors.h"
#include "server/wire/names.h"
#include "server/wire/options.h"
#include "server/wire/times.h"

namespace cotail::server::handlers {
namespace {

constexpr std::size_t kMostMeasureBytes = 65'536;  // Room for a thousand variables.

std::string MakeUpSessionName() {
  std::random_device random;
  return fmt::format("s-{:08x}{:08x}", random(), random());
}

v1::Session DescribeSession(const SessionInfo& info) {
  v1::Session session;
  session.set_name(info.name);
  session.set_uid(info.uid);
  session.mutable_columns()->Assign(info.columns.begin(), info.columns.end());
  session.set_column_count(info.column_count);
  session.set_added_columns(info.column_count - info.first_column_count);
  session.set_row_count(info.kept_rows());
  session.set_first_row(info.first_row);
  session.set_keep_rows(info.keep_rows);
  session.set_by_label(info.by_label);
  session.set_measures(info.measures);
  session.set_held_bytes(info.held_bytes);
  session.set_fit_bytes(info.fit_bytes);
  session.set_size_bytes(info.bytes);
  WriteTime(info.create_time, *session.mutable_create_time());
  WriteTime(info.update_time, *session.mutable_update_time());
  if (info.ttl) {
    WriteSpan(*info.ttl, *session.mutable_ttl());
    WriteTime(info.expire_time(), *session.mutable_expire_time());
  }
  return session;
}

absl::StatusOr<absl::Duration> ReadTtl(const google::protobuf::Duration& given) {
  const absl::Duration ttl = absl::Seconds(given.seconds()) + absl::Nanoseconds(given.nanos());
  if (given.nanos() < 0 || ttl <= absl::ZeroDuration() || ttl > absl::Hours(24 * 36525)) {
    return Invalid("ttl", fmt::format("{} s and {} ns", given.seconds(), given.nanos()),
                   "positive, and at most 100 years");
  }
  return absl::Ceil(ttl, absl::Microseconds(1));
}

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

absl::StatusOr<v1::CreateSessionResponse> CreateSession(Backend& backend, Call& call,
                                                        const v1::CreateSessionRequest& request) {
  if (!request.name().empty()) {
    COTAIL_RETURN_IF_ERROR(CheckNewName("name", request.name(), backend.limits));
  }
  const std::string name = request.name().empty() ? MakeUpSessionName() : request.name();
  call.NoteSession(name);
  const std::vector<std::string> columns(request.columns().begin(), request.columns().end());
  COTAIL_RETURN_IF_ERROR(CheckColumnNames(columns, backend.limits));
  if (const std::size_t bytes = request.measures().size(); bytes > kMostMeasureBytes) {
    return Invalid("measures", fmt::format("{} bytes long", bytes),
                   fmt::format("at most {}", kMostMeasureBytes));
  }
  SessionRules rules{.by_label = request.by_label(), .measures = request.measures()};
  COTAIL_ASSIGN_OR_RETURN(rules.keep_rows, ReadCount("keep_rows", request.keep_rows(), 0));
  if (request.has_ttl()) {
    COTAIL_ASSIGN_OR_RETURN(rules.ttl, ReadTtl(request.ttl()));
  }
  COTAIL_ASSIGN_OR_RETURN(const Reservation memory,
                          backend.ReserveForRequest(call.tenant(), request.SpaceUsedLong()));
  const auto admit = [&](std::size_t count) {
    return CheckLimit(Refusal::kSessions, "the number of sessions", count, backend.limits.sessions);
  };
  COTAIL_ASSIGN_OR_RETURN(const SessionInfo info,
                          backend.store->CreateSession(call.tenant(), name, columns, rules, admit));
  backend.cache.Drop(call.tenant(), name);  // Of an expired session that this one replaces.
  v1::CreateSessionResponse reply;
  *reply.mutable_session() = DescribeSession(info);
  return reply;
}

absl::StatusOr<v1::GetSessionResponse> GetSession(Backend& backend, Call& call,
                                                  const v1::GetSessionRequest& request) {
  COTAIL_ASSIGN_OR_RETURN(const SessionKey key, KeyFor(call, "name", request.name()));
  COTAIL_ASSIGN_OR_RETURN(const SessionInfo info, backend.store->GetSession(key));
  v1::GetSessionResponse reply;
  *reply.mutable_session() = DescribeSession(info);
  return reply;
}

absl::StatusOr<v1::ListSessionsResponse> ListSessions(Backend& backend, Call& call,
                                                      const v1::ListSessionsRequest& request) {
  COTAIL_ASSIGN_OR_RETURN(const Page page, Page::Read(request.page_size(), request.page_token()));
  COTAIL_ASSIGN_OR_RETURN(std::vector<SessionInfo> sessions,
                          backend.store->ListSessions(call.tenant(), page.after, page.size + 1));
  v1::ListSessionsResponse reply;
  reply.set_next_page_token(page.Cut(sessions));
  for (const SessionInfo& info : sessions) *reply.add_sessions() = DescribeSession(info);
  return reply;
}

absl::StatusOr<v1::DeleteSessionResponse> DeleteSession(Backend& backend, Call& call,
                                                        const v1::DeleteSessionRequest& request) {
  COTAIL_ASSIGN_OR_RETURN(const SessionKey key, KeyFor(call, "name", request.name()));
  COTAIL_ASSIGN_OR_RETURN(const std::string uid, backend.store->DeleteSession(key));
  backend.leases.End(uid);
  backend.cache.Drop(key.tenant, key.name);
  return v1::DeleteSessionResponse();
}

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
