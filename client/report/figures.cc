// The figures of the sets' columns. What is only drawn is rounded.

#include <cmath>
#include <unordered_map>

#include "client/report/page.h"
#include "fmt/core.h"

namespace cotail::report {
namespace {

using Lists = std::vector<std::vector<double>>;

Lists OfEachSet(const View& view, std::vector<double> ColumnSet::*member) {
  Lists lists;
  for (const ColumnSet& set : view.sets) lists.push_back(set.*member);
  return lists;
}

Figure BarsFigure(const std::string& id, const Bars& bars, const Lists& lists) {
  Json values = Json::array();
  for (const std::vector<double>& list : lists) {
    Json& thousandths = values.emplace_back(Json::array());
    for (const double value : list) thousandths.push_back(std::lround(1000 * value));
  }
  return {id,         "bars",
          bars.title, bars.caption,
          "",         {{"name", bars.name}, {"isShare", bars.is_share}, {"values", values}}};
}

// Unless no column has a place.
void AddOnPlaces(Page& page, Figure map) {
  std::unordered_map<std::string, int> positions;
  for (const std::string& name : page.view.sample.columns()) {
    positions.emplace(name, positions.size());
  }
  Json places = Json::array();
  for (const auto& [column, name, longitude, latitude] : page.origin.locations) {
    if (!positions.contains(column)) continue;
    places.push_back({{"column", positions[column]},
                      {"name", name},
                      {"longitude", longitude},
                      {"latitude", latitude}});
  }
  if (places.empty()) return;
  page.data["places"] = places;
  page.Add(std::move(map));
}

}  // namespace

void AddBars(Page& page, const std::string& id, const Bars& bars, const Lists& values) {
  if (!values.empty() && !values.front().empty()) page.Add(BarsFigure(id, bars, values));
}

void AddWeights(Page& page, const Bars& bars, const std::string& list_noun) {
  if (page.view.sets.empty()) return;
  Figure figure = BarsFigure("weights", bars, OfEachSet(page.view, &ColumnSet::weights));
  figure.after = R"(<details id="face-lists"><summary>Each )" + list_noun +
                 " as a list</summary><dl></dl></details>";
  page.Add(std::move(figure));
  const View& view = page.view;
  // Where the sets' columns give the homes, a control may change them, so the map stays beside it.
  AddOnPlaces(
      page,
      {.id = "maps",
       .drawing = "homes",
       .title = "Where each " + view.noun + " lies",
       .caption = fmt::format(
           "A column has the colour of the {0} in which it is strongest, and is grey if in none. "
           "Point at a {0} in the key to see all of it alone, darker where stronger.",
           view.noun),
       .data = {{"homes", view.homes}},
       .opens = !view.homes.empty()});
}

void AddMap(Page& page, const Shades& shades) {
  AddOnPlaces(
      page, {.id = "maps",
             .drawing = "shades",
             .title = shades.title,
             .caption = shades.caption,
             .data = {{"name", shades.name}, {"values", shades.values}, {"marked", shades.marked}},
             .opens = true});
}

void AddFrequencies(Page& page, const std::string& title, const std::string& caption) {
  AddBars(page, "confidence", {"Frequency", title, caption},
          OfEachSet(page.view, &ColumnSet::frequency));
}

void AddFarTails(Page& page) {
  const auto rounded = [](double value) { return std::round(1000 * value) / 1000; };
  Json tails = Json::array();
  for (std::size_t s = 0; s < page.view.sets.size(); ++s) {
    const ColumnSet& set = page.view.sets[s];
    // That of an artefact would be one too.
    if (IsUndone(set.doubts) || set.far_tail.points_size() < 2) continue;
    Json points = Json::array();
    for (const v1::FarTailPoint& point : set.far_tail.points()) {
      points.push_back({{"level", point.level()},
                        {"chi", rounded(point.chi())},
                        {"error", rounded(point.error())},
                        {"gaussian", rounded(point.gaussian_chi())}});
    }
    tails.push_back(
        {{"g", s}, {"verdict", VerdictPhrase(set.far_tail.verdict())}, {"points", points}});
  }
  if (tails.empty()) return;
  page.Add({"far-tail", "farTails", "Whether it holds in the far tail",
            "The solid line is the χ of a " + page.view.noun +
                "’s columns as the level rises, in a band of two standard errors. The dashed line "
                "is what a Gaussian law with the same correlations gives. Dependence that persists "
                "stays above it. Dependence that fades follows it down, and then the worst events "
                "are less likely to come together than the merely large ones.",
            "", tails});
}

}  // namespace cotail::report
