#include <fmt/format.h>

#include "client/cli/analyses/chi.h"
#include "cotail/core/groups.h"
#include "cotail/v1/regions.pb.h"

namespace cotail::cli {
namespace {

// A grid has thousands of cells in a region, and the map shows them better.
constexpr std::size_t kMostNamedInRegion = 59;

std::vector<std::string> ColumnsInNoRegion(const v1::RegionsResult& result) {
  std::vector<std::string> names;
  for (int j = 0; j < result.region_size(); ++j) {
    if (result.region(j) < 0) names.push_back(result.sample().columns(j));
  }
  return names;
}

std::string RegionCountPhrase(const v1::RegionsResult& result) {
  return result.k() == 0 ? "no regions" : Count(result.k(), "region");
}

// Where the number of regions came from, and what else it could be.
std::string ChoiceOfRegions(const v1::RegionsResult& result) {
  if (result.k() == 0) {
    if (HasCheck(result, "few_rows")) return "The rows are too few to tell.";
    if (HasCheck(result, "no_overlap") || !HasCheck(result, "no_dependence"))
      return "See the checks for why.";
    return "No column is extreme with another more often than chance explains.";
  }
  std::string text;
  if (!result.options().has_k() && !result.tried().empty()) {
    text =
        result.k() == 1
            ? "No border between the columns holds in both halves of the rows."
            : fmt::format("With {}, the regions from one half of the rows hold best in the other.",
                          result.k());
  }
  if (result.other_k().empty()) return text;
  return fmt::format("{}{}Other good values of -k, the best first: {}.", text,
                     text.empty() ? "" : " ", fmt::join(result.other_k(), ", "));
}

std::string RegionsLegend() {
  return "\nHow to read this\n" +
         Paragraph("The most typical come first, and the first of all is the centre.",
                   Lead("Columns")) +
         Paragraph(
             "How often one column is in its most extreme tenth when another is: 0.1 by chance, "
             "and 1 for always. Outside, the other is not of the region.",
             Lead("Chi")) +
         Paragraph(
             "Stability is 1 if each half of the rows alone gives the same region. Below 0.6, its "
             "borders are unsure.",
             Lead("How sure")) +
         Paragraph(
             "Whether chi stays as the level rises, or falls as it would if the columns were only "
             "correlated.",
             Lead("Far tail")) +
         Paragraph(
             "A run of nearby rows in which half of the region or more is above its 95% level, or "
             "a lower one where that gives fewer than three.",
             Lead("Episode"));
}

report::ColumnSet SetOfRegion(const v1::Region& region, const View& view) {
  const std::string inside = region.has_chi() ? fmt::format("{:.2f} inside", region.chi()) : "";
  const std::string outside =
      region.has_chi_outside() ? fmt::format("{:.2f} outside", region.chi_outside()) : "";
  const std::string chi = inside + (inside.empty() || outside.empty() ? "" : " and ") + outside;
  std::string episodes = Count(region.episodes(), "episode");
  if (region.episode_level() < core::kEpisodeLevel) {
    episodes += " above only " + Percent(region.episode_level());
  }
  const std::string stability = fmt::format("stability {:.2f}", region.stability());
  report::ColumnSet set{
      .columns = view.PositionsOf(region.columns()),
      .weights = std::vector<double>(view.width()),
      .doubts = region.doubts(),
      .far_tail = region.far_tail(),
      .episodes = region.episodes(),
      .summary =
          fmt::format("{}, chi {}, {}", Count(region.columns_size(), "column"), chi, episodes),
      .confidence = stability,
      .facts = {{"Centre", region.centre()}},
      .measure = {region.has_chi() ? "χ " + inside : "alone", "", {}, {stability, episodes}}};
  if (!outside.empty()) set.measure.below.insert(set.measure.below.begin(), "χ " + outside);
  Require(region.strengths_size() == region.columns_size(), "its regions");
  for (int n = 0; n < region.columns_size(); ++n) set.weights[set.columns[n]] = region.strengths(n);
  return set;
}

View RegionsView(const v1::RegionsResult& result) {
  View view(result.sample(), "region");
  Require(result.fit_size() == view.width() && result.k() == result.regions_size(), "its regions");
  for (const v1::Region& region : result.regions()) view.Add(SetOfRegion(region, view));
  view.SetHomes(result.region());
  view.fits.assign(result.fit().begin(), result.fit().end());
  view.AddEpisodes(result.episodes());
  view.most_named = kMostNamedInRegion;
  view.opening = Paragraph(fmt::format(
      "Compared the columns' tails ({}), and {} {}. {}", MarginPhrase(result.options().margin()),
      result.options().has_k() && result.k() > 0 ? "made" : "found", RegionCountPhrase(result),
      ChoiceOfRegions(result)));
  if (view.sets.empty()) return view;
  const std::vector<std::string> alone = ColumnsInNoRegion(result);
  view.closing = (alone.empty() ? "" : ColumnLines("In no region", alone)) + RegionsLegend();
  return view;
}

void RegionsPage(const v1::RegionsResult& result, Draft& page) {
  page.headline = fmt::format("The extremes of {} form {}", Count(page.view.width(), "column"),
                              RegionCountPhrase(result));
  page.finding = {fmt::format(
      "Columns share a region if, over {}, they were {} together with the same others. {}",
      Count(result.sample().observations(), "row"), TailWords(result.options().margin()),
      ChoiceOfRegions(result))};
  if (const auto alone = ColumnsInNoRegion(result); result.k() > 0 && !alone.empty()) {
    page.finding.push_back("In no region: " + page.ListOf(alone) + ".");
  }
  page.headings = {"How it holds", "Columns, the most typical first", "Largest episodes"};
  AddWeights(page,
             {"Strength", "Which columns make up each region",
              "A bar is how closely a column’s tail follows those of its region, up to 1 at the "
              "dotted line. Each column is in one region."},
             "region");
  AddHeatMap(page, result.options().margin(), /*pairwise=*/true);
  AddFarTails(page);
  AddEpisodes(page);
}

void WriteRegions(const v1::RegionsResult& result, JsonWriter& json) {
  WritePlaces(result.region(), json.Key("region"));
  WriteSets(result.regions(), result.episodes(), json.Key("regions"));
}

const bool kHasRegions = Register({
    .name = "regions",
    .summary = "Put every column in one of k regions, as on a map.",
    .description =
        "Divides the columns into regions whose extremes go together. It suits fields without "
        "borders, such as rain, heat and river flow, where `groups` finds overlapping patches. "
        "Only a column that depends on nothing is in no region. A missing cell costs no row.",
    .examples = "cotail regions rain.nc --assignments regions.nc --episodes storms.csv\n"
                "cotail regions rivers.csv -k 6 --locations gauges.csv --report map.html",
    .view = RegionsView,
    .page = RegionsPage,
    .has_maps = true,
    .has_homes = true,
    .own_fields = {"region", "regions", "episodes"},
    .json = WriteRegions,
});

}  // namespace
}  // namespace cotail::cli
