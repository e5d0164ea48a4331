#include "client/cli/layout.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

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

std::string Thousands(std::int64_t number) {
  std::string digits = std::to_string(number);
  const std::size_t first = number < 0 ? 1 : 0;
  for (std::size_t end = digits.size(); end > first + 3; end -= 3) digits.insert(end - 3, ",");
  return digits;
}

std::string Count(std::int64_t number, std::string_view noun) {
  return fmt::format("{} {}{}", Thousands(number), noun, number == 1 ? "" : "s");
}

std::string Percent(double share) {
  if (share > 0 && share < 0.01) return "<1%";
  if (share < 1 && share > 0.99) return ">99%";
  return fmt::format("{:.0f}%", 100 * share);
}

std::string Rounded(double number) {
  const bool is_long = std::abs(number) >= 1000 && std::abs(number) < 1e9;
  return is_long ? Thousands(std::llround(number)) : fmt::format("{:.4g}", number);
}

std::string Enumerate(const std::vector<std::string>& words, std::string_view conjunction) {
  constexpr std::size_t kMostListed = 8;
  if (words.size() < 2) return words.empty() ? "" : words.front();
  const bool is_long = words.size() > kMostListed + 1;
  const auto end = is_long ? words.begin() + kMostListed : words.end() - 1;
  return fmt::format("{} {} {}", fmt::join(words.begin(), end, ", "), conjunction,
                     is_long ? Thousands(words.end() - end) + " more" : words.back());
}

}  // namespace cotail::cli
