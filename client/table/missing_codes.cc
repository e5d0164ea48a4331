#include "client/table/missing_codes.h"

#include <algorithm>
#include <array>
#include <iterator>
#include <string_view>
#include <utility>

#include "client/table/failure.h"
#include "client/table/text/number.h"

namespace cotail::table {
namespace {

constexpr std::array kMissingCodes = {9.99,    99.0,    99.9,      99.99,   999.0,    999.9,
                                      999.99,  999.999, 7777.0,    8888.0,  9999.0,   9999.9,
                                      9999.99, 32767.0, 32768.0,   99999.0, 999999.0, 9999999.0,
                                      1e20,    1e30,    9.96921e36};

// With all digits that it takes for --na to match.
std::string CodeText(double value) {
  const std::string brief = fmt::format("{:.7g}", value);
  return IsCode(value, ReadCell(brief, {}).value) ? brief : fmt::format("{}", value);
}

Advice AdviseOnCode(double code, const std::vector<VariableCodes>& variables) {
  const std::string text = CodeText(code);
  const bool is_true_elsewhere = std::ranges::any_of(variables, [&](const VariableCodes& each) {
    return each.MayHold(code) && !each.suspects.contains(code);
  });
  if (!is_true_elsewhere) return {" If it is one, give {}.", "--na", text};
  std::string list;
  std::set<std::string_view> named;  // A station may have several files.
  for (const VariableCodes& each : variables) {
    if (!each.suspects.contains(code) || !named.insert(each.item).second) continue;
    list += fmt::format("{}{}={}", list.empty() ? "" : ",", each.item, text);
    if (list.size() > kMostQuotedBytes || each.item.find(',') != std::string::npos) {
      return {" If it is one, give {}, though other columns may hold it as a true value.", "--na",
              text};
    }
  }
  return {" If it is one, give {}.", "--na", list};
}

}  // namespace

bool IsLikelyCode(double value) {
  if (value >= kLowestPlain && value <= kHighestPlain) return false;
  const double size = std::abs(value);
  const auto* near = std::ranges::lower_bound(kMissingCodes, size * (1 - 1e-6));
  return near != kMissingCodes.end() && IsCode(size, *near);
}

void CodeFindings::Add(CodeFindings other) {
  std::ranges::move(other.variables, std::back_inserter(variables));
  if (!unmet) {
    unmet = std::move(other.unmet);
  } else if (other.unmet) {
    std::erase_if(*unmet, [&](const std::string& item) { return !other.unmet->contains(item); });
  }
}

void CodeFindings::Report(std::vector<Remark>& remarks) const {
  for (const std::string& item : unmet.value_or(std::set<std::string>()))
    WarnOfNoColumn(item, remarks);

  struct Holders {
    Occurrences all;
    const VariableCodes* first = nullptr;
    std::vector<std::string> names;
    std::set<std::string_view> named;
  };
  std::map<double, Holders> by_code;
  for (const VariableCodes& variable : variables) {
    for (const auto& [code, seen] : variable.suspects) {
      auto& [all, first, names, named] = by_code[code];
      if (first == nullptr || (first->file == variable.file && seen.line < all.line)) {
        first = &variable;
        all.line = seen.line;
      }
      all.count += seen.count;
      if (named.insert(variable.name).second) names.push_back(variable.name);
    }
  }
  for (const auto& [code, holders] : by_code) {
    const auto& [all, first, names, named] = holders;
    WarnAdvising(remarks, {AdviseOnCode(code, variables)},
                 "{} looks like a code for a missing value, but was used as a number: {} in {}, "
                 "first on {} {}{}.",
                 CodeText(code), PlainCount(all.count, "time"), QuotedList(names), first->unit,
                 all.line, first->file.empty() ? "" : " of " + first->file);
  }
}

void WarnOfNoColumn(const std::string& item, std::vector<Remark>& remarks) {
  Warn(remarks, "--na {} names no column here.", Quoted(item));
}

}  // namespace cotail::table
