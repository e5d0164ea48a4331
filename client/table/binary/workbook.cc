#include "client/table/binary/workbook.h"

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>

#include "absl/strings/ascii.h"
#include "client/table/failure.h"
#include "client/table/limits.h"
#include "client/table/text/number.h"

namespace cotail::table {
namespace {

// Whether a number format has a day, month, year, hour or second outside quotes and brackets.
bool ShowsDate(std::string_view format) {
  for (std::size_t at = 0; at < format.size(); ++at) {
    const char c = format[at];
    if (c == '"' || c == '[') {
      at = format.find(c == '"' ? '"' : ']', at + 1);
      if (at == std::string_view::npos) return false;
    } else if (c == '\\' || c == '_' || c == '*') {
      ++at;
    } else if (std::string_view("dmyhsDMYHS").find(c) != std::string_view::npos) {
      return true;
    }
  }
  return false;
}

// As [h]:mm does, whose hours go past 24.
bool ShowsDuration(std::string_view format) {
  return std::ranges::any_of(
      std::array{"[h]", "[hh]", "[m]", "[mm]", "[s]", "[ss]"}, [&](const char* mark) {
        return absl::AsciiStrToLower(std::string(format)).find(mark) != std::string::npos;
      });
}

std::vector<Workbook::Shown> ReadStyles(const Package& package, const std::string& part,
                                        const Rules& rules) {
  const auto shown = [&](bool date, bool duration) {
    return duration && rules.durations ? Workbook::Shown::kDuration
           : date                      ? Workbook::Shown::kDate
                                       : Workbook::Shown::kNumber;
  };
  std::vector<Workbook::Shown> styles;
  std::map<std::size_t, Workbook::Shown> custom;
  bool in_cell_styles = false;
  const auto open = [&](const XmlElement& element) {
    const std::size_t id = ReadIndex(element["numFmtId"]).value_or(0);
    if (element.name == "numFmt" && styles.empty() && id < 65536)
      custom[id] = shown(ShowsDate(element["formatCode"]), ShowsDuration(element["formatCode"]));
    in_cell_styles |= element.name == "cellXfs";
    if (element.name != "xf" || !in_cell_styles) return;
    const bool built_in = (id >= 14 && id <= 22) || (id >= 27 && id <= 36) ||
                          (id >= 45 && id <= 47) || (id >= 50 && id <= 58);
    styles.push_back(custom.contains(id) ? custom[id] : shown(built_in, id == 46));
  };
  package.Read(part, {open, [&](std::string_view name, const std::string&) {
                        in_cell_styles &= name != "cellXfs";
                      }});
  return styles;
}

std::vector<std::string> ReadStrings(const Package& package, const std::string& part) {
  std::vector<std::string> strings;
  std::size_t held = 0;
  bool phonetic = false;
  const auto open = [&](const XmlElement& element) {
    if (element.name == "si") strings.emplace_back();
    phonetic |= element.name == "rPh";
  };
  const auto close = [&](std::string_view name, const std::string& text) {
    phonetic &= name != "rPh";
    if (name == "t" && !phonetic && !strings.empty()) strings.back() += text;
    held += sizeof(std::string) + text.size();
    if (held > kMostHeldBytes) Fail("the workbook's strings are above the limit of 2 GiB");
  };
  package.Read(part, {open, close});
  return strings;
}

// The part that a relationship of a part in `folder` leads to.
std::string PartAt(const std::filesystem::path& folder, std::string_view target) {
  return (folder / target).lexically_normal().relative_path();
}

}  // namespace

std::string FindWorkbookPart(const Package& package) {
  std::string part = "xl/workbook.xml";
  if (!package.Has(part) && package.Has("_rels/.rels")) {
    package.Read("_rels/.rels", {[&](const XmlElement& element) {
                   if (element["Type"].ends_with("/officeDocument"))
                     part = PartAt("", element["Target"]);
                 }});
  }
  return package.Has(part) && part.ends_with(".xml") ? part : "";
}

Workbook ReadWorkbook(const Package& package, const Rules& rules) {
  constexpr std::size_t kMostParts = 100'000;
  const std::filesystem::path main = FindWorkbookPart(package);
  if (main.empty()) Fail("it is a zip archive inside another; unpack the outer one");
  const std::filesystem::path folder = main.parent_path();
  Workbook workbook;
  std::map<std::string, std::string, std::less<>> sheet_parts;  // By id.
  std::string strings;
  std::string styles;
  package.Read(folder / "_rels" / (main.filename().native() + ".rels"),
               {[&](const XmlElement& element) {
                 const std::string target(element["Target"]);
                 const std::string part = rules.relative_parts || target.starts_with('/')
                                              ? PartAt(folder, target)
                                              : "xl/" + target;
                 const std::string_view type = element["Type"];
                 if (type.ends_with("/worksheet") && sheet_parts.size() < kMostParts)
                   sheet_parts.emplace(element["Id"], part);
                 if (type.ends_with("/sharedStrings")) strings = part;
                 if (type.ends_with("/styles")) styles = part;
               }});
  package.Read(main, {[&](const XmlElement& element) {
                 workbook.uncomputed |= element["fullCalcOnLoad"] == "1" && rules.computed_formulas;
                 if (element.name == "workbookPr")
                   workbook.from_1904 |=
                       element["date1904"] == "1" || element["date1904"] == "true";
                 const auto part = sheet_parts.find(element["id"]);
                 if (element.name != "sheet" || part == sheet_parts.end()) return;
                 workbook.sheets.push_back({std::string(element["name"]), part->second,
                                            element["state"].ends_with("idden")});
                 sheet_parts.erase(part);
               }});
  if (workbook.sheets.empty()) Fail("it is a workbook without sheets");
  if (package.Has(strings)) workbook.strings = ReadStrings(package, strings);
  if (package.Has(styles)) workbook.styles = ReadStyles(package, styles, rules);
  return workbook;
}

}  // namespace cotail::table
