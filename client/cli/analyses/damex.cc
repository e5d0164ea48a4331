#include <fmt/format.h>

#include <algorithm>

#include "client/cli/analyses/chi.h"
#include "cotail/v1/dependence.pb.h"

namespace cotail::cli {
namespace {

constexpr int kListedFaces = 20;

std::string CommonestFaces(const v1::DamexResult& result, const View& view) {
  const std::size_t width = std::max<std::size_t>(Thousands(result.extremes()).size(), 8) + 2;
  std::string text = "\n" + PadLeft("extremes", width) + "  columns\n";
  for (int i = 0; i < std::min(kListedFaces, result.faces_size()); ++i) {
    std::vector<std::string> names = view.NamesOf(result.faces(i).column_positions());
    if (names.empty()) names.emplace_back("(none)");
    text += Flow(names, PadLeft(Thousands(result.faces(i).count()), width) + "  ");
  }
  if (result.faces_size() <= kListedFaces) return text;
  return text + fmt::format("  and {} with at most {} each; --format json lists all\n",
                            Count(result.faces_size() - kListedFaces, "more face"),
                            Count(result.faces(kListedFaces).count(), "extreme"));
}

std::string FaceSentence(const v1::DamexResult& result) {
  return fmt::format(
      "An extreme's face is its columns above {:g} of the threshold, {}. That gives {}.",
      result.options().share(), Rounded(result.threshold()), Count(result.faces_size(), "face"));
}

View DamexView(const v1::DamexResult& result) {
  View view(result.sample(), "face");
  std::int64_t extremes = 0;
  for (const v1::DamexFace& face : result.faces()) {
    for (const int j : face.column_positions()) Require(j >= 0 && j < view.width(), "its faces");
    extremes += face.count();
  }
  Require(extremes == result.extremes(), "its faces");
  const v1::DamexOptions& options = result.options();
  view.opening =
      Paragraph(ExtremesSentence(view.sample, extremes, options.extreme(), options.margin())) +
      Paragraph(FaceSentence(result)) + CommonestFaces(result, view);
  std::vector<std::vector<std::string>> rows{{"share", "faces", "one-row faces", "largest count"}};
  for (const v1::DamexPoint& point : result.curve()) {
    rows.push_back({fmt::format("{:.4g}", point.share()), Thousands(point.faces()),
                    Thousands(point.single_row_faces()), Thousands(point.largest_count())});
  }
  view.closing = "\nAt other shares of the threshold\n" + Table(std::move(rows), "lrrr", "  ");
  return view;
}

void DamexPage(const v1::DamexResult& result, Draft& page) {
  page.headline = fmt::format("The extremes of {} have {}", Count(page.view.width(), "column"),
                              Count(result.faces_size(), "face"));
  page.finding = {SortingSentence(result.sample(), result.extremes(), result.options().extreme(),
                                  result.options().margin()) +
                  FaceSentence(result)};
  page.headings = {"Extremes", "Columns"};
  for (int i = 0; i < std::min(kListedFaces, result.faces_size()); ++i) {
    const v1::DamexFace& face = result.faces(i);
    report::ColumnSet& set = page.view.sets.emplace_back();
    set.columns.assign(face.column_positions().begin(), face.column_positions().end());
    // A column is drawn with the widest of these faces that hold it.
    set.weights.resize(page.view.width());
    for (const int j : set.columns) set.weights[j] = face.column_positions_size();
    set.measure = ShareOfExtremes(face.count(), result.faces(0).count(), result.extremes());
  }
  if (result.faces_size() > kListedFaces) {
    page.finding.push_back(fmt::format("These are the {} commonest.", kListedFaces));
  }
  AddHeatMap(page, result.options().margin());
}

void WriteFaces(const v1::DamexResult& result, JsonWriter& json) {
  json.Key("faces").BeginArray(JsonWriter::kLines);
  for (const v1::DamexFace& face : result.faces()) {
    json.BeginObject().Field("count", face.count());
    json.Field("face", NamesAt(result.sample(), face.column_positions())).End();
  }
  json.End();
}

const bool kHasDamex = Register({
    .name = "damex",
    .summary = "Count the sets of large columns, without clustering.",
    .description =
        "Gives each extreme row the set of its large columns, its face, and counts the rows with "
        "each face. This is DAMEX, the baseline without clustering. With many columns, most faces "
        "hold a single row.",
    .examples = "cotail damex pollution.csv\ncotail damex rivers.csv --share 0.2 --format json",
    .view = DamexView,
    .page = DamexPage,
    .own_fields = {"faces"},
    .json = WriteFaces,
});

}  // namespace

}  // namespace cotail::cli
