// Numbers with a unit or a flag after them.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "absl/strings/ascii.h"
#include "client/table/text/dialect.h"

namespace cotail::table {
namespace {

// A written unit is `factor` times ten to the `power` of the one that its column is read in. That
// one is fixed, so that two files of the same thing are on the same scale.
struct Scale {
  std::string unit;
  int power = 0;
  double factor = 1;
};

const std::map<std::string, Scale, std::less<>>& KnownScales() {
  static const auto kScales = [] {
    std::map<std::string, Scale, std::less<>> scales = {{"ns", {"ms", -6}},
                                                        {"µs", {"ms", -3}},
                                                        {"μs", {"ms", -3}},
                                                        {"us", {"ms", -3}},
                                                        {"ms", {"ms"}},
                                                        {"s", {"ms", 3}},
                                                        {"h", {"ms", 3, 3600}},
                                                        // As Grafana shortens a count.
                                                        {"K", {"", 3}},
                                                        {"Mil", {"", 6}},
                                                        {"Bil", {"", 9}},
                                                        {"Tri", {"", 12}}};
    for (const auto& [word, seconds] :
         {std::pair{"sec", 1.0}, {"min", 60}, {"hour", 3600}, {"day", 86400}, {"week", 604800}})
      scales[word] = scales[std::string(word) + "s"] = {"ms", 3, seconds};
    for (const std::string unit : {"B", "b", "B/s", "b/s", "bps", "W", "Wh", "V", "A", "Hz"}) {
      scales[unit] = {unit};
      scales["m" + unit] = {unit, -3};
      scales["k" + unit] = {unit, 3};
      for (int n = 1; const char prefix : std::string_view("KMGTP")) {
        scales[prefix + unit] = {unit, 3 * n};
        scales[prefix + ("i" + unit)] = {unit, 0, std::pow(1024.0, n++)};
      }
    }
    return scales;
  }();
  return kScales;
}

// Eurostat's letters, such as p for provisional, or a sign for a footnote.
bool IsFlag(std::string_view suffix, bool spaced) {
  return suffix == "*" || suffix == "#" ||
         (spaced && suffix.size() <= 3 &&
          suffix.find_first_not_of("bcdefnprsuz") == std::string_view::npos);
}

struct Suffixed {
  explicit Suffixed(std::string_view text)
      : number(WithoutSuffix(text)),
        suffix(Trim(text.substr(number.size()))),
        spaced(number.size() + suffix.size() < text.size()) {}

  // An unknown unit must stand apart or start with a sign, unlike the ends of 3rd or 12A.
  std::optional<Scale> scale() const {
    const auto known = KnownScales().find(suffix);
    if (known != KnownScales().end() && (spaced || suffix.size() > 1 || suffix == "s"))
      return known->second;
    if (suffix.empty() || IsFlag(suffix, spaced) || !(spaced || suffix.starts_with("°")))
      return std::nullopt;
    return Scale{std::string(suffix)};
  }

  std::string_view number;
  std::string_view suffix;
  bool spaced;
};

}  // namespace

std::string_view WithoutSuffix(std::string_view text) {
  constexpr std::size_t kLongestSuffix = 12;
  if (std::ranges::all_of(text, [](char c) { return c >= ',' && c <= '9'; })) return text;
  const std::size_t sign = text.starts_with("−") ? 3 : text.starts_with('-') ? 1 : 0;
  const std::string_view start = text.substr(0, text.find_first_not_of("0123456789.,' ", sign));
  const std::size_t end = text.starts_with(": ") ? 1 : start.find_last_of("0123456789") + 1;
  const std::string_view suffix = Trim(text.substr(end));
  const bool is_suffix = !suffix.empty() && suffix.size() <= kLongestSuffix &&
                         suffix.find(' ') == std::string_view::npos &&
                         (suffix == "*" || suffix == "#" || !absl::ascii_ispunct(suffix[0]));
  return end > 0 && is_suffix ? text.substr(0, end) : text;
}

std::optional<Cell> ReadSuffixed(std::string_view text, const NumberStyle& style,
                                 std::string_view unit) {
  const Suffixed parts(text);
  Cell cell = ReadCell(parts.number, style);
  if (parts.suffix.empty() || (cell.kind != Cell::kNumber && cell.kind != Cell::kMissing))
    return std::nullopt;
  const std::optional<Scale> scale = parts.scale();
  if (!scale || scale->unit != unit)
    return unit.empty() && IsFlag(parts.suffix, parts.spaced) ? std::optional(cell) : std::nullopt;
  if (cell.kind == Cell::kMissing) return cell;
  // By its exponent, so that 2.418 s is 2418 ms to the last bit.
  cell = ReadCell(fmt::format("{}e{}", parts.number, scale->power), style);
  cell.value *= scale->factor;
  return std::isfinite(cell.value) ? std::optional(cell) : std::nullopt;
}

void ReadSuffixes(Sample& sample) {
  const auto has_suffix = [](const SampleRow& row) {
    return row.Count(Cell::kText) > 0 &&
           std::ranges::any_of(row.record.cells,
                               [](const std::string& cell) { return WithoutSuffix(cell) != cell; });
  };
  if (std::ranges::none_of(sample.rows, has_suffix)) return;
  // For each column, its cells by their units. Those without one count under "".
  std::vector<std::map<std::string, std::size_t>> counts;
  for (const SampleRow& row : sample.rows) {
    if (row.record.comment) continue;
    counts.resize(std::max(counts.size(), row.cells.size()));
    for (std::size_t j = 0; j < row.cells.size(); ++j) {
      const Cell& cell = row.cells[j];
      if (cell.kind == Cell::kMissing || cell.value == 0) continue;
      const auto scale =
          cell.kind == Cell::kText ? Suffixed(row.record.cells[j]).scale() : std::nullopt;
      ++counts[j][scale ? scale->unit : ""];
    }
  }
  for (const auto& count : counts) {
    std::size_t all = 0;
    for (const auto& each : count) all += each.second;
    // A lone cell may be a heading, such as "10 Yr".
    const auto most = std::ranges::find_if(
        count, [&](const auto& each) { return each.second > 1 && 2 * each.second > all; });
    sample.units.push_back(most == count.end() ? "" : most->first);
  }
  bool in_data = false;
  for (SampleRow& row : sample.rows) {
    in_data |= row.Count(Cell::kNumber) + row.Count(Cell::kDate) > 0;
    for (std::size_t j = 0; !row.record.comment && j < row.cells.size(); ++j) {
      if (row.cells[j].kind != Cell::kText || (!in_data && sample.units[j].empty())) continue;
      row.cells[j] =
          ReadSuffixed(row.record.cells[j], sample.style, sample.units[j]).value_or(row.cells[j]);
    }
  }
}

}  // namespace cotail::table
