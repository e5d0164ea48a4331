#include "client/table/roles/evidence.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "client/table/text/number.h"

namespace cotail::table {
namespace {

bool IsListed(std::string_view word, std::string_view list) {
  for (std::size_t at = 0; !word.empty() && at < list.size();) {
    const std::size_t end = std::min(list.find(' ', at), list.size());
    if (list.substr(at, end - at) == word) return true;
    at = end + 1;
  }
  return false;
}

}  // namespace

Name::Name(std::string_view heading) {
  bool in_word = false;
  for (const char c : heading) {
    const bool letter = absl::ascii_isalnum(c) || (c & 0x80) != 0;
    if (letter && !in_word) words_.emplace_back();
    if (letter) words_.back() += absl::ascii_tolower(c);
    in_word = letter;
  }
  for (const std::string& word : words_) text_ += (text_.empty() ? "" : "_") + word;
}

bool Name::Is(std::string_view list) const { return IsListed(text_, list); }

bool Name::Has(std::string_view list) const {
  return std::ranges::any_of(words_, [&](const std::string& word) { return IsListed(word, list); });
}

bool Name::StartsWith(std::string_view list) const {
  return !words_.empty() && IsListed(words_.front(), list);
}

bool Name::EndsWith(std::string_view list) const {
  return !words_.empty() && IsListed(words_.back(), list);
}

bool IsNameless(std::string_view heading) {
  const std::string_view stem = heading.substr(0, heading.find_last_not_of("0123456789.") + 1);
  return heading.empty() || absl::AsciiStrToLower(std::string(stem)) == "unnamed: ";
}

bool IsLabelHeading(std::string_view heading) {
  const std::string lower = absl::AsciiStrToLower(std::string(heading));
  return IsNameless(heading) || IsListed(lower, kTimeNames) || IsListed(lower, "id index row");
}

bool AreWhole(const std::vector<double>& values) { return std::ranges::all_of(values, IsWhole); }

std::size_t CountDistinct(std::vector<double> values) {
  std::ranges::sort(values);
  return std::ranges::unique(values).begin() - values.begin();
}

bool AreOrdered(const std::vector<double>& values, double share) {
  double rises = 0;
  double falls = 0;
  for (std::size_t i = 1; i < values.size(); ++i) {
    rises += values[i] > values[i - 1] ? 1 : 0;
    falls += values[i] < values[i - 1] ? 1 : 0;
  }
  return std::max(rises, falls) >= share * (rises + falls);
}

bool AreRegular(const std::vector<double>& values) {
  std::vector<double> steps;
  for (std::size_t i = 1; i < values.size(); ++i) steps.push_back(values[i] - values[i - 1]);
  std::ranges::sort(steps);
  const double usual = steps[steps.size() / 2];
  return usual != 0 && 2 * std::ranges::count(steps, usual) > std::ssize(steps);
}

bool AreSteady(const std::vector<double>& values) {
  constexpr std::size_t kRowsToAValue = 4;
  const std::size_t distinct = CountDistinct(values);
  return distinct <= 1 || kRowsToAValue * distinct <= values.size();
}

}  // namespace cotail::table
