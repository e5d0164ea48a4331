// The text of `cotail chi` and `cotail damex`.

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <map>

#include "client/cli/layout.h"
#include "client/cli/result_text.h"

namespace cotail::cli {
namespace {

constexpr std::size_t kWidestNumericMatrix = 10;
constexpr std::size_t kWidestDigitMatrix = 100;
constexpr std::size_t kListedPairs = 10;
constexpr std::size_t kListedFaces = 20;

std::string NumericMatrix(const client::ChiMatrix& chi) {
  std::vector<std::vector<std::string>> rows{{"", ""}};
  for (const int i : chi.result.order()) {
    const std::string number = std::to_string(rows.size());
    rows.front().push_back(number);
    rows.push_back({number, chi.result.sample().columns(i)});
    for (const int j : chi.result.order()) {
      rows.back().push_back(fmt::format("{:.2f}", chi.at(i, j)));
    }
  }
  return "\n" + Table(std::move(rows), "rl" + std::string(chi.size(), 'r'), "  ");
}

// One character a cell, so that blocks of dependent columns show.
std::string DigitMatrix(const client::ChiMatrix& chi) {
  std::vector<std::vector<std::string>> rows;
  for (const int i : chi.result.order()) {
    std::string digits;
    for (const int j : chi.result.order()) {
      const auto tenths = static_cast<std::size_t>(std::clamp(10 * chi.at(i, j) + 1e-9, 0.0, 9.0));
      digits += i == j ? '\\' : "..23456789"[tenths];
    }
    rows.push_back({chi.result.sample().columns(i), digits});
  }
  return "\nEach digit is chi in tenths, and a dot is below 0.2. Columns run as the rows do.\n" +
         Table(std::move(rows), "ll", "  ");
}

std::string StrongestPairs(const client::ChiMatrix& chi) {
  std::multimap<double, std::pair<int, int>, std::greater<>> pairs;
  const int size = static_cast<int>(chi.size());
  for (int i = 0; i < size; ++i) {
    for (int j = i + 1; j < size; ++j) {
      if (pairs.size() == kListedPairs && chi.at(i, j) <= pairs.rbegin()->first) continue;
      pairs.emplace(chi.at(i, j), std::pair(i, j));
      if (pairs.size() > kListedPairs) pairs.erase(std::prev(pairs.end()));
    }
  }
  const v1::Sample& sample = chi.result.sample();
  std::vector<std::vector<std::string>> rows;
  rows.reserve(pairs.size());
  for (const auto& [value, pair] : pairs) {
    rows.push_back(
        {fmt::format("{:.2f}", value), sample.columns(pair.first), sample.columns(pair.second)});
  }
  return "\nStrongest pairs\n" + Table(std::move(rows), "rll", "  ");
}

std::string CommonestFaces(const client::DamexFaces& damex) {
  const std::size_t width = std::max<std::size_t>(Thousands(damex.result.extremes()).size(), 8) + 2;
  std::string text = "\n" + PadLeft("extremes", width) + "  columns\n";
  const std::size_t listed = std::min(kListedFaces, damex.faces.size());
  for (std::size_t i = 0; i < listed; ++i) {
    std::vector<std::string> names;
    for (const int column : damex.faces[i].column_positions()) {
      names.push_back(damex.result.sample().columns(column));
    }
    if (names.empty()) names.emplace_back("(none)");
    text += Flow(names, PadLeft(Thousands(damex.faces[i].count()), width) + "  ");
  }
  if (listed == damex.faces.size()) return text;
  return text + fmt::format("  and {} with at most {} each; --format json lists all\n",
                            Count(std::ssize(damex.faces) - kListedFaces, "more face"),
                            Count(damex.faces[listed].count(), "extreme"));
}

}  // namespace

std::string ChiText(const client::ChiMatrix& chi, const std::string& source) {
  const v1::ChiOptions& options = chi.result.options();
  std::string text = Paragraph(SampleSentence(chi.result.sample(), source));
  text += Paragraph(fmt::format(
      "Chi is how often one column is among its most extreme {0:g}% when the other is ({1}). "
      "Unrelated columns give about {2:g}, and columns that always go together 1.",
      100 * (1 - options.level()), MarginPhrase(options.margin()), 1 - options.level()));
  if (chi.size() <= kWidestNumericMatrix) return text + NumericMatrix(chi) + StrongestPairs(chi);
  if (chi.size() <= kWidestDigitMatrix) text += DigitMatrix(chi);
  return text + StrongestPairs(chi) + "\n--format json or --matrix FILE.csv gives every value.\n";
}

std::string DamexText(const client::DamexFaces& damex, const std::string& source) {
  const v1::DamexResult& result = damex.result;
  const v1::DamexOptions& options = result.options();
  std::string text = Paragraph(SampleSentence(result.sample(), source));
  text += Paragraph(ExtremesSentence(result.extremes(), options.extreme(), options.margin()));
  text += Paragraph(fmt::format(
      "An extreme's face is its columns above {:g} of the threshold, {}. That gives {}.",
      options.share(), Rounded(result.threshold()), Count(std::ssize(damex.faces), "face")));
  std::vector<std::vector<std::string>> rows{{"share", "faces", "one-row faces", "largest count"}};
  for (const v1::DamexPoint& point : result.curve()) {
    rows.push_back({fmt::format("{:.4g}", point.share()), Thousands(point.faces()),
                    Thousands(point.single_row_faces()), Thousands(point.largest_count())});
  }
  return text + CommonestFaces(damex) + "\nAt other shares of the threshold\n" +
         Table(std::move(rows), "lrrr", "  ");
}

}  // namespace cotail::cli
