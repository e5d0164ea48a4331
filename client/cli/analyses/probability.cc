#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "client/cli/analyses/probability_flags.h"
#include "client/cli/output/advice.h"
#include "core/probability/answers.h"
#include "cotail/v1/probability.pb.h"

namespace cotail::cli {
namespace {

using core::ChanceWords;
using core::PeriodWords;
using core::Significant;
using Estimates = std::vector<const v1::EventEstimate*>;

// Of one table. The JSON has all.
constexpr std::size_t kMostTableRows = 40;
constexpr std::size_t kMostNamedInGroup = 12;

// A table, for the text and for the page. Its first row heads it.
struct Sheet {
  std::string title;
  std::string about;
  std::vector<std::vector<std::string>> rows;
};

// Whether each event is that of one other column under the same condition.
bool IsByColumn(const v1::ProbabilityResult& result) {
  return result.events_size() > 1 &&
         std::ranges::all_of(result.events(),
                             [&](const auto& event) {
                               return event.columns_size() == 1 && event.given_size() > 0 &&
                                      event.asked() == 0 &&
                                      std::ranges::equal(event.given(), result.events(0).given());
                             }) &&
         result.events(0).columns(0) != result.events(1).columns(0);
}

// To the last place that its interval leaves in doubt, and one more.
std::string ValueWords(double value, double low, double high) {
  if (std::isnan(value)) return "-";
  if (std::isnan(low)) return Significant(value, 15);
  if (low == high) return Significant(value, 6);
  const double place = std::pow(10, std::floor(std::log10((high - low) / 6)));
  const auto shown = [&](double each) { return Significant(std::round(each / place) * place, 15); };
  return fmt::format("{} ({} to {})", shown(value), shown(low), shown(high));
}

// "100-year", "99.9%", or "as listed" where the columns' levels are not equally rare.
std::string SharedLevel(const v1::EventEstimate& event, bool in_years) {
  const v1::Threshold& first = event.thresholds(0);
  const auto all_share = [&](auto field) {
    return std::ranges::all_of(event.thresholds(), [&](const v1::Threshold& each) {
      return (each.*field)() == (first.*field)() && std::isnan(each.period_low());
    });
  };
  if (in_years && all_share(&v1::Threshold::period))
    return Significant(first.period(), 3) + "-year";
  if (all_share(&v1::Threshold::level)) return Significant(100 * first.level(), 12) + "%";
  return all_share(&v1::Threshold::value) ? Significant(first.value(), 15) : "as listed";
}

std::string HowMany(const v1::EventEstimate& event) {
  return event.at_least() == event.columns_size()
             ? "all " + Thousands(event.columns_size())
             : Thousands(event.at_least()) + " of " + Thousands(event.columns_size());
}

// The length of the rows that can tell whether the event happened.
double RecordOf(const v1::ProbabilityResult& result, const v1::EventEstimate& event) {
  return event.usable_rows() *
         (result.has_years() ? result.years() / result.sample().observations() : 1);
}

std::string RecordWords(const v1::ProbabilityResult& result, const v1::EventEstimate& event) {
  return result.has_years() ? Significant(RecordOf(result, event), 2) + " years"
                            : Count(event.usable_rows(), "row");
}

std::string SeenWords(const v1::ProbabilityResult& result, const v1::EventEstimate& event) {
  return Thousands(event.observed_episodes()) + " in " + RecordWords(result, event);
}

// What independent or fully dependent columns would give, in the terms of the event's answer.
std::string Comparison(const v1::EventEstimate& event, double chance, double years) {
  if (event.given_size() > 0) return ChanceWords(chance);
  const double period = event.has_return_period() ? years : 1 / chance;
  return period >= 1e12 ? "next to never" : PeriodWords(period, event.has_return_period());
}

Sheet LevelSheet(const v1::ProbabilityResult& result, const Estimates& events) {
  const v1::Changes changes = result.options().margin().changes();
  const char* heading = changes == v1::CHANGES_LOG    ? "log change"
                        : changes == v1::CHANGES_DIFF ? "change"
                                                      : "level";
  Sheet sheet{"Each column by itself", "", {{"column", heading, "passed", "record"}}};
  for (const v1::EventEstimate* event : events) {
    for (const v1::Threshold& each : event->thresholds()) {
      sheet.rows.push_back(
          {each.column(), ValueWords(each.value(), each.value_low(), each.value_high()),
           PeriodWords({each.period(), each.period_low(), each.period_high()}, result.has_years()),
           std::isnan(each.record()) ? "-" : Significant(each.record(), 5)});
    }
  }
  return sheet;
}

// For a table of answers.
std::string MarkedAnswer(const v1::EventEstimate& event) {
  return event.answer() + (event.parts() > 1 ? " *" : "");
}

Sheet EventSheet(const v1::ProbabilityResult& result, const Estimates& events) {
  const v1::EventEstimate& first = *events[0];
  const std::string names = Listed(first.columns(), kMostNamedInGroup);
  Sheet sheet{first.group().empty() ? "Together" : first.group(),
              names + ".",
              {{"columns", "levels", first.given_size() > 0 ? "chance" : "how often", "seen"}}};
  if (first.given_size() > 0)
    sheet.about += " Given " + Listed(first.given(), kMostNamedInGroup) + ".";
  for (const std::string& code : first.doubts())
    sheet.about += " Check: " + CheckPhrase(code) + ".";
  for (const v1::EventEstimate* event : events) {
    sheet.rows.push_back({HowMany(*event), SharedLevel(*event, result.has_years()),
                          MarkedAnswer(*event), SeenWords(result, *event)});
  }
  return sheet;
}

Sheet ColumnSheet(const v1::ProbabilityResult& result, Estimates events) {
  std::ranges::stable_sort(events, std::greater(), [](const v1::EventEstimate* event) {
    return event->is_bound() ? 0 : event->probability();
  });
  Sheet sheet{"The chance that each other column passes its level too",
              "",
              {{"column", "level", "chance", "seen"}}};
  for (const v1::EventEstimate* event : events) {
    const v1::Threshold& own = event->thresholds(0);
    sheet.rows.push_back({own.column(), ValueWords(own.value(), own.value_low(), own.value_high()),
                          MarkedAnswer(*event), SeenWords(result, *event)});
  }
  return sheet;
}

std::vector<Sheet> SheetsOf(const v1::ProbabilityResult& result) {
  std::vector<Estimates> runs;  // Of events on the same columns.
  const bool is_by_column = IsByColumn(result);
  for (const v1::EventEstimate& event : result.events()) {
    auto run = std::ranges::find_if(runs, [&](const Estimates& each) {
      return is_by_column || (std::ranges::equal(each[0]->columns(), event.columns()) &&
                              std::ranges::equal(each[0]->given(), event.given()));
    });
    (run == runs.end() ? runs.emplace_back() : *run).push_back(&event);
  }
  std::vector<Sheet> sheets;
  if (is_by_column) {
    Sheet& given = sheets.emplace_back(LevelSheet(result, {runs[0][0]}));
    given.title = "The condition";
    given.rows.erase(given.rows.begin() + 1);
    sheets.push_back(ColumnSheet(result, runs[0]));
  } else {
    for (const Estimates& run : runs) {
      if (result.events_size() > 1) sheets.push_back(EventSheet(result, run));
      const bool is_named = std::ranges::all_of(
          run, [&](auto* event) { return event->at_least() == run[0]->at_least(); });
      if (is_named && run[0]->group().empty()) sheets.push_back(LevelSheet(result, run));
    }
  }
  for (Sheet& sheet : sheets) {
    if (sheet.rows.size() <= kMostTableRows + 2) continue;
    const std::string more = "and " + Thousands(sheet.rows.size() - kMostTableRows - 1) + " more";
    sheet.rows.resize(kMostTableRows + 1);
    sheet.rows.push_back({more});
  }
  return sheets;
}

// What goes with a single event, or else how to read the tables.
std::vector<report::Fact> FactsOf(const v1::ProbabilityResult& result) {
  const report::Fact method = {
      "Basis", "Intervals of 90%; " + MarginPhrase(result.options().margin()) + "."};
  const std::string split =
      "show no dependence on each other, and are taken as independent. If they share a rare shock, "
      "the answer and its interval are far too rare.";
  if (result.events_size() > 1) {
    std::vector<report::Fact> facts = {
        {"Seen", "The record's episodes, gaps aside. A rarer answer is an extrapolation."}};
    if (std::ranges::any_of(result.events(), [](auto& event) { return event.parts() > 1; }))
      facts.push_back({"Split", "At a *, the columns form sets that " + split});
    facts.push_back(method);
    return facts;
  }
  const v1::EventEstimate& event = result.events(0);
  std::string seen = event.observed_rows() == 0
                         ? "Never"
                         : Count(event.observed_episodes(), "episode") + " (" +
                               Count(event.observed_rows(), "row") + ")";
  seen += " in " + RecordWords(result, event);
  if (event.usable_rows() < result.sample().observations()) seen += ", gaps aside";
  if (event.has_given_rows()) seen += ". The condition held in " + Count(event.given_rows(), "row");
  if (event.records() >= 1.5 && !event.is_bound()) {
    seen += ". The answer reaches about " + Significant(event.records(), 1) +
            " times beyond the record";
  }
  std::vector<report::Fact> facts = {{"Seen", seen + "."}};
  if (event.has_return_period() && event.given_size() > 0) {
    const core::Ranged period = {event.return_period(), event.return_period_low(),
                                 event.return_period_high()};
    facts.push_back(
        {"In all", "With its condition, it happens " + PeriodWords(period, true) + "."});
  } else if (event.has_return_period() && !event.is_bound()) {
    const int digits = core::DigitsFor(event.low(), event.high());
    const std::string of_row = ChanceWords(event.probability(), digits);
    const std::string of_year = ChanceWords(-std::expm1(-1 / event.return_period()), digits);
    const bool is_annual = result.sample().observations() <= result.years();
    facts.push_back(
        {"Chance", is_annual ? of_row + " in any one year."
                             : of_year + " in any one year, and " + of_row + " in any one row."});
  }
  if (event.thresholds_size() > 1) {
    facts.push_back({"Compare", fmt::format("Independent columns: {}. Fully dependent ones: {}.",
                                            Comparison(event, event.independent_probability(),
                                                       event.independent_return_period()),
                                            Comparison(event, event.dependent_probability(),
                                                       event.dependent_return_period()))});
  }
  if (event.parts() > 1) {
    facts.push_back(
        {"Split", "The columns form " + Count(event.parts(), "set") + " that " + split});
  }
  facts.push_back(method);
  return facts;
}

View ProbabilityView(const v1::ProbabilityResult& result) {
  View view(result.sample());
  Require(result.events_size() > 0 && result.events_size() == result.event_count(), "its events");
  for (const v1::EventEstimate& event : result.events()) {
    Require(event.columns_size() > 0 && event.thresholds_size() >= event.columns_size(),
            "its events");
    view.PositionsOf(event.columns());
    view.PositionsOf(event.given());
  }
  view.answer = Paragraph(InFlagTerms(result.headline())) + "\n";
  for (Sheet& sheet : SheetsOf(result)) {
    view.opening += "\n" +
                    Paragraph(sheet.title + (sheet.about.empty() ? "" : ": ") + sheet.about) +
                    Table(std::move(sheet.rows), "llll", "  ");
  }
  view.closing = "\n";
  for (const auto& [term, text] : FactsOf(result)) view.closing += Paragraph(text, Lead(term));
  return view;
}

void AddReturnPeriods(const v1::ProbabilityResult& result, Draft& page) {
  v1::ProbabilityRequest request = dynamic_cast<const v1::ProbabilityRequest&>(page.asked);
  request.set_curves(true);
  v1::ProbabilityResult curved;
  if (!page.Fetch(request, curved, "the curves")) return;

  report::Json panels = report::Json::array();
  for (const v1::EventEstimate& event : curved.events()) {
    if (event.curve().empty()) continue;
    report::Json panel = {
        {"name", (event.group().empty() ? "" : event.group() + ", ") + HowMany(event) +
                     (event.given_size() > 0 ? ", with the condition" : "")},
        {"record", RecordOf(result, event)},
        {"episodes", report::Json::array()}};
    for (const v1::CurvePoint& point : event.curve()) {
      panel["points"].push_back({{"level", point.level_period()},
                                 {"period", point.period()},
                                 {"low", point.low()},
                                 {"high", point.high()},
                                 {"independent", point.independent()},
                                 {"dependent", point.dependent()},
                                 {"isBound", point.is_bound()}});
    }
    for (const v1::Episode& episode : event.episodes()) {
      panel["episodes"].push_back({{"level", episode.size()}, {"name", EpisodeName(episode)}});
    }
    double sum = 0;
    for (const v1::Threshold& each : event.thresholds()) sum += std::log(each.period());
    if (result.events_size() == 1) panel["asked"] = std::exp(sum / event.thresholds_size());
    panels.push_back(std::move(panel));
  }
  page.Add(
      {"return-periods",
       "returnPeriods",
       "How often, at each level",
       "The solid line is the time between episodes as all levels rise together, in its 90% "
       "band. Dots are the record’s largest episodes: the largest once in the record’s length, "
       "the second twice, and so on. The dashed line is for independent columns, and the "
       "dotted one for fully dependent ones. Levels that differ stand at their geometric mean.",
       "",
       {{"unit", result.has_years() ? "years" : "rows"}, {"panels", panels}}});
}

void ProbabilityPage(const v1::ProbabilityResult& result, Draft& page) {
  page.headline = InFlagTerms(result.headline());
  // The first sentence is the title. Names stand in quotes, and may hold full stops.
  const std::size_t end = page.headline.find(". ", page.headline.rfind('"') + 1);
  if (end != std::string::npos) page.finding = {report::Sentence(page.headline.substr(end + 2))};
  page.headline.resize(std::min(end, page.headline.rfind('.')));
  for (const auto& [term, text] : FactsOf(result)) {
    page.finding.push_back("<b>" + term + ":</b> " + report::EscapeHtml(text));
  }
  if (IsByColumn(result)) {
    report::Shades shades{"Chance", "Where else levels are passed",
                          "Each column’s chance of passing its level when the ringed ones do.",
                          std::vector(page.view.width(), std::numeric_limits<double>::quiet_NaN()),
                          page.view.PositionsOf(result.events(0).given())};
    for (const v1::EventEstimate& event : result.events()) {
      if (event.is_bound()) continue;
      shades.values[page.view.PositionOf(event.columns(0))] = event.probability();
    }
    AddMap(page, shades);
  } else {
    AddReturnPeriods(result, page);
  }
  for (const auto& [title, about, rows] : SheetsOf(result)) {
    page.figures +=
        fmt::format(R"(<section class="sheet"><h2>{}</h2><p class="caption">{}</p><table><thead>)",
                    report::EscapeHtml(title), report::EscapeHtml(about));
    for (const std::vector<std::string>& row : rows) {
      page.figures += &row == &rows[1] ? "<tbody><tr>" : "<tr>";
      for (const std::string& cell : row) {
        page.figures += (&row == rows.data() ? "<th>" : "<td>") + report::Name(cell);
      }
    }
    page.figures += "</table></section>\n";
  }
}

const bool kHasProbability = Register({
    .name = "probability",
    .summary = "Say how often columns are extreme together.",
    .description =
        "Estimates how often the columns are past their levels at once, with a 90% interval, also "
        "where the rows have never seen it. With no columns named, it does so for each group that "
        "`cotail groups` finds. A missing cell counts as unknown.",
    .examples = "cotail probability rivers.csv --columns rhine,aare --return-period 100y\n"
                "cotail probability rivers.csv --above rhine=3200,aare=950 --given rhine\n"
                "cotail probability returns.csv --tail lower --at-least 10 --level 0.999",
    .view = ProbabilityView,
    .page = ProbabilityPage,
    .has_maps = true,
    .own_flags = MakeEventFlags,
    .reads_cells = +[](const v1::ProbabilityRequest& /*request*/) { return true; },
});

}  // namespace
}  // namespace cotail::cli
