#include "client/cli/advice.h"

#include <array>
#include <string_view>

#include "absl/strings/cord.h"
#include "absl/strings/str_replace.h"

namespace cotail::cli {
namespace {

struct FieldFlag {
  std::string_view field;
  std::string_view flag;
};

constexpr auto kFieldFlags = std::to_array<FieldFlag>({
    {"k", "-k"},
    {"min_k", "--min-k"},
    {"max_k", "--max-k"},
    {"count", "--count"},
    {"decluster", "--decluster"},
    {"level", "--level"},
    {"restarts", "--restarts"},
    {"refine", "--refine"},
    {"replicates", "--bootstrap"},
    {"block_rows", "--block-rows"},
    {"save_fit", "--save-fit"},
    {"threads", "--threads"},
});

// A message about an option starts "options.search.restarts is 5", or "restarts is 5".
void NameTheFlag(std::string& message) {
  const std::size_t end = message.find(' ');
  if (end == std::string::npos || message.compare(end, 4, " is ") != 0) return;
  const std::string path = message.substr(0, end);
  const std::string field = path.substr(path.rfind('.') + 1);
  for (const FieldFlag& known : kFieldFlags) {
    if (field == known.field) message.replace(0, end, known.flag);
  }
}

}  // namespace

std::string InFlagTerms(std::string message) {
  NameTheFlag(message);
  absl::StrReplaceAll(
      {
          {"Exclude such columns, or keep the rows by treating missing cells as not-extreme",
           "Leave such columns out with --exclude, or keep the rows with --missing not-extreme"},
          {"missing, which is refused",
           "missing; --missing drop or --missing not-extreme would go on"},
          {"but given margins with the lower tail", "but with --margins given --tail lower values"},
          {"but given margins must", "but with --margins given values must"},
          {"too few rows: fraction", "too few rows: --fraction"},
          {"a larger fraction", "a larger --fraction"},
          {"a smaller k", "a smaller -k"},
          {"a lower level", "a lower --level"},
          {"at least min_k", "at least --min-k"},
          {"replace_fit", "--replace-fit"},
          {"\" has no values", "\" has no values; leave it out with --exclude"},
      },
      &message);
  return message;
}

absl::Status Reworded(const absl::Status& status, const std::string& message) {
  absl::Status reworded(status.code(), message);
  status.ForEachPayload([&](absl::string_view mark, const absl::Cord& payload) {
    reworded.SetPayload(mark, payload);
  });
  return reworded;
}

}  // namespace cotail::cli
