#include "core/probability/answers.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string_view>
#include <utility>

#include "core/message.h"

namespace cotail::core {
namespace {

// Below this, a percentage has too many zeros to read.
constexpr double kLeastPercentage = 1e-3;
constexpr std::size_t kMostNamedInHeadline = 3;

// Whether it takes two columns at once.
bool IsJoint(const EventEstimate& event) { return event.at_least > 1 || !event.given.empty(); }

// "their 100-year levels".
std::string LevelWords(const EventEstimate& event, std::size_t columns, const Prepared& table) {
  const Level& first = event.thresholds[0].asked;
  std::string kind;
  if (first.kind != Level::Kind::kValue &&
      std::ranges::all_of(event.thresholds, [&](auto& each) { return each.asked == first; })) {
    kind = first.kind == Level::Kind::kQuantile ? Significant(100 * first.number, 12) + "% "
                                                : Significant(first.number, 4) + "-year ";
  }
  if (table.options().has_season()) kind += "seasonal ";
  return columns == 1 ? "its " + kind + "level" : "their " + kind + "levels";
}

// "At least 3 of the 5 columns pass their levels together", less any columns that are given.
std::string EventWords(const EventEstimate& event, const Prepared& table) {
  std::vector<std::size_t> columns = event.columns;
  const std::size_t given =
      std::erase_if(columns, [&](std::size_t j) { return std::ranges::count(event.given, j) > 0; });
  if (event.at_least <= given) return "the event holds, with the given columns counted,";
  const std::size_t needed = event.at_least - given;
  const std::string group = event.group.empty()            ? ""
                            : event.group.starts_with('G') ? " of g" + event.group.substr(1)
                                                           : " of the common factor";
  const bool is_named = columns.size() <= kMostNamedInHeadline;
  std::string text = needed < columns.size() ? "at least " + Thousands(needed) + " of " : "";
  text += is_named
              ? ListColumns(table.source(), columns)
              : (text.empty() ? "all " : "the ") +
                    Count(columns.size(), event.given.empty() ? "column" : "other column") + group;
  text += (needed == 1 ? " passes " : " pass ") + LevelWords(event, needed, table);
  if (const std::size_t rows = table.within_rows(); rows > 0 && IsJoint(event)) {
    const double seconds = table.options().within_seconds;
    return text + " within " + (seconds > 0 ? DurationWords(seconds) : Count(rows, "row")) +
           (event.given.empty() ? " of each other" : "");
  }
  return text + (!event.given.empty() ? " too" : needed > 1 ? " together" : "");
}

std::string Caveats(const EventEstimate& event) {
  static constexpr std::array<std::pair<const char*, const char*>, 4> kCaveats = {{
      {"trend",
       " But the extremes drift over time, so this is an average over the record, and no "
       "forecast."},
      {"season",
       " The extremes follow a season, so this is an average over the whole cycle, and "
       "much of it is the season's doing."},
      {"capped", " But ties at the top of a column hide its tail, so this rests on an assumption."},
      {"lag",
       " Some of the extremes follow each other with a delay, and count only with `within`."},
  }};
  std::string text;
  for (const auto& [code, caveat] : kCaveats) {
    const bool needs_two = code == std::string_view("lag") || code == std::string_view("season");
    if (needs_two && !IsJoint(event)) continue;
    if (std::ranges::count(event.doubts, code) > 0) text += caveat;
  }
  return text;
}

}  // namespace

std::string Significant(double number, int digits) {
  std::array<char, 32> text{};
  char* end =
      std::to_chars(text.begin(), text.end(), number, std::chars_format::general, digits).ptr;
  std::from_chars(text.data(), end, number);
  const double size = std::abs(number);
  if (size >= 1e12 || (size > 0 && size < 1e-4) || std::isnan(size)) return {text.data(), end};
  if (size >= 1e9) return Significant(number / 1e9, digits) + " billion";
  if (size >= 1e6) return Significant(number / 1e6, digits) + " million";
  if (number == std::floor(number)) return Thousands(std::llround(number));
  return {text.data(), end};
}

std::string ChanceWords(double chance, int digits) {
  if (chance > 0.99 && chance < 1) return "over 99%";
  if (chance >= kLeastPercentage || chance == 0) {
    // One digit would round 95% up to certainty.
    return Significant(100 * chance, chance > 0.5 ? 2 : digits) + "%";
  }
  return "1 in " + Significant(1 / chance, digits);
}

std::string PeriodWords(double period, bool in_years, int digits) {
  if (!std::isfinite(period)) return "never";
  if (in_years && period < 0.95)
    return Significant(1 / period, std::max(digits, 2)) + " times a year";
  const std::string count = Significant(period, digits);
  if (count == "1") return in_years ? "once a year" : "in every row";
  return "once in " + count + (in_years ? " years" : " rows");
}

int DigitsFor(double low, double high) { return high > 10 * low ? 1 : 2; }

std::string PeriodWords(const Ranged& range, bool in_years) {
  const auto [period, low, high] = range;
  if (std::isinf(high)) return "at most " + PeriodWords(low, in_years, 1);
  const int digits = DigitsFor(low, high);
  std::string words = PeriodWords(period, in_years, digits);
  if (!(low < high)) return words;
  const bool is_rate = words.ends_with("times a year");
  return words + " (" + Significant(is_rate ? 1 / high : low, digits) + " to " +
         Significant(is_rate ? 1 / low : high, digits) +
         (words == "once a year" ? " years apart)" : ")");
}

std::string AnswerWords(const EventEstimate& event, bool in_years) {
  const auto [chance, low, high] = event.probability;
  if (event.given.empty()) {
    // What holds most of the time has no episodes to speak of.
    return chance > 0.5 ? ChanceWords(chance) + " of the time"
                        : PeriodWords(event.recurrence.period, in_years);
  }
  if (event.recurrence.is_bound) return high > 0.99 ? "unknown" : "at most " + ChanceWords(high, 1);
  if (low == high) return ChanceWords(chance);
  const int digits = DigitsFor(low, high);
  return ChanceWords(chance, digits) + " (" + ChanceWords(low, digits) + " to " +
         ChanceWords(high, digits) + ")";
}

std::string Headline(const Probabilities& found, const Prepared& table) {
  const EventEstimate* lead = found.events.data();
  bool has_rivals = false;
  for (const EventEstimate& event : found.events) {
    if (event.asked != 0) break;
    const bool is_rival = !event.given.empty() && event.columns != found.events[0].columns;
    has_rivals |= is_rival;
    const auto rank = [](auto& each) {
      return each.recurrence.is_bound ? 0 : each.probability.value;
    };
    // Of one event at several levels, the highest. Of each column under a condition, the likeliest.
    if (is_rival ? rank(event) > rank(*lead)
                 : event.columns == lead->columns && event.at_least == lead->at_least) {
      lead = &event;
    }
  }
  const bool is_bound = lead->recurrence.is_bound;
  const std::string answer =
      (is_bound || lead->answer.starts_with("over") ? "" : "about ") + lead->answer;
  std::string text = EventWords(*lead, table);
  if (lead->given.empty()) {
    text += " " + answer;
    if (text[0] == 'a') text[0] = 'A';
  } else {
    const bool is_one = lead->given.size() == 1;
    text = "When " + ListColumns(table.source(), lead->given, kMostNamedInHeadline) +
           (is_one ? " passes " : " pass ") + LevelWords(*lead, lead->given.size(), table) +
           ", the chance that " + text + " is " + answer;
    if (has_rivals && !is_bound) text += ", the highest of any column";
  }
  return text + (is_bound ? ". The rows support no closer figure." : ".") + Caveats(*lead);
}

}  // namespace cotail::core
