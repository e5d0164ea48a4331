// The calls with one reply: sessions and their saved fits.

#include <algorithm>
#include <random>

#include "absl/strings/str_cat.h"
#include "client/connection.h"
#include "cotail/client/client.h"
#include "proto/api/status_macros.h"

namespace cotail::client {
namespace {

using Stub = v1::CotailService::Stub;
constexpr int kPageSize = 1000;

template <typename Request, typename Response>
using UnaryMethod = grpc::Status (Stub::*)(grpc::ClientContext*, const Request&, Response*);

// Counts its attempts in `attempts`: an earlier one may have taken effect and lost its reply.
template <typename Request, typename Response>
absl::StatusOr<Response> CallUnary(const Connection& connection,
                                   UnaryMethod<Request, Response> method,
                                   const std::string& session, const Request& request,
                                   const CallOptions& call, int* attempts = nullptr) {
  Response response;
  COTAIL_RETURN_IF_ERROR(Retry(connection, session, call, [&](grpc::ClientContext* context) {
    if (attempts != nullptr) ++*attempts;
    return (connection.stub().*method)(context, request, &response);
  }));
  return response;
}

template <typename Request, typename Response>
absl::Status CallDelete(const Connection& connection, UnaryMethod<Request, Response> method,
                        const std::string& session, const Request& request,
                        const CallOptions& call) {
  int attempts = 0;
  const absl::Status status =
      CallUnary(connection, method, session, request, call, &attempts).status();
  return attempts > 1 && absl::IsNotFound(status) ? absl::OkStatus() : status;
}

}  // namespace

std::string UniqueName(const std::string& prefix) {
  std::random_device entropy;
  std::string name = prefix;
  for (int i = 0; i < 4; ++i) absl::StrAppend(&name, absl::Hex(entropy(), absl::kZeroPad8));
  return name;
}

absl::StatusOr<v1::Session> Client::CreateSession(const v1::CreateSessionRequest& request,
                                                  const CallOptions& call) const {
  // Naming it here keeps a retry from making a second session.
  v1::CreateSessionRequest named = request;
  if (named.name().empty()) named.set_name(UniqueName("session-"));
  int attempts = 0;
  const auto reply =
      CallUnary(*connection_, &Stub::CreateSession, named.name(), named, call, &attempts);
  if (reply.ok() && (reply->session().by_label() != named.by_label() ||
                     reply->session().keep_rows() != named.keep_rows())) {
    DeleteSession(named.name(), call).IgnoreError();
    return absl::UnimplementedError("the server is too old to keep rows by label or to trim them");
  }
  if (reply.ok()) return reply->session();
  if (attempts > 1 && absl::IsAlreadyExists(reply.status())) {
    absl::StatusOr<v1::Session> found = GetSession(named.name(), call);
    if (found.ok() && found->row_count() == 0 && found->by_label() == named.by_label() &&
        std::ranges::equal(found->columns(), named.columns())) {
      return found;
    }
  }
  return reply.status();
}

absl::StatusOr<v1::Session> Client::GetSession(const std::string& name,
                                               const CallOptions& call) const {
  v1::GetSessionRequest request;
  request.set_name(name);
  const auto reply = CallUnary(*connection_, &Stub::GetSession, name, request, call);
  if (!reply.ok()) return reply.status();
  return reply->session();
}

absl::StatusOr<std::vector<v1::Session>> Client::ListSessions(const CallOptions& call) const {
  std::vector<v1::Session> sessions;
  v1::ListSessionsRequest request;
  request.set_page_size(kPageSize);
  do {
    COTAIL_ASSIGN_OR_RETURN(const auto page,
                            CallUnary(*connection_, &Stub::ListSessions, "", request, call));
    sessions.insert(sessions.end(), page.sessions().begin(), page.sessions().end());
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  return sessions;
}

absl::StatusOr<v1::UpdateSessionResponse> Client::UpdateSession(
    const v1::UpdateSessionRequest& request, const CallOptions& call) const {
  int attempts = 0;
  auto reply =
      CallUnary(*connection_, &Stub::UpdateSession, request.name(), request, call, &attempts);
  if (attempts == 1 || !absl::IsAlreadyExists(reply.status())) return reply;
  // An earlier attempt may have added the columns.
  const absl::StatusOr<v1::Session> found = GetSession(request.name(), call);
  const auto& added = request.add_columns();
  if (!found.ok() || found->added_columns() < added.size() ||
      !std::equal(added.rbegin(), added.rend(), found->columns().rbegin())) {
    return reply;
  }
  v1::UpdateSessionRequest rest = request;
  rest.clear_add_columns();
  return CallUnary(*connection_, &Stub::UpdateSession, request.name(), rest, call);
}

absl::StatusOr<v1::TrimSessionResponse> Client::TrimSession(const v1::TrimSessionRequest& request,
                                                            const CallOptions& call) const {
  return CallUnary(*connection_, &Stub::TrimSession, request.name(), request, call);
}

absl::Status Client::DeleteSession(const std::string& name, const CallOptions& call) const {
  v1::DeleteSessionRequest request;
  request.set_name(name);
  return CallDelete(*connection_, &Stub::DeleteSession, name, request, call);
}

absl::StatusOr<v1::Fit> Client::GetFit(const std::string& session, const std::string& name,
                                       const CallOptions& call) const {
  v1::GetFitRequest request;
  request.set_session(session);
  request.set_name(name);
  const auto reply = CallUnary(*connection_, &Stub::GetFit, session, request, call);
  if (!reply.ok()) return reply.status();
  return reply->fit();
}

absl::StatusOr<std::vector<v1::Fit>> Client::ListFits(const std::string& session,
                                                      const CallOptions& call) const {
  std::vector<v1::Fit> fits;
  v1::ListFitsRequest request;
  request.set_session(session);
  request.set_page_size(kPageSize);
  do {
    COTAIL_ASSIGN_OR_RETURN(const auto page,
                            CallUnary(*connection_, &Stub::ListFits, session, request, call));
    fits.insert(fits.end(), page.fits().begin(), page.fits().end());
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  return fits;
}

absl::Status Client::DeleteFit(const std::string& session, const std::string& name,
                               const CallOptions& call) const {
  v1::DeleteFitRequest request;
  request.set_session(session);
  request.set_name(name);
  return CallDelete(*connection_, &Stub::DeleteFit, session, request, call);
}

}  // namespace cotail::client
