#include "client/table/text/number.h"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <limits>

#include "absl/strings/ascii.h"
#include "client/table/text/plain_number.h"
#include "client/table/text/split.h"
#include "core/time/moment.h"

namespace cotail::table {
namespace {

constexpr double kNotANumber = std::numeric_limits<double>::quiet_NaN();

constexpr auto kMissingWords = std::to_array<std::string_view>(
    {"",     "na",  "n/a",     "n.a.", "#n/a", "#na", "#nv", "<na>", "nan", "-nan", "null",
     "none", "nil", "missing", "\\n",  "-",    "--",  "–",   "—",    ".",   "..",   "?"});
// In these letters exactly. The second line is the US Geological Survey's.
constexpr auto kGapWords = std::to_array<std::string_view>(
    {"…",   "...", "---",  "--:--", ":",   "undefined", "No data", "M",   "MM",
     "NC",  "ND",  "n.d.",  //
     "***", "Bkw", "Dis",  "Eqp",   "Fld", "Ice",       "Mnt",     "Rat", "Ssn"});
constexpr auto kCurrencies = std::to_array<std::string_view>(
    {"US$", "R$", "$", "€", "£", "¥", "₹", "₽", "₩", "CHF", "EUR", "USD", "GBP"});
constexpr auto kMinuses = std::to_array<std::string_view>({"-", "−", "–"});
constexpr auto kGroupMarks =
    std::to_array<std::string_view>({" ", "\u00A0", "\u202F", "\u2009", "'", "’"});

bool TakePrefix(std::string_view& text, const auto& words) {
  for (const std::string_view word : words) {
    if (!text.starts_with(word)) continue;
    text = Trim(text.substr(word.size()));
    return true;
  }
  return false;
}

bool TakeSuffix(std::string_view& text, const auto& words) {
  for (const std::string_view word : words) {
    if (!text.ends_with(word)) continue;
    text = Trim(text.substr(0, text.size() - word.size()));
    return true;
  }
  return false;
}

std::string_view TakeDigits(std::string_view& text) {
  const std::string_view digits(text.begin(), std::ranges::find_if_not(text, absl::ascii_isdigit));
  text.remove_prefix(digits.size());
  return digits;
}

// The whole part. Separators must stand every three digits, or it is no number.
std::optional<std::string> TakeWholePart(std::string_view& text, const NumberStyle& style) {
  std::string digits(TakeDigits(text));
  const std::array other = {style.decimal == '.' ? "," : "."};
  const bool may_group = !digits.empty() && digits.size() <= 3 && digits[0] != '0';
  const bool doubtful = text.size() == 4 && text[0] == other[0][0];
  while (((style.grouped || !doubtful) && TakePrefix(text, other)) ||
         TakePrefix(text, kGroupMarks)) {
    const std::string_view group = TakeDigits(text);
    if (!may_group || group.size() != 3) return std::nullopt;
    digits += group;
  }
  return digits;
}

std::optional<double> ReadNumber(std::string_view text, const NumberStyle& style) {
  bool currency = TakePrefix(text, kCurrencies);
  bool negative = text.size() > 2 && text.front() == '(' && text.back() == ')';
  if (negative) {
    text = Trim(text.substr(1, text.size() - 2));
  } else {
    negative = TakePrefix(text, kMinuses) || TakeSuffix(text, kMinuses);
    if (!negative) TakePrefix(text, std::array{"+"});
  }
  currency = currency || TakePrefix(text, kCurrencies) || TakeSuffix(text, kCurrencies);
  const bool percent = !currency && TakeSuffix(text, std::array{"%"});

  std::optional<std::string> plain = TakeWholePart(text, style);
  if (!plain) return std::nullopt;
  if (text.starts_with(style.decimal)) {
    text.remove_prefix(1);
    *plain += '.';
    *plain += TakeDigits(text);
  }
  if (!text.empty() && (percent || (text[0] != 'e' && text[0] != 'E'))) return std::nullopt;
  *plain += percent ? "e-2" : text;
  double value = 0;
  const char* end = plain->data() + plain->size();
  const auto parsed = fast_float::from_chars(plain->data(), end, value);
  if (parsed.ptr != end || parsed.ec == std::errc::invalid_argument) return std::nullopt;
  return negative ? -value : value;
}

// Dates and times in any order of their parts, such as 2024-01-31T09:30Z, 9:30, 31 Jan 2024 or
// 2024Q1.
bool IsDate(std::string_view text) {
  int numbers = 0;
  bool joined = false;
  while (!text.empty()) {
    if (!TakeDigits(text).empty()) {
      ++numbers;
    } else if (absl::ascii_isalpha(text[0])) {
      const std::string_view word =
          text.substr(0, text.find_first_not_of("abcdefghijklmnopqrstuvwxyz"));
      const bool month = core::MonthNamed(word).has_value();
      constexpr std::array kMarks = {"t", "z", "q", "w", "m", "am", "pm", "utc", "gmt"};
      if (!month && (numbers == 0 || std::ranges::count(kMarks, word) == 0)) return false;
      numbers += month ? 1 : 0;
      joined |= month || word == "q" || word == "w" || word == "m";
      text.remove_prefix(word.size());
    } else if (numbers > 0 && std::string_view("-/:.,+ ").find(text[0]) != std::string_view::npos) {
      joined |= text[0] == '-' || text[0] == '/' || text[0] == ':' ||
                (text[0] == '.' && numbers == 2 && text.size() != 4);
      text.remove_prefix(1);
    } else {
      return false;
    }
  }
  return joined && numbers >= 2;
}

// A spreadsheet's error for a value that it lacks, with the reason: "#N/A Field Not Applicable".
bool IsErrorWithWords(std::string_view text) {
  return text.starts_with("#N/A ") || text.starts_with("#NV ");
}

Cell::Kind KindOfWords(std::string_view text, const NumberStyle& style) {
  if (style.error_words && IsErrorWithWords(text)) return Cell::kMissing;
  if (style.time_spans && StartOfSpan(text) != text) return Cell::kDate;
  const bool may_be_zoned = style.zone_names && text.find(':') != std::string_view::npos;
  return may_be_zoned && (core::Moment().ReadDate(text, true) ||
                          core::Moment().ReadDate(text, false) || core::Moment().ReadClock(text))
             ? Cell::kDate
             : Cell::kText;
}

}  // namespace

Cell ReadCell(std::string_view text, const NumberStyle& style) {
  if (std::ranges::count(style.missing, text) > 0) return {Cell::kMissing, kNotANumber};
  if (std::array<char, kPlainNumberReach> copy{}; text.size() < copy.size()) {
    text.copy(copy.data(), text.size());
    double value = 0;
    if (ReadPlainNumber(copy.data(), style.decimal, value) == &copy[text.size()])
      return {Cell::kNumber, value};
  }
  if (std::ranges::any_of(text, absl::ascii_isdigit)) {
    if (const std::optional<double> value = ReadNumber(text, style)) {
      return std::isinf(*value) ? Cell{Cell::kInfinite, kNotANumber} : Cell{Cell::kNumber, *value};
    }
  }
  if (style.gap_words && IsGapWord(text)) return {Cell::kMissing, kNotANumber};
  if (text.size() > 40) return {KindOfWords(text, style), kNotANumber};
  const std::string lower = absl::AsciiStrToLower({text.data(), text.size()});
  if (std::ranges::count(kMissingWords, lower) > 0) return {Cell::kMissing, kNotANumber};
  std::string_view unsigned_word = lower;
  TakePrefix(unsigned_word, std::array{"-", "+", "−"});
  if (unsigned_word == "inf" || unsigned_word == "infinity" || unsigned_word == "∞")
    return {Cell::kInfinite, kNotANumber};
  return {IsDate(lower) ? Cell::kDate : KindOfWords(text, style), kNotANumber};
}

bool IsGapWord(std::string_view text) { return std::ranges::count(kGapWords, text) > 0; }

std::string_view StartOfSpan(std::string_view text) {
  const auto is_date = [](std::string_view part) {
    return core::Moment().ReadDate(part, true) || core::Moment().ReadDate(part, false);
  };
  if (text.empty() || !absl::ascii_isdigit(text[0])) return text;
  for (const std::string_view mark : {" - ", " – ", " to ", "/"}) {
    const std::size_t at = text.find(mark);
    if (at == std::string_view::npos) continue;
    const std::string_view rest = text.substr(at + mark.size());
    const std::string_view end = rest.substr(0, rest.find(" ("));
    if (is_date(text.substr(0, at)) && is_date(end)) return text.substr(0, at);
  }
  return text;
}

bool IsNumberByEitherMark(std::string_view text) {
  return ReadCell(text, {'.'}).kind == Cell::kNumber || ReadCell(text, {','}).kind == Cell::kNumber;
}

std::optional<std::size_t> ReadIndex(std::string_view text) {
  std::size_t index = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), index);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(index)
                                                                  : std::nullopt;
}

}  // namespace cotail::table
