#include "server/handlers/methods.h"

#include <array>
#include <type_traits>

#include "proto/api/status_macros.h"

namespace cotail::server {
namespace handlers {

template <typename Request, typename Reply>
using OneReply = absl::StatusOr<Reply>(Backend&, Call&, const Request&);
template <typename Request, typename Reply>
using ManyReplies = absl::Status(Backend&, Call&, const Request&);
template <typename Request, typename Reply>
using BothWays = absl::Status(Backend&, Call&);

// The build lists the calls of cotail.proto. Each has a function of its name, which is defined in
// the file of its subject, here or in server/analyses.
// NOLINTNEXTLINE(bugprone-macro-parentheses): it is a declaration.
#define COTAIL_METHOD(name, Kind) Kind<v1::name##Request, v1::name##Response> name;
#include "server/handlers/methods.inc"
#undef COTAIL_METHOD

}  // namespace handlers

namespace {

template <typename Outcome, typename Request>
absl::Status CallHandler(Outcome (*handler)(Backend&, Call&, const Request&), Backend& backend,
                         Call& call) {
  Request request;
  COTAIL_ASSIGN_OR_RETURN(const bool received, call.Receive(request));
  if (!received) return absl::InvalidArgumentError("the call ended with no request");
  Outcome outcome = handler(backend, call, request);
  if constexpr (std::is_same_v<Outcome, absl::Status>) {
    return outcome;
  } else {
    return outcome.ok() ? call.Send(*outcome) : outcome.status();
  }
}

absl::Status CallHandler(absl::Status (*handler)(Backend&, Call&), Backend& backend, Call& call) {
  return handler(backend, call);
}

#define COTAIL_METHOD(name, Kind) \
  {#name, [](Backend& backend, Call& call) { return CallHandler(handlers::name, backend, call); }},
constexpr auto kMethods = std::to_array<Method>({
#include "server/handlers/methods.inc"
});
#undef COTAIL_METHOD

}  // namespace

std::span<const Method> Methods() { return kMethods; }

}  // namespace cotail::server
