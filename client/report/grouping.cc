// The opening of a page about a table's groups.

#include "client/report/sections.h"
#include "client/report/timeline.h"
#include "client/report/wording.h"
#include "fmt/core.h"

namespace cotail::report {
namespace {

std::string HoldCell(const v1::Group& group) {
  std::string html =
      fmt::format(R"(<b>{}</b> <span class="aside">χ {:.2f}</span><div class="aside">{})",
                  EscapeHtml(group.tightness()), group.chi(), Count(group.episodes(), "episode"));
  if (group.has_confidence())
    html += fmt::format(", stability {:.2f}", group.confidence().stability());
  return html + "</div>";
}

}  // namespace

std::string GroupsHeadline(const Study& study) {
  return fmt::format("The extremes of {} form {}", Count(study.sample.columns_size(), "column"),
                     GroupCount(*study.contents.grouping));
}

std::string GroupsFinding(const Study& study) {
  const client::Grouping& grouping = *study.contents.grouping;
  const std::vector<std::string> alone = UngroupedColumns(grouping);
  std::string first = fmt::format(
      "Every pair of columns was compared, over {}, for how often both were {} at once. ",
      Count(study.sample.observations(), "row"), TailWords(grouping.result.options().margin()));
  const std::string common = CommonSentence(grouping);
  if (grouping.groups.empty()) {
    if (common.empty()) first += "No set of them is so more often than chance explains.";
  } else {
    first += alone.empty() ? "Every column is in a group."
                           : "In no group: " + NameList(alone, kNamesInTable) + ".";
  }
  return fmt::format("<p>{}</p>\n<p>{} {}</p>", first, common, PointerToWarnings(study));
}

std::string NestedGroupTable(const Study& study) {
  const client::Grouping& grouping = *study.contents.grouping;
  if (grouping.groups.empty()) return "";
  std::string html = R"(<table id="groups"><thead><tr><th>Group<th>How it holds)"
                     "<th>Extreme together, strongest first<th>Largest episodes<tbody>\n";
  for (std::size_t g = 0; g < grouping.groups.size(); ++g) {
    const v1::Group& group = grouping.groups[g];
    std::string largest;
    for (std::size_t n = 0; n < std::min(kEventsInTable, grouping.episodes[g].size()); ++n) {
      largest += "<div>" + Name(EventName(AsEvent(grouping.episodes[g][n]))) + "</div>";
    }
    html += fmt::format(R"(<tr class="hue{}{}"><th scope="row">Group {}{}<td>{}<td><b>{}:</b> {})"
                        R"(<div class="aside">Half or more pass their 99% levels {}.</div>{}<td>{})"
                        "\n",
                        g % kHues, group.has_parent() ? " inner" : "", g + 1,
                        group.has_parent() ? fmt::format(R"(<div class="aside">within {}</div>)",
                                                         group.parent() + 1)
                                           : "",
                        HoldCell(group), Count(group.columns_size(), "column"),
                        NameList({group.columns().begin(), group.columns().end()}, kNamesInTable),
                        TogetherPhrase(group.together()), DoubtNote(group.doubts()), largest);
  }
  return html + "</table>";
}

}  // namespace cotail::report
