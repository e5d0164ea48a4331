#include "client/cli/output/layout.h"

#include <algorithm>

#include "absl/strings/str_split.h"
#include "client/table/display.h"

namespace cotail::cli {
namespace {

std::string SpacesAfter(const std::string& text, std::size_t width) {
  std::string spaces(width - std::min(width, table::DisplayWidth(text)), ' ');
  return spaces;
}

// Sets printable pieces side by side, `gap` cells apart, as many to a line as fit.
std::string Wrap(const std::vector<std::string>& pieces, const std::string& lead, std::size_t gap) {
  const std::size_t indent = table::DisplayWidth(lead);
  std::string text = lead;
  const auto end_line = [&] { text.erase(text.find_last_not_of(' ') + 1) += '\n'; };
  std::size_t used = indent;
  for (const std::string& piece : pieces) {
    const std::size_t width = table::DisplayWidth(piece);
    if (used > indent && used + width > kLineWidth) {
      end_line();
      text.append(used = indent, ' ');
    }
    text.append(piece).append(gap, ' ');
    used += width + gap;
  }
  end_line();
  return text;
}

std::vector<std::string> AllPrintable(std::vector<std::string> items) {
  for (std::string& item : items) item = table::Printable(item);
  return items;
}

}  // namespace

std::string PadRight(std::string text, std::size_t width) {
  text += SpacesAfter(text, width);
  return text;
}

std::string PadLeft(const std::string& text, std::size_t width) {
  return SpacesAfter(text, width) + text;
}

std::string Paragraph(std::string_view text, const std::string& lead) {
  return Wrap(absl::StrSplit(table::Printable(text), ' ', absl::SkipEmpty()), lead, 1);
}

std::string Flow(const std::vector<std::string>& items, const std::string& lead) {
  std::vector<std::string> pieces = AllPrintable(items);
  for (std::size_t i = 0; i + 1 < pieces.size(); ++i) pieces[i] += ',';
  return Wrap(pieces, lead, 1);
}

std::string Grid(const std::vector<std::string>& items, const std::string& lead) {
  std::vector<std::string> cells = AllPrintable(items);
  std::size_t width = 0;
  for (const std::string& cell : cells) width = std::max(width, table::DisplayWidth(cell));
  for (std::string& cell : cells) cell += SpacesAfter(cell, width);
  return Wrap(cells, lead, 2);
}

std::string Table(std::vector<std::vector<std::string>> rows, std::string_view alignment,
                  const std::string& indent) {
  std::vector<std::size_t> widths(alignment.size());
  for (std::vector<std::string>& row : rows) {
    row = AllPrintable(std::move(row));
    for (std::size_t j = 0; j < row.size(); ++j) {
      widths[j] = std::max(widths[j], table::DisplayWidth(row[j]));
    }
  }
  std::string text;
  for (const std::vector<std::string>& row : rows) {
    std::string line = indent;
    for (std::size_t j = 0; j < row.size(); ++j) {
      line += alignment[j] == 'r' ? PadLeft(row[j], widths[j]) : PadRight(row[j], widths[j]);
      line += "  ";
    }
    text += line.erase(line.find_last_not_of(' ') + 1) + '\n';
  }
  return text;
}

std::string Enumerate(const std::vector<std::string>& words, std::string_view conjunction) {
  constexpr std::size_t kMostListed = 8;
  return Listed(words, kMostListed, {}, conjunction);
}

}  // namespace cotail::cli
