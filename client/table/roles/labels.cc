// A row's label, from the cells that make it.
#include <algorithm>

#include "absl/strings/ascii.h"
#include "client/table/roles/roles.h"

namespace cotail::table {

void SetLabels(const Heading& heading, std::vector<std::size_t> columns, const ReadOptions& options,
               Selection& selection) {
  selection.time.clear();
  selection.zone_names = options.rules.zone_names;
  if (options.rules.iso_times) {
    std::vector<std::size_t> rising = columns;
    std::ranges::sort(rising);
    const TimeColumns time = FindTime(heading, rising, options);
    if (!time.parts.empty() && time.columns.size() <= columns.size() &&
        std::is_permutation(time.columns.begin(), time.columns.end(), columns.begin())) {
      std::ranges::copy(time.columns, columns.begin());
      selection.time = time.parts;
    }
  }
  const bool has_first = !columns.empty() && !heading.columns[columns[0]].texts.empty();
  const std::string first = has_first ? heading.columns[columns[0]].texts[0] : "";
  selection.spans = options.rules.time_spans && StartOfSpan(first) != first;
  // As written, year, month and day are joined as a date, and hours and minutes as a time.
  selection.separators.clear();
  for (std::size_t n = 1; n < columns.size(); ++n) {
    const Column& column = heading.columns[columns[n]];
    const std::string name = absl::AsciiStrToLower(column.name);
    const bool numbers =
        column.kind == Cell::kNumber && heading.columns[columns[n - 1]].kind == Cell::kNumber;
    selection.separators += !numbers || name == "hour" || name == "time" ? ' '
                            : name == "minute"                           ? ':'
                                                                         : '-';
  }
  selection.labels = std::move(columns);
}

std::string Selection::Label(const std::vector<std::string_view>& cells) const {
  const auto cell = [&](std::size_t n) {
    return n == 0 && spans ? StartOfSpan(cells[labels[0]]) : cells[labels[n]];
  };
  std::optional<std::string> iso;
  if (!time.empty()) {
    Moment moment;
    std::size_t read = 0;
    while (read < time.size() && ReadPart(moment, time[read], cell(read), zone_names)) ++read;
    if (read == time.size()) iso = IsoText(moment);
  }
  std::size_t n = iso ? time.size() : 1;
  std::string label = iso ? *std::move(iso) : std::string(cell(0));
  for (; n < labels.size(); ++n) {
    const std::string_view text = cells[labels[n]];
    const char separator = separators[n - 1];
    label += separator;
    if ((separator == '-' || separator == ':') && text.size() == 1) label += '0';
    label += text;
  }
  return label;
}

}  // namespace cotail::table
