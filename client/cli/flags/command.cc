#include "client/cli/flags/command.h"

#include "absl/strings/cord.h"

namespace cotail::cli {
namespace {

constexpr char kUsageMark[] = "cotail.cli/usage";

}  // namespace

absl::Status UsageError(std::string_view message) {
  absl::Status status = absl::InvalidArgumentError(std::string(message));
  status.SetPayload(kUsageMark, absl::Cord());
  return status;
}

bool IsUsageError(const absl::Status& status) { return status.GetPayload(kUsageMark).has_value(); }

}  // namespace cotail::cli
