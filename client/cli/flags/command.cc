#include "client/cli/flags/command.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "absl/strings/cord.h"
#include "absl/strings/str_split.h"
#include "client/cli/output/layout.h"

namespace cotail::cli {
namespace {

constexpr char kUsageMark[] = "cotail.cli/usage";

std::size_t EditDistance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replace = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({replace, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

}  // namespace

absl::Status UsageError(std::string_view message) {
  absl::Status status = absl::InvalidArgumentError(std::string(message));
  status.SetPayload(kUsageMark, absl::Cord());
  return status;
}

bool IsUsageError(const absl::Status& status) { return status.GetPayload(kUsageMark).has_value(); }

std::string RenderHelp(const Help& help) {
  constexpr std::size_t kWidestTerm = 22;
  std::vector<std::string> sections;
  std::size_t term_width = 0;
  for (const HelpEntry& entry : help.entries) {
    if (std::ranges::count(sections, entry.section) == 0) sections.push_back(entry.section);
    term_width = std::clamp(entry.term.size(), term_width, kWidestTerm);
  }

  std::string text = "Usage: " + help.usage + "\n\n" + Paragraph(help.description);
  for (const std::string& section : sections) {
    text += "\n" + section + ":\n";
    for (const HelpEntry& entry : help.entries) {
      if (entry.section != section) continue;
      std::string lead = "  " + entry.term;
      if (entry.term.size() > term_width) text += std::exchange(lead, "") + "\n";
      text += Paragraph(entry.meaning, PadRight(lead, term_width + 4));
    }
  }
  if (!help.examples.empty()) text += "\nExamples:\n";
  for (const absl::string_view line : absl::StrSplit(help.examples, '\n', absl::SkipEmpty())) {
    text += (line.front() == ' ' ? "" : "  ") + std::string(line) + "\n";
  }
  return text;
}

std::string DidYouMean(const std::string& typed, const std::vector<std::string>& known) {
  std::string nearest;
  std::size_t least = typed.size() > 4 ? 3 : 2;
  for (const std::string& word : known) {
    const bool is_start = typed.size() > 3 && word.starts_with(typed);
    const std::size_t distance = is_start ? 1 : EditDistance(typed, word);
    if (distance < least) {
      least = distance;
      nearest = word;
    }
  }
  return nearest.empty() ? "" : "; did you mean " + nearest + "?";
}

}  // namespace cotail::cli
