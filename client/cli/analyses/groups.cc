#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <map>
#include <numeric>
#include <utility>

#include "client/cli/analyses/chi.h"
#include "client/cli/output/advice.h"
#include "cotail/v1/groups.pb.h"

namespace cotail::cli {
namespace {

// Two digits, which is all that a count of rare rows can bear.
std::string Roughly(double number) { return Rounded(std::stod(fmt::format("{:.2g}", number))); }

// For `times` in the whole table. In years if it has dates, and otherwise in rows.
std::string RatePhrase(double times, const v1::GroupsResult& result) {
  constexpr double kLongestWait = 1e6;
  const std::string unit = result.has_years() ? " years" : " rows";
  const double wait =
      (result.has_years() ? result.years() : result.sample().observations()) / times;
  if (wait > kLongestWait) return "less than once in a million" + unit;
  if (!result.has_years() || wait > 1.05) return "once in " + Roughly(wait) + unit;
  return wait > 0.95 ? "once a year" : Roughly(1 / wait) + " times a year";
}

std::string CommonSentence(const v1::GroupsResult& result) {
  std::vector<double> common(result.common().begin(), result.common().end());
  std::erase(common, 0.0);
  if (common.empty()) return "";
  std::ranges::sort(common);
  return fmt::format(
      "{} {} share a common factor, such as a market or a wet season, at a typical strength "
      "of {:.2f}. It is kept apart: a group is what holds together beyond it.",
      std::ssize(common) == result.common_size() ? "All"
                                                 : Thousands(std::ssize(common)) + " of the",
      Count(result.common_size(), "column"), common[common.size() / 2]);
}

// A flood of ten days is one event, so this counts episodes.
std::string TogetherPhrase(const v1::Together& together, const v1::GroupsResult& result,
                           int columns) {
  const std::string seen = together.episodes() == 0
                               ? "in none of these rows"
                               : "in " + Count(together.episodes(), "episode") + ", or " +
                                     RatePhrase(together.episodes(), result);
  if (!together.has_random_episodes()) {
    // An older server gives only the rows.
    const double rows = together.independent_share() * result.sample().observations();
    const double episodes = together.independent_episodes();
    return seen + "; by chance, " + RatePhrase(episodes > 0 ? episodes : rows, result);
  }
  // A lower mean rests on too few sets and rows to give a rate.
  constexpr double kLeastKnown = 0.1;
  const double random = together.random_episodes();
  return fmt::format(
      "{}; any {} of the table, {}", seen, Count(columns, "column"),
      random < kLeastKnown ? "hardly ever in these rows" : RatePhrase(random, result));
}

// "a and b first; c 1 day later". Empty without lags.
std::string LeadsPhrase(const v1::Group& group) {
  const bool has_times = !group.lag_seconds().empty();
  Require(group.lag_rows().empty() || group.lag_rows_size() == group.columns_size(), "its lags");
  Require(!has_times || group.lag_seconds_size() == group.lag_rows_size(), "its lags");
  std::map<int, std::pair<std::vector<std::string>, std::string>> steps;
  for (int n = 0; n < group.lag_rows_size(); ++n) {
    auto& [names, wait] = steps[group.lag_rows(n)];
    names.push_back(group.columns(n));
    wait = has_times ? DurationWords(group.lag_seconds(n)) : Count(group.lag_rows(n), "row");
  }
  if (steps.size() == 1) return "none clearly";
  std::string text;
  for (const auto& [rows, step] : steps) {
    const auto& [names, wait] = step;
    text += text.empty() ? Enumerate(names) + " first"
                         : fmt::format("; {} {} later", Enumerate(names), wait);
  }
  return text;
}

std::string ComparedPairs(const v1::GroupsResult& result) {
  return HasCheck(result, "no_overlap") ? "the pairs of columns that share rows"
                                        : "every pair of columns";
}

// What it means that nothing was found. Only a check can give the all-clear.
std::string NothingSentence(const v1::GroupsResult& result) {
  if (!result.groups().empty() || !CommonSentence(result).empty()) return "";
  if (HasCheck(result, "few_rows"))
    return " The rows are too few to tell which columns are extreme together.";
  if (HasCheck(result, "lag")) return " Some columns are extreme a few rows apart.";
  if (!HasCheck(result, "no_dependence") || HasCheck(result, "no_overlap")) return "";
  return " No columns are extreme together more often than chance explains.";
}

std::string GroupCount(const v1::GroupsResult& result) {
  if (result.groups().empty()) return "no groups";
  const auto inner = std::ranges::count_if(result.groups(), &v1::Group::has_parent);
  return Count(result.groups_size() - inner, "group") +
         (inner == 0 ? "" : " and " + Count(inner, "subgroup"));
}

std::vector<std::string> UngroupedColumns(const v1::GroupsResult& result) {
  std::vector<std::string> names;
  for (int j = 0; j < result.home_size(); ++j) {
    if (result.home(j) < 0) names.push_back(result.sample().columns(j));
  }
  return names;
}

// The same under their headings, which tell those that follow the common factor from the rest.
std::vector<std::pair<std::string, std::vector<std::string>>> UngroupedLists(
    const v1::GroupsResult& result, const View& view) {
  if (result.groups().empty()) return {};
  const std::vector<std::string> following = view.NamesOf(result.common_only_positions());
  std::vector<std::string> alone = UngroupedColumns(result);
  std::erase_if(alone,
                [&](const std::string& name) { return std::ranges::count(following, name) > 0; });
  std::vector<std::pair<std::string, std::vector<std::string>>> lists;
  if (!following.empty()) lists.emplace_back("In the common factor only", following);
  if (!alone.empty()) lists.emplace_back("In no group", alone);
  return lists;
}

std::string Legend(const v1::GroupsOptions& options) {
  std::string text = "\nHow to read this\n";
  const int replicates = options.bootstrap().replicates();
  text += Paragraph(
      "The strongest come first." + (replicates == 0 ? ""
                                                     : " Beside each stands the fraction of " +
                                                           Count(replicates, "resampled table") +
                                                           " that put it in the group."),
      Lead("Columns"));
  text += Paragraph(
      "How often one column of the group is in its most extreme tenth when another is: 0.1 by "
      "chance, and 1 for always.",
      Lead("Chi"));
  text += Paragraph(
      "Whether chi stays as the level rises, or falls as it would if the columns were only "
      "correlated.",
      Lead("Far tail"));
  text +=
      Paragraph("A run of nearby rows in which half or more of the group is above its 95% level.",
                Lead("Episode"));
  return text + Paragraph("How often half or more of its columns pass their 99% levels at once.",
                          Lead("Together"));
}

report::ColumnSet SetOfGroup(const v1::Group& group, const v1::GroupsResult& result,
                             const View& view) {
  const std::string episodes = Count(group.episodes(), "episode");
  // Below this, only ties at a column's top pass its 99% level.
  constexpr int kFewestRowsForTogether = 100;
  const bool is_told = result.sample().observations() >= kFewestRowsForTogether;
  const std::string together =
      is_told ? TogetherPhrase(group.together(), result, group.columns_size())
              : "cannot be told from fewer than " + Count(kFewestRowsForTogether, "row");
  const std::string leads = LeadsPhrase(group);
  const auto& frequency = group.confidence().frequency();
  report::ColumnSet set{
      .columns = view.PositionsOf(group.columns()),
      .weights = std::vector<double>(view.width()),
      .frequency = {frequency.begin(), frequency.end()},
      .doubts = group.doubts(),
      .far_tail = group.far_tail(),
      .episodes = group.episodes(),
      .summary = fmt::format("{}, {} (chi {:.2f}), {}", Count(group.columns_size(), "column"),
                             group.tightness(), group.chi(), episodes),
      .facts = {{"Leads", leads}, {"Together", (is_told ? "above 99% " : "") + together}},
      .measure = {group.tightness(), fmt::format("χ {:.2f}", group.chi()), {}, {episodes}},
      .remark = is_told ? "Half or more pass their 99% levels " + together + "." : ""};
  if (!leads.empty()) set.remark += " Leads: " + leads + ".";
  Require(group.strengths_size() == group.columns_size(), "its groups");
  for (int n = 0; n < group.columns_size(); ++n) set.weights[set.columns[n]] = group.strengths(n);
  if (group.has_parent()) set.parent = group.parent();
  if (group.has_confidence()) {
    set.confidence = fmt::format("stability {:.2f}", group.confidence().stability());
    set.measure.below.front() += ", " + set.confidence;
  }
  return set;
}

// With its columns by falling strength, and without its episodes.
v1::Group CommonAsGroup(const v1::GroupsResult& result) {
  std::vector<int> order(result.common_size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](int j) { return result.common(j); });
  v1::Group group;
  for (const int j : order) {
    if (result.common(j) <= 0) break;
    group.add_columns(result.sample().columns(j));
    group.add_strengths(result.common(j));
  }
  const v1::CommonFactor& common = result.common_factor();
  group.set_chi(common.chi());
  group.set_tightness(common.tightness());
  group.set_episodes(common.episodes());
  *group.mutable_together() = common.together();
  return group;
}

View GroupsView(const v1::GroupsResult& result) {
  View view(result.sample(), "group");
  Require(result.common_size() == view.width(), "its columns");
  for (const v1::Group& group : result.groups()) view.Add(SetOfGroup(group, result, view));
  view.SetHomes(result.home());
  view.AddEpisodes(result.episodes());
  if (result.has_common_factor()) {
    report::ColumnSet set = SetOfGroup(CommonAsGroup(result), result, view);
    set.name = "Common factor";
    set.largest.assign(result.common_factor().largest().begin(),
                       result.common_factor().largest().end());
    for (v1::Episode& episode : set.largest) episode.set_group(result.groups_size());
    Require(set.episodes == 0 || !set.largest.empty(), "its episodes");
    view.Add(std::move(set));
  }

  const std::string common = CommonSentence(result);
  view.notes.assign(result.notes().begin(), result.notes().end());
  view.opening = Paragraph(fmt::format("Compared {} ({}), and found {}.{}", ComparedPairs(result),
                                       MarginPhrase(result.options().margin()), GroupCount(result),
                                       NothingSentence(result)));
  if (!common.empty()) view.opening += Paragraph(common);
  if (view.sets.empty()) return view;
  for (const auto& [heading, names] : UngroupedLists(result, view))
    view.closing += ColumnLines(heading, names);
  if (UngroupedColumns(result).empty()) view.closing = "\nEvery column is in a group.\n";
  view.closing += Legend(result.options());
  return view;
}

void GroupsPage(const v1::GroupsResult& result, Draft& page) {
  page.headline = fmt::format("The extremes of {} form {}", Count(page.view.width(), "column"),
                              GroupCount(result));
  std::string first =
      fmt::format("Cotail compared {}, over {}, for how often both were {} at once.{}",
                  ComparedPairs(result), Count(result.sample().observations(), "row"),
                  TailWords(result.options().margin()), NothingSentence(result));
  for (const auto& [heading, names] : UngroupedLists(result, page.view))
    first += fmt::format(" {}: {}.", heading, page.ListOf(names));
  if (UngroupedColumns(result).empty()) first += " Every column is in a group.";
  page.finding = {first, CommonSentence(result)};
  for (const std::string& note : result.notes())
    page.finding.push_back(report::Sentence(InFlagTerms(note)));
  page.headings = {"How it holds", "Extreme together, strongest first", "Largest episodes"};
  AddWeights(
      page,
      {"Strength", "Which columns make up each group",
       "A bar is a column’s strength in a group, up to 1 at the dotted line. A column can be "
       "in several groups, and a subgroup’s strengths are what it adds to its parent."},
      "group");
  AddFrequencies(
      page, "How sure each group is",
      "The rows were resampled and grouped again, many times. A bar is how often the column came "
      "out in the group, up to 100% at the dotted line. Solid bars are its columns as found. A "
      "group’s stability, in the first table, is 1 if it kept the same columns every time.");
  AddHeatMap(page, result.options().margin(), /*pairwise=*/true);
  AddFarTails(page);
  AddEpisodes(page);
}

void WriteGroups(const v1::GroupsResult& result, JsonWriter& json) {
  WritePlaces(result.home(), json.Key("home"));
  json.Field("ungrouped", UngroupedColumns(result));
  json.Field("common_only", NamesAt(result.sample(), result.common_only_positions()));
  json.Key("notes").BeginArray();
  for (const std::string& note : result.notes()) json.Value(InFlagTerms(note));
  json.End();
  WriteSets(result.groups(), result.episodes(), json.Key("groups"));
  json.Key("common_factor");
  if (!result.has_common_factor()) {
    json.Null();
    return;
  }
  json.BeginObject(JsonWriter::kLines)
      .Members(CommonAsGroup(result), {"parent", "doubts", "lag_rows", "lag_seconds"});
  json.Key("largest").BeginArray(JsonWriter::kLines);
  for (const v1::Episode& each : result.common_factor().largest())
    json.BeginObject().Members(each, {"group"}).End();
  json.End().End();
}

const bool kHasGroups = Register({
    .name = "groups",
    .summary = "Find which columns go together, with nothing to tune.",
    .description =
        "Finds which columns become extreme together, with nothing to tune. Groups may overlap and "
        "nest, and a column may be in none. What is common to all columns is kept apart. A missing "
        "cell costs no row.",
    .examples = "cotail groups rivers.csv\n"
                "cotail groups returns.csv --tail lower --bootstrap 200 --report losses.html\n"
                "cotail groups --session latency --save-fit usual --server localhost:50051",
    .view = GroupsView,
    .page = GroupsPage,
    .has_maps = true,
    .has_homes = true,
    .own_fields = {"home", "groups", "episodes", "common_factor", "notes", "common_only_positions"},
    .json = WriteGroups,
});

}  // namespace

}  // namespace cotail::cli
