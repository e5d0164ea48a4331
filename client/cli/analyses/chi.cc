#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <map>
#include <span>

#include "client/cli/analyses/analysis_command.h"
#include "client/cli/output/result_file.h"
#include "client/table/csv_writer.h"

namespace cotail::cli {
namespace {

constexpr std::size_t kWidestNumericMatrix = 10;
constexpr std::size_t kWidestDigitMatrix = 100;
constexpr std::size_t kListedPairs = 10;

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

std::string ChiText(const client::ChiMatrix& chi) {
  const v1::ChiOptions& options = chi.result.options();
  std::string text = Paragraph(fmt::format(
      "Chi is how often one column is among its most extreme {0:g}% when the other is ({1}). "
      "Unrelated columns give about {2:g}, and columns that always go together 1.",
      100 * (1 - options.level()), MarginPhrase(options.margin()), 1 - options.level()));
  if (chi.size() <= kWidestNumericMatrix) return text + NumericMatrix(chi) + StrongestPairs(chi);
  if (chi.size() <= kWidestDigitMatrix) text += DigitMatrix(chi);
  return text + StrongestPairs(chi) + "\n--format json or --matrix FILE.csv gives every value.\n";
}

std::string MatrixCsv(const client::ChiMatrix& chi) {
  const auto& names = chi.result.sample().columns();
  table::CsvWriter csv;
  csv.Text("column");
  for (const std::string& name : names) csv.Text(name);
  csv.EndRow();
  for (int i = 0; i < names.size(); ++i) {
    csv.Text(names[i]);
    for (int j = 0; j < names.size(); ++j) csv.Number(chi.at(i, j));
    csv.EndRow();
  }
  return csv.Take();
}

class ChiCommand : public AnalysisCommand {
 public:
  void Declare(Flags& flags) override {
    flags.Describe(
        "Measures, for each pair of columns, how often one is extreme when the other is: the tail "
        "dependence coefficient chi. Columns that go together are set side by side.",
        "cotail chi rivers.csv\n"
        "cotail chi returns.csv --tail lower --level 0.95 --matrix chi.csv");
    DeclareInput(flags, request_.mutable_options());
    matrix_.Declare(flags, "--matrix", "FILE.csv",
                    "Write the whole matrix, in the table's order of columns.");
    DeclareRest(flags);
  }

 private:
  absl::Status Prepare(const DatasetFlags& input) override { return matrix_.Open(input.files); }

  absl::Status Analyse(Dataset& data) override {
    COTAIL_ASSIGN_OR_RETURN(const client::ChiMatrix chi,
                            data.client().Chi(data.WithSnapshot(request_), data.Call()));
    absl::Status status;
    if (matrix_.is_wanted()) status = matrix_.Write(MatrixCsv(chi));
    status.Update(Present(data, chi, [&] { return ChiText(chi); }));
    return status;
  }

  v1::ChiRequest request_;
  ResultFile matrix_;
};

}  // namespace

void WriteOwnMembers(const client::ChiMatrix& chi, JsonWriter& json) {
  json.Key("chi").BeginArray(JsonWriter::kLines);
  for (std::size_t row = 0; row < chi.size(); ++row) {
    json.Value(std::span(chi.values).subspan(row * chi.size(), chi.size()));
  }
  json.End();
}

std::unique_ptr<Command> MakeChiCommand() { return std::make_unique<ChiCommand>(); }

}  // namespace cotail::cli
