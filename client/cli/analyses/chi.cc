#include "client/cli/analyses/chi.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <span>

#include "absl/strings/escaping.h"
#include "client/table/csv_writer.h"
#include "cotail/v1/dependence.pb.h"

namespace cotail::cli {
namespace {

constexpr std::size_t kWidestNumericMatrix = 10;
constexpr std::size_t kWidestDigitMatrix = 100;
constexpr std::size_t kListedPairs = 10;
// A cell of the heat map is then still a pixel wide, and the matrix adds 240 kB to the page.
constexpr std::size_t kMostDrawnColumns = 600;

using ChiTable = std::vector<std::span<const double>>;

ChiTable RowsOf(const v1::ChiResult& result) {
  const std::size_t d = result.sample().columns_size();
  ChiTable chi;
  for (const v1::ChiRows& part : result.rows()) {
    const std::span<const double> values(part.values().data(), part.values().size());
    for (std::size_t at = 0; at + d <= values.size(); at += d) chi.push_back(values.subspan(at, d));
  }
  Require(chi.size() == d, "its rows");
  return chi;
}

std::string NumericMatrix(const v1::ChiResult& result, const ChiTable& chi) {
  std::vector<std::vector<std::string>> rows{{"", ""}};
  for (const int i : result.order()) {
    const std::string number = std::to_string(rows.size());
    rows.front().push_back(number);
    rows.push_back({number, result.sample().columns(i)});
    for (const int j : result.order()) {
      rows.back().push_back(fmt::format("{:.2f}", chi[i][j]));
    }
  }
  return "\n" + Table(std::move(rows), "rl" + std::string(chi.size(), 'r'), "  ");
}

// One character a cell, so that blocks of dependent columns show.
std::string DigitMatrix(const v1::ChiResult& result, const ChiTable& chi) {
  std::vector<std::vector<std::string>> rows;
  for (const int i : result.order()) {
    std::string digits;
    for (const int j : result.order()) {
      const auto tenths = static_cast<std::size_t>(std::clamp(10 * chi[i][j] + 1e-9, 0.0, 9.0));
      digits += i == j ? '\\' : "..23456789"[tenths];
    }
    rows.push_back({result.sample().columns(i), digits});
  }
  return "\nEach digit is chi in tenths, and a dot is below 0.2. Columns run as the rows do.\n" +
         Table(std::move(rows), "ll", "  ");
}

// By falling chi.
auto StrongestPairs(const ChiTable& chi) {
  std::multimap<double, std::pair<int, int>, std::greater<>> pairs;
  const int size = static_cast<int>(chi.size());
  for (int i = 0; i < size; ++i) {
    for (int j = i + 1; j < size; ++j) {
      if (pairs.size() == kListedPairs && chi[i][j] <= pairs.rbegin()->first) continue;
      pairs.emplace(chi[i][j], std::pair(i, j));
      if (pairs.size() > kListedPairs) pairs.erase(std::prev(pairs.end()));
    }
  }
  return pairs;
}

View ChiView(const v1::ChiResult& result) {
  View view(result.sample());
  Require(std::ssize(view.NamesOf(result.order())) == view.width(), "its columns");
  const ChiTable chi = RowsOf(result);
  const v1::ChiOptions& options = result.options();
  view.opening = Paragraph(fmt::format(
      "Chi is how often one column is among its most extreme {0:g}% when the other is ({1}). "
      "Unrelated columns give about {2:g}, and columns that always go together 1.",
      100 * (1 - options.level()), MarginPhrase(options.margin()), 1 - options.level()));
  if (chi.size() <= kWidestNumericMatrix) {
    view.opening += NumericMatrix(result, chi);
  } else {
    if (chi.size() <= kWidestDigitMatrix) view.opening += DigitMatrix(result, chi);
    view.closing = "\n--format json or --matrix FILE.csv gives every value.\n";
  }
  std::vector<std::vector<std::string>> rows;
  for (const auto& [value, pair] : StrongestPairs(chi)) {
    rows.push_back({fmt::format("{:.2f}", value), view.sample.columns(pair.first),
                    view.sample.columns(pair.second)});
  }
  view.opening += "\nStrongest pairs\n" + Table(std::move(rows), "rll", "  ");
  return view;
}

// `shown` are positions in the result, in the order in which they are drawn within each block.
// `about_order` is a sentence on that, and `strongest` says which are shown if not all are.
void DrawMatrix(const v1::ChiResult& result, std::vector<int> shown, const std::string& about_order,
                const std::string& strongest, Draft& page) {
  const ChiTable chi = RowsOf(result);
  const std::vector<int> positions = page.view.PositionsOf(result.sample().columns());
  const std::vector<std::size_t> homes = LayOut(page.view).homes;
  std::ranges::stable_sort(shown, {}, [&](int i) { return homes[positions[i]]; });
  report::Json data;
  // The lower triangle with its diagonal, in hundredths. A pair with no row in common has 255.
  std::string cells;
  for (std::size_t a = 0; a < shown.size(); ++a) {
    data["columns"].push_back(positions[shown[a]]);
    data["homes"].push_back(homes[positions[shown[a]]]);
    for (std::size_t b = 0; b <= a; ++b) {
      const double value = chi[shown[a]][shown[b]];
      cells += static_cast<char>(std::isnan(value) ? 255 : std::lround(100 * value));
    }
  }
  data["cells"] = absl::Base64Escape(cells);
  std::string caption = fmt::format(
      "The tail dependence χ is the chance that one column is in its most extreme {:.3g}% when "
      "another is. {}",
      100 * (1 - result.options().level()), about_order);
  if (std::ssize(shown) < page.view.width()) {
    caption += fmt::format(" Shown are {} of the {} columns: {}.", Thousands(std::ssize(shown)),
                           Thousands(page.view.width()), strongest);
  }
  page.Add({"chi", "heatMap", "Which pairs are extreme together", caption, "", data});
}

void ChiPage(const v1::ChiResult& result, Draft& page) {
  const ChiTable chi = RowsOf(result);
  const v1::Sample& sample = result.sample();
  page.headline = "The extremes of " + Count(sample.columns_size(), "column") + ", pair by pair";
  page.finding = {fmt::format(
      "Every pair of columns was compared, over {}, for how often both were {} at once. Unrelated "
      "columns give a χ of about {:g}, and columns that always go together 1.",
      Count(sample.observations(), "row"), TailWords(result.options().margin()),
      1 - result.options().level())};
  if (const auto pairs = StrongestPairs(chi); !pairs.empty()) {
    const auto& [value, pair] = *pairs.begin();
    page.finding.push_back(fmt::format("The strongest pair is {} and {}, at {:.2f}.",
                                       report::Name(sample.columns(pair.first)),
                                       report::Name(sample.columns(pair.second)), value));
  }
  // Evenly spread, so that every block keeps its share.
  std::vector<int> shown(std::min(chi.size(), kMostDrawnColumns));
  for (std::size_t n = 0; n < shown.size(); ++n) {
    shown[n] = result.order(static_cast<int>(n * chi.size() / shown.size()));
  }
  DrawMatrix(result, shown, "Columns that go together are set side by side.",
             "an even choice along that order", page);
  page.data["chi"].erase("homes");  // No sets were looked for, so there are no blocks to name.
}

std::string MatrixCsv(const v1::ChiResult& result) {
  const auto& names = result.sample().columns();
  const ChiTable chi = RowsOf(result);
  table::CsvWriter csv;
  csv.Text("column");
  for (const std::string& name : names) csv.Text(name);
  csv.EndRow();
  for (int i = 0; i < names.size(); ++i) {
    csv.Text(names[i]);
    for (const double value : chi[i]) csv.Number(value);
    csv.EndRow();
  }
  return csv.Take();
}

void WriteMatrix(const v1::ChiResult& result, JsonWriter& json) {
  json.Key("chi").BeginArray(JsonWriter::kLines);
  for (const std::span<const double> row : RowsOf(result)) json.Value(row);
  json.End();
}

const bool kHasChi = Register({
    .name = "chi",
    .summary = "Measure how often each pair of columns is extreme together.",
    .description =
        "Measures, for each pair of columns, how often one is extreme when the other is: the tail "
        "dependence coefficient chi. Columns that go together are set side by side.",
    .examples = "cotail chi rivers.csv\n"
                "cotail chi returns.csv --tail lower --level 0.95 --matrix chi.csv",
    .view = ChiView,
    .page = ChiPage,
    .files = {{"--matrix", "FILE.csv", "Write the whole matrix, in the table's order of columns.",
               MatrixCsv}},
    .own_fields = {"rows"},
    .json = WriteMatrix,
});

}  // namespace

void AddHeatMap(Draft& page, const v1::MarginOptions& margin, bool pairwise) {
  const auto columns = page.view.NamesOf(StrongestColumns(page.view, kMostDrawnColumns));
  v1::ChiRequest request;
  request.mutable_snapshot()->mutable_columns()->Assign(columns.begin(), columns.end());
  request.set_pairwise(pairwise);
  v1::MarginOptions& own = *request.mutable_options()->mutable_margin() = margin;
  own.clear_column_tails();
  for (const std::string& tail : margin.column_tails()) {
    if (std::ranges::count(columns, tail.substr(0, tail.rfind('='))) > 0)
      own.add_column_tails(tail);
  }
  v1::ChiResult result;
  if (!page.Fetch(request, result, "the tail dependence matrix")) return;
  page.cautions.push_back({.warnings = CautionsOf(result).warnings});
  const std::string& noun = page.view.noun;
  DrawMatrix(result, {result.order().begin(), result.order().end()},
             "It is counted pair by pair, so dark blocks bear the " + noun +
                 "s out. A column in several is set with the one in which it weighs most.",
             "the strongest of each " + noun, page);
}

}  // namespace cotail::cli
