// Units as UDUNITS spells them.
#include <map>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "client/table/binary/netcdf_file.h"

namespace cotail::table {
namespace {

// The symbol for a name, in the singular or the plural. Any other word stays.
std::string SymbolOf(const std::string& word) {
  static const std::map<std::string, std::string> kSymbols = {
      {"nanosecond", "ns"},  {"nsec", "ns"},
      {"microsecond", "us"}, {"usec", "us"},
      {"millisecond", "ms"}, {"millisec", "ms"},
      {"msec", "ms"},        {"second", "s"},
      {"sec", "s"},          {"minute", "min"},
      {"min", "min"},        {"hour", "h"},
      {"hr", "h"},           {"day", "d"},
      {"week", "week"},      {"month", "month"},
      {"year", "yr"},        {"yr", "yr"},
      {"meter", "m"},        {"metre", "m"},
      {"millimeter", "mm"},  {"millimetre", "mm"},
      {"kelvin", "K"},       {"degk", "K"},
      {"celsius", "degC"},   {"degree_celsius", "degC"},
      {"degree_c", "degC"},  {"°c", "degC"},
      {"percent", "%"}};
  std::string name = absl::StrReplaceAll(absl::AsciiStrToLower(word), {{"s_", "_"}});
  if (!kSymbols.contains(name) && name.ends_with('s')) name.pop_back();
  return kSymbols.contains(name) ? kSymbols.at(name) : word;
}

}  // namespace

std::string PlainUnits(std::string_view units) {
  const std::string spaced = absl::StrReplaceAll(
      std::string(units), {{"**", ""}, {"^", ""}, {"*", " "}, {".", " "}, {"/", " / "}});
  std::string plain;
  bool divides = false;
  for (const auto piece : absl::StrSplit(spaced, ' ', absl::SkipEmpty())) {
    const std::string word(piece);
    if (word == "/" || word == "per") {
      divides = true;
      continue;
    }
    const std::size_t end = word.find_last_not_of("0123456789-") + 1;
    std::string power = end < word.size() ? word.substr(end) : "1";
    if (std::exchange(divides, false)) power.insert(0, "-");
    plain += (plain.empty() ? "" : " ") + SymbolOf(word.substr(0, end));
    if (power != "1" || end == 0) plain += power;
  }
  return plain;
}

}  // namespace cotail::table
