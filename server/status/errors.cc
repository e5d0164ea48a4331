#include "server/status/errors.h"

#include <absl/status/statusor.h>
#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <algorithm>
#include <new>
#include <system_error>

#include "cotail/core/error.h"
#include "server/resources/address_space.h"

namespace cotail::server {
namespace {

const char* NameOf(Refusal reason) { return kRefusalNames.at(static_cast<std::size_t>(reason)); }

std::string FlagOf(Refusal reason) {
  std::string name = NameOf(reason);
  std::ranges::replace(name, '_', '-');
  const bool in_bytes =
      reason == Refusal::kName || reason == Refusal::kLabel || reason == Refusal::kMessage;
  return fmt::format("--max-{}{}", name, in_bytes ? "-bytes" : "");
}

std::string ReasonOf(Refusal reason) { return "REFUSED_" + absl::AsciiStrToUpper(NameOf(reason)); }

// "`subject` `fault`". A subject of one word is a field of the request.
absl::Status Blame(absl::StatusCode code, std::string_view subject, const std::string& fault,
                   std::string reason) {
  const absl::Status status(code, fmt::format("{} {}", subject, fault));
  if (subject.find(' ') != subject.npos) return api::WithDetails(status, {std::move(reason)});
  return api::WithDetails(status, {.reason = std::move(reason),
                                   .field = std::string(subject),
                                   .fault = fmt::format("`{}` {}", subject, fault)});
}

absl::StatusCode CodeOf(Refusal reason) {
  if (reason == Refusal::kUnauthenticated) return absl::StatusCode::kUnauthenticated;
  // Every client takes this code as the cue to call again.
  if (reason == Refusal::kDraining || reason == Refusal::kSilent || reason == Refusal::kUnread) {
    return absl::StatusCode::kUnavailable;
  }
  return absl::StatusCode::kResourceExhausted;
}

absl::StatusCode CodeOf(core::Error::Kind kind) {
  if (kind == core::Error::Kind::kBadOption) return absl::StatusCode::kInvalidArgument;
  if (kind == core::Error::Kind::kBadData) return absl::StatusCode::kFailedPrecondition;
  return absl::StatusCode::kCancelled;
}

}  // namespace

absl::Status Refuse(Refusal reason, const std::string& message) {
  const std::string note = reason == Refusal::kMemory ? NoteOnAddressSpace() : "";
  return api::WithDetails({CodeOf(reason), message + note}, {ReasonOf(reason)});
}

std::optional<Refusal> RefusalOf(const absl::Status& status) {
  const std::string reason = api::DetailsOf(status).reason;
  for (std::size_t n = 0; reason.starts_with("REFUSED_") && n < kRefusalNames.size(); ++n) {
    if (reason == ReasonOf(static_cast<Refusal>(n))) return static_cast<Refusal>(n);
  }
  return std::nullopt;
}

absl::Status CheckLimit(Refusal reason, std::string_view what, std::size_t value,
                        std::size_t limit) {
  if (value <= limit) return absl::OkStatus();
  return Blame(
      CodeOf(reason), what,
      fmt::format("is {}; the server allows at most {} ({})", value, limit, FlagOf(reason)),
      ReasonOf(reason));
}

absl::Status Invalid(std::string_view field, std::string_view value, std::string_view rule) {
  return Blame(absl::StatusCode::kInvalidArgument, field,
               fmt::format("is {}; it must be {}", value, rule), "");
}

absl::Status CatchErrors(absl::FunctionRef<absl::Status()> work) {
  try {
    return work();
  } catch (const core::Error& error) {
    const auto& [reason, field, row, column, fault] = error.details();
    return api::WithDetails({CodeOf(error.kind()), error.what()},
                            {reason, field, row, column, fault});
  } catch (const absl::BadStatusOrAccess& error) {
    return error.status();
  } catch (const std::bad_alloc&) {
    return Refuse(Refusal::kMemory, "the server ran out of memory");
  } catch (const std::system_error& error) {
    if (error.code() != std::errc::resource_unavailable_try_again) {
      return absl::InternalError(error.what());
    }
    return Refuse(Refusal::kMemory, "the server could not start a thread");
  } catch (const std::exception& error) {
    return absl::InternalError(error.what());
  }
}

std::string DescribeBytes(std::size_t bytes) {
  if (bytes < 1024) return fmt::format("{} bytes", bytes);
  constexpr std::array kUnits = {"KiB", "MiB", "GiB", "TiB"};
  double value = static_cast<double>(bytes) / 1024;
  std::size_t unit = 0;
  for (; value >= 1024 && unit + 1 < kUnits.size(); ++unit) value /= 1024;
  return fmt::format("{:.1f} {}", value, kUnits[unit]);
}

}  // namespace cotail::server
