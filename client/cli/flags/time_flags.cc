#include "absl/strings/str_split.h"
#include "client/cli/flags/option_flags.h"
#include "core/time/moment.h"

namespace cotail::cli {
namespace {

// Such as 6,7,8 or 6-8. 11-2 goes round the turn of the year.
absl::Status ParseMonths(const std::string& text, v1::Times* times) {
  for (const auto part : absl::StrSplit(text, ',')) {
    const std::vector<std::string> ends = absl::StrSplit(part, absl::MaxSplits('-', 1));
    int month = 0;
    int last = 0;
    if (!ParseValue(ends.front(), AtLeast(1).AtMost(12), &month).ok() ||
        !ParseValue(ends.back(), AtLeast(1).AtMost(12), &last).ok()) {
      return absl::InvalidArgumentError("must be months from 1 to 12, such as 6,7,8 or 11-2");
    }
    for (; month != last; month = month % 12 + 1) times->add_months(month);
    times->add_months(last);
  }
  return absl::OkStatus();
}

}  // namespace

Flags::Parser TimeParser(std::string* time) {
  return [time](const std::string& text) {
    *time = text;
    if (core::ReadBound(text)) return absl::OkStatus();
    return absl::InvalidArgumentError(std::string("must be ") + core::kBoundRule);
  };
}

void AddTimeFlags(Flags& flags, v1::Times* times) {
  flags.AddParsed("--from", "TIME",
                  "Use only the rows from this time on, such as 2020, 2020-06-18 or "
                  "2020-06-18T14:30. Their labels must be times.",
                  TimeParser(times->mutable_from_time()));
  flags.AddParsed("--to", "TIME",
                  "Use only the rows up to the end of this year, month, day or time.",
                  TimeParser(times->mutable_to_time()));
  flags.AddParsed("--months", "LIST", "Use only the rows of these months, such as 6,7,8 or 11-2.",
                  [times](const std::string& text) { return ParseMonths(text, times); });
}

absl::Status ParseTtl(const std::string& text, std::optional<absl::Duration>* ttl) {
  if (ParseValue(text, AtLeast(1).AtMost(36500.0 * 86400), ttl).ok()) return absl::OkStatus();
  return absl::InvalidArgumentError("must be a time from 1s to 36500d, such as 90m, 12h or 30d");
}

}  // namespace cotail::cli
