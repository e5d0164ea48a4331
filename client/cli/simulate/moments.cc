#include <fmt/format.h>

#include <algorithm>

#include "client/cli/output/console.h"
#include "client/cli/output/json_writer.h"
#include "client/cli/output/layout.h"
#include "client/cli/simulate/model.h"

namespace cotail::cli {
namespace {

using MomentBlock = core::AngularMoments::Block;

std::vector<std::string> BlockNames(const NamedModel& model, const MomentBlock& block) {
  std::vector<std::string> names;
  names.reserve(block.columns.size());
  for (const std::size_t j : block.columns) names.push_back(model.names[j]);
  return names;
}

std::string ConditionText(const core::AngularMoments& moments) {
  if (moments.blocks.empty()) return "The groups overlap, so the paper's theorem does not apply.";
  if (!moments.condition_holds) return "The paper's theorem needs at least two groups.";
  const bool holds = *moments.condition_holds;
  return fmt::format(
      "The theorem's condition {}: the smallest first eigenvalue, {}, is {} the largest second "
      "one, {}. {}",
      holds ? "holds" : "does not hold",
      Rounded(
          std::ranges::min(moments.blocks, {}, &MomentBlock::first_eigenvalue).first_eigenvalue),
      holds ? "at least" : "below",
      Rounded(
          std::ranges::max(moments.blocks, {}, &MomentBlock::second_eigenvalue).second_eigenvalue),
      holds ? fmt::format("In the limit, k-pc with k = {} has an optimum with one centroid in each "
                          "group's face.",
                          moments.blocks.size())
            : "k-pc may split one group and miss another.");
}

std::string MomentsText(const NamedModel& model, const core::AngularMoments& moments) {
  std::string text = Paragraph(ConditionText(moments)) + "\n";
  if (!moments.blocks.empty()) {
    std::vector<std::vector<std::string>> rows = {
        {"probability", "eigenvalue 1", "eigenvalue 2", "columns"}};
    for (const MomentBlock& block : moments.blocks) {
      rows.push_back({Rounded(block.probability), Rounded(block.first_eigenvalue),
                      Rounded(block.second_eigenvalue), Enumerate(BlockNames(model, block))});
    }
    text += Table(std::move(rows), "rrrl") + "\n";
  }
  text += fmt::format("mu = {}\n\n", Rounded(moments.mu));

  std::vector<std::vector<std::string>> rows = {{"Sigma"}};
  rows[0].insert(rows[0].end(), model.names.begin(), model.names.end());
  for (std::size_t i = 0; i < model.names.size(); ++i) {
    std::vector<std::string>& row = rows.emplace_back(1, model.names[i]);
    for (const double entry : moments.sigma.row(i)) row.push_back(fmt::format("{:.5f}", entry));
  }
  return text + Table(std::move(rows), "l" + std::string(model.names.size(), 'r'));
}

}  // namespace

absl::Status PrintMoments(const NamedModel& model, const core::AngularMoments& moments,
                          Format format) {
  if (format == Format::kText) return Print(MomentsText(model, moments));
  JsonWriter json;
  json.BeginObject(JsonWriter::kLines)
      .Field("columns", model.names)
      .Field("condition_holds", moments.condition_holds)
      .Field("mu", moments.mu);
  json.Key("groups").BeginArray(JsonWriter::kLines);
  for (const MomentBlock& block : moments.blocks) {
    json.BeginObject()
        .Field("face", BlockNames(model, block))
        .Field("probability", block.probability)
        .Field("first_eigenvalue", block.first_eigenvalue)
        .Field("second_eigenvalue", block.second_eigenvalue)
        .End();
  }
  json.End().Key("sigma").BeginArray(JsonWriter::kLines);
  for (std::size_t i = 0; i < model.names.size(); ++i) json.Value(moments.sigma.row(i));
  return json.End().End().Flush();
}

}  // namespace cotail::cli
