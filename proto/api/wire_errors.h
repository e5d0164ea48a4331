// Errors on their way over gRPC, and into words.
#pragma once

#include <grpcpp/support/status.h>

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "cotail/api/errors.h"

namespace cotail::api {

grpc::Status ToGrpc(const absl::Status& status);
absl::Status FromGrpc(const grpc::Status& status);

// Spells an option, with its value unless that is empty. Unset for a name that is no option.
using Speller =
    std::function<std::optional<std::string>(const std::string& name, const std::string& value)>;

// `text` with its marked options spelled. The default leaves the marks out.
std::string SpellOptions(std::string_view text, const Speller& spell = nullptr);

// What gets past an error of that reason, after "; ". Empty for most.
std::string Advice(const std::string& reason, const Speller& spell = nullptr);

// The place, the fault and the advice for the reason. `row` names the row, if not its number.
std::string WordError(const ErrorDetails& details, const Speller& spell = nullptr,
                      std::string row = "");

}  // namespace cotail::api
