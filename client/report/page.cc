#include "client/report/page.h"

#include <algorithm>
#include <ranges>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "fmt/core.h"

namespace cotail::report {
namespace {

constexpr std::size_t kEpisodesInTable = 2;
// Beside a map, a few such names are enough, be they of stations or of cells.
constexpr std::size_t kLongName = 12;
constexpr std::size_t kHues = 8;  // The classes hue0 to hue7 of figures.css.

// Each once. A later result words the same findings a little differently.
Cautions AllCautions(const Page& page) {
  Cautions all;
  for (const auto& [checks, warnings] : page.cautions) {
    const std::vector<v1::Check> earlier = all.checks;
    for (const v1::Check& check : checks) {
      if (std::ranges::count(earlier, check.code(), &v1::Check::code) == 0) {
        all.checks.push_back(check);
      }
    }
    for (const std::string& warning : warnings) {
      if (std::ranges::count(all.warnings, warning) == 0) all.warnings.push_back(warning);
    }
  }
  all.warnings.insert(all.warnings.end(), page.origin.warnings.begin(), page.origin.warnings.end());
  return all;
}

std::string CheckedHeadline(const Page& page) {
  const std::vector<ColumnSet>& sets = page.view.sets;
  const std::string& noun = page.view.noun;
  const auto doubted = std::ranges::count_if(sets, [](auto& set) { return !set.doubts.empty(); });
  if (doubted == 0) return page.headline;
  const std::string opening = "The extremes of " + Count(page.view.width(), "column");
  if (doubted < std::ssize(sets)) {
    return fmt::format("{}, taken as {}: {} in doubt", opening, Count(std::ssize(sets), noun),
                       doubted == 1 ? "one is" : fmt::format("{} are", doubted));
  }
  const auto is_in_most = [&](const char* code) {
    const auto has = [&](auto& set) { return std::ranges::count(set.doubts, code) > 0; };
    return 2 * std::ranges::count_if(sets, has) > doubted;
  };
  if (is_in_most("trend")) return opening + " follow trends, so any " + noun + "s may be eras";
  if (is_in_most("season")) return opening + " follow a season, which may be all that they share";
  return opening + " show no " + noun + " that passes the checks";
}

std::string CheckList(const std::vector<v1::Check>& checks) {
  if (checks.empty()) return "";
  std::string html = R"(<ul id="checks">)";
  for (const v1::Check& check : checks) {
    html += fmt::format("<li><b>Check: {}.</b> {}", EscapeHtml(CheckPhrase(check.code())),
                        Sentence(check.message()));
  }
  return html + "</ul>";
}

std::string FindingParagraphs(const Page& page, std::size_t warnings) {
  std::string html = "<p>" + absl::StrJoin(page.finding, "</p>\n<p>");
  if (warnings > 0) {
    html += fmt::format(R"( Read the <a href="#warnings">{}</a> before relying on this.)",
                        warnings == 1 ? "warning" : Count(warnings, "warning"));
  }
  return html + "</p>";
}

std::string Aside(const std::string& html) { return R"(<div class="aside">)" + html + "</div>"; }

std::string MeasureCell(const Measure& measure) {
  std::string html = fmt::format(R"(<b>{}</b> <span class="aside">{}</span>)",
                                 EscapeHtml(measure.figure), EscapeHtml(measure.beside));
  if (measure.bar) {
    html += fmt::format(
        R"(<svg class="share" aria-hidden="true"><rect width="{:.1f}%" height="100%"/></svg>)",
        100 * *measure.bar);
  }
  for (const std::string& line : measure.below) html += Aside(EscapeHtml(line));
  return html;
}

std::string ColumnsCell(const Page& page, const ColumnSet& set) {
  std::string html;
  if (!set.columns.empty()) {
    html = fmt::format("<b>{}:</b> {}", Count(set.columns.size(), "column"),
                       page.ListOf(page.view.NamesOf(set.columns)));
  }
  if (!set.also.empty()) html += Aside("Also extreme with it: " + page.ListOf(set.also));
  if (!set.remark.empty()) html += Aside(EscapeHtml(set.remark));
  if (set.doubts.empty()) return html;
  return html + R"(<div class="doubt">In doubt: )" + EscapeHtml(DoubtPhrase(set.doubts)) +
         ".</div>";
}

std::string SetTable(const Page& page) {
  const View& view = page.view;
  if (view.sets.empty()) return "";
  const std::string noun = absl::ascii_toupper(view.noun[0]) + view.noun.substr(1);
  std::string html = fmt::format("<table id=\"groups\"><thead><tr><th>{}<th>{}<tbody>\n", noun,
                                 absl::StrJoin(page.headings, "<th>"));
  for (std::size_t s = 0; s < view.sets.size(); ++s) {
    const ColumnSet& set = view.sets[s];
    html += fmt::format(R"(<tr class="hue{}{}"><th scope="row">{}{}<td>{}<td>{}{})", s % kHues,
                        set.parent ? " inner" : "", view.NameOfSet(s),
                        set.parent ? Aside(fmt::format("within {}", *set.parent + 1)) : "",
                        MeasureCell(set.measure), ColumnsCell(page, set),
                        page.headings.size() > 2 ? R"(<td class="episodes">)" : "");
    for (const v1::Episode& episode : set.largest | std::views::take(kEpisodesInTable)) {
      html += "<div>" + Name(EpisodeName(episode)) + "</div>";
    }
    html += "\n";
  }
  return html + "</table>";
}

std::string RemarkList(std::string_view id, std::string_view heading,
                       const std::vector<std::string>& sentences) {
  if (sentences.empty()) return "";
  std::string html = fmt::format("<section id=\"{}\"><h2>{}</h2><ul>\n", id, heading);
  for (const std::string& sentence : sentences) html += "<li>" + Sentence(sentence) + "\n";
  return html + "</ul></section>";
}

std::string FactList(const std::vector<Fact>& facts) {
  std::string html;
  for (const auto& [term, text] : facts) {
    html += fmt::format("<dt>{}<dd>{}\n", EscapeHtml(term), EscapeHtml(text));
  }
  return html;
}

// JSON that is safe inside a script element.
std::string ScriptData(const Page& page) {
  Json data = page.data;
  data["noun"] = page.view.noun;
  data["columns"] = page.view.sample.columns();
  data["order"] = LayOut(page.view).order;
  data["groups"] = Json::array();
  for (std::size_t s = 0; s < page.view.sets.size(); ++s) {
    const ColumnSet& set = page.view.sets[s];
    data["groups"].push_back({{"name", page.view.NameOfSet(s)},
                              {"face", set.columns},
                              {"parent", set.parent.value_or(-1)}});
  }
  // Without "<", no text can end the script element or open a comment in it.
  return absl::StrReplaceAll(data.dump(-1, ' ', false, Json::error_handler_t::replace),
                             {{"<", "\\u003c"}});
}

std::string PolicySource(std::string_view sha256) {
  return "'sha256-" + absl::Base64Escape(absl::HexStringToBytes(std::string(sha256))) + "'";
}

}  // namespace

void Page::Add(Figure figure) {
  (figure.opens ? opening : figures) +=
      fmt::format(R"(<section id="{}" data-drawing="{}" hidden><h2>{}</h2>
<p class="caption">{}</p><div class="figure"></div>{}</section>
)",
                  figure.id, figure.drawing, figure.title, figure.caption, figure.after);
  data[figure.id] = std::move(figure.data);
}

std::string Page::ListOf(std::vector<std::string> columns) const {
  const std::vector<Location>& places = origin.locations;
  for (std::string& column : columns | std::views::take(kNamesInTable + 1)) {
    const auto place = std::ranges::find(places, column, &Location::column);
    if (place == places.end() || place->name.empty()) continue;
    if (std::ranges::count(places, place->name, &Location::name) == 1) column = place->name;
  }
  const bool are_long = !places.empty() && !columns.empty() && columns[0].size() > kLongName;
  return NameList(columns, are_long ? kNamesInTable / 2 : kNamesInTable);
}

std::vector<Fact> OptionFacts(const api::Message& options) {
  std::vector<Fact> facts;
  for (const api::Option& option : api::OptionsOf(*options.GetDescriptor())) {
    std::vector<std::string> values;
    for (const api::Value& value : api::ValuesOf(option.Owner(options), option.field())) {
      values.push_back(api::ValueText(value));
    }
    const bool is_unused_form =
        option.form_of() != nullptr && api::GivenValues(options, option).empty();
    if (values.empty() || is_unused_form) continue;
    facts.push_back(
        {absl::StrReplaceAll(option.about.name(), {{"_", " "}}), absl::StrJoin(values, ", ")});
  }
  return facts;
}

std::string RenderPage(const Page& page) {
  const auto [checks, warnings] = AllCautions(page);
  const v1::Sample& sample = page.view.sample;
  const std::vector<Fact> read = {{"columns", Thousands(sample.columns_size())},
                                  {"rows used", Thousands(sample.observations())},
                                  {"rows dropped", Thousands(sample.dropped_rows())}};
  // One pass, so a name that looks like a slot is not filled in.
  return absl::StrReplaceAll(
      std::string(kAssets.markup),
      {{"{{style}}", std::string(kAssets.style)},
       {"{{style_source}}", PolicySource(kAssets.style_sha256)},
       {"{{script}}", std::string(kAssets.script)},
       {"{{script_source}}", PolicySource(kAssets.script_sha256)},
       {"{{version}}", std::string(kAssets.version)},
       {"{{source}}", EscapeHtml(page.origin.source)},
       {"{{command}}", EscapeHtml(page.origin.command)},
       {"{{headline}}", EscapeHtml(CheckedHeadline(page))},
       {"{{checks}}", CheckList(checks)},
       {"{{opening}}", page.opening},
       {"{{finding}}", FindingParagraphs(page, warnings.size())},
       {"{{sets}}", SetTable(page)},
       {"{{figures}}", page.figures},
       {"{{remarks}}", RemarkList("warnings", "Warnings", warnings) +
                           RemarkList("notes", "How the data were read", page.origin.notes)},
       {"{{options}}", FactList(page.options)},
       {"{{fit}}", FactList(read) + FactList(page.facts)},
       {"{{credit}}", page.credit},
       {"{{data}}", ScriptData(page)}});
}

}  // namespace cotail::report
