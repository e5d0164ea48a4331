// How a failure becomes a status. The codes are those of cotail.proto.
#pragma once

#include <absl/functional/function_ref.h>
#include <absl/status/status.h>

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "core/wording.h"
#include "cotail/api/errors.h"

namespace cotail::server {

// Why a call was turned away.
enum class Refusal {
  kColumns,
  kName,
  kLabel,
  kMessage,
  kSessions,
  kSessionRows,
  kSessionBytes,
  kFits,
  kK,
  kRestarts,
  kReplicates,
  kStreams,
  kQueue,
  kMemory,
  kReply,
  kUnauthenticated,
  kDraining,
  kTenantBytes,
  kJobSeconds,
  kSilent,
  kUnread,
};

// The metric's label for each Refusal, in order.
inline constexpr std::array kRefusalNames = {
    "columns",       "name",   "label", "message",         "sessions",   "session_rows",
    "session_bytes", "fits",   "k",     "restarts",        "replicates", "streams",
    "queue",         "memory", "reply", "unauthenticated", "draining",   "tenant_bytes",
    "job_seconds",   "silent", "unread"};

// A status with the code that suits `reason`, from which RefusalOf reads it back.
absl::Status Refuse(Refusal reason, const std::string& message);
std::optional<Refusal> RefusalOf(const absl::Status& status);

// Refuses a `value` above `limit`, naming both and the flag that sets the limit.
absl::Status CheckLimit(Refusal reason, std::string_view what, std::size_t value,
                        std::size_t limit);

// INVALID_ARGUMENT: "`field` is `value`; it must be `rule`".
absl::Status Invalid(std::string_view field, std::string_view value, std::string_view rule);

inline std::string MessageOf(const absl::Status& status) {
  return {status.message().data(), status.message().size()};
}

// Runs `work`, and turns what it throws into a status.
absl::Status CatchErrors(absl::FunctionRef<absl::Status()> work);

// Such as "1.5 GiB".
std::string DescribeBytes(std::size_t bytes);

}  // namespace cotail::server
