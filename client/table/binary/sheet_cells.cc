// What a sheet's cells mean beyond their saved text.
#include <utf8proc.h>

#include <array>
#include <charconv>

#include "client/table/binary/workbook.h"
#include "client/table/failure.h"
#include "client/table/limits.h"
#include "client/table/text/number.h"

namespace cotail::table {

std::size_t ColumnOfReference(std::string_view reference) {
  std::size_t column = 0;
  for (const char c : reference.substr(0, 4))
    column = c >= 'A' && c <= 'Z' ? 26 * column + (c - 'A' + 1) : column;
  return column;
}

std::string DecodeEscapes(std::string_view text) {
  std::string decoded;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::string_view escape = text.substr(at, 7);
    std::uint16_t code = 0;
    if (escape.size() < 7 || !escape.starts_with("_x") || escape[6] != '_' ||
        std::from_chars(&escape[2], &escape[6], code, 16).ptr != &escape[6] || code == 0 ||
        !utf8proc_codepoint_valid(code)) {
      decoded += text[at];
      continue;
    }
    at += 6;
    if (code == '\r' && text.substr(at + 1).starts_with('\n')) continue;
    std::array<utf8proc_uint8_t, 4> bytes{};
    decoded.append(bytes.begin(), bytes.begin() + utf8proc_encode_char(code, bytes.data()));
  }
  return decoded;
}

MergedCells::MergedCells(const Package& package, const std::string& part) {
  if (!package.Mentions(part, "mergeCell")) return;
  const auto row_of = [](std::string_view reference) {
    return ReadIndex(reference.substr(reference.find_last_not_of("0123456789") + 1)).value_or(0);
  };
  PartReader reader(package, part, kMostUnpackedBytes, {[&](const XmlElement& element) {
                      if (element.name != "mergeCell") return;
                      const std::string_view range = element["ref"];
                      const std::string_view first = range.substr(0, range.find(':'));
                      const std::size_t column = ColumnOfReference(first);
                      if (by_first_row_.size() > 8 * kSheetRows)
                        Fail("the sheet has too many merged cells");
                      if (column > 0 && column <= kSheetColumns && row_of(range) > row_of(first))
                        by_first_row_.emplace(row_of(first), Range{column - 1, row_of(range)});
                    }});
  while (reader.ReadMore()) {
  }
}

void MergedCells::Fill(std::size_t row, std::vector<std::string>& cells) {
  std::erase_if(open_, [&](const auto& each) { return each.second.last_row < row; });
  // A row that holds nothing of its own stays blank.
  for (auto range = open_.begin(); !cells.empty() && range != open_.end(); ++range) {
    cells.resize(std::max(cells.size(), range->first + 1));
    cells[range->first] = range->second.value;
  }
  for (auto [range, end] = by_first_row_.equal_range(row); range != end; ++range) {
    const std::size_t column = range->second.column;
    if (column < cells.size()) open_[column] = {column, range->second.last_row, cells[column]};
  }
}

}  // namespace cotail::table
