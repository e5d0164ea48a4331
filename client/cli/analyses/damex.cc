#include <fmt/format.h>

#include <algorithm>

#include "client/cli/analyses/analysis_command.h"

namespace cotail::cli {
namespace {

constexpr std::size_t kListedFaces = 20;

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

std::string DamexText(const client::DamexFaces& damex) {
  const v1::DamexResult& result = damex.result;
  const v1::DamexOptions& options = result.options();
  std::string text = Paragraph(
      ExtremesSentence(result.sample(), result.extremes(), options.extreme(), options.margin()));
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

class DamexCommand : public AnalysisCommand {
 public:
  void Declare(Flags& flags) override {
    flags.Describe(
        "Gives each extreme row the set of its large columns, its face, and counts the rows with "
        "each face. This is DAMEX, the baseline without clustering. With many columns, most faces "
        "hold a single row.",
        "cotail damex pollution.csv\ncotail damex rivers.csv --share 0.2 --format json");
    DeclareInput(flags, request_.mutable_options());
    DeclareRest(flags);
  }

 private:
  absl::Status Analyse(Dataset& data) override {
    COTAIL_ASSIGN_OR_RETURN(const client::DamexFaces damex,
                            data.client().Damex(data.WithSnapshot(request_), data.Call()));
    return Present(data, damex, [&] { return DamexText(damex); });
  }

  v1::DamexRequest request_;
};

}  // namespace

void WriteOwnMembers(const client::DamexFaces& damex, JsonWriter& json) {
  json.Key("faces").BeginArray(JsonWriter::kLines);
  for (const v1::DamexFace& face : damex.faces) {
    json.BeginObject().Field("count", face.count()).Key("face").BeginArray();
    for (const int j : face.column_positions()) json.Value(damex.result.sample().columns(j));
    json.End().End();
  }
  json.End();
}

std::unique_ptr<Command> MakeDamexCommand() { return std::make_unique<DamexCommand>(); }

}  // namespace cotail::cli
