// The checks, at the top of the page and beside the groups.

#include <algorithm>

#include "client/report/check_prose.h"
#include "client/report/sections.h"
#include "client/report/wording.h"
#include "fmt/core.h"

namespace cotail::report {
namespace {

template <typename Groups>
std::vector<const Doubts*> DoubtsOf(const Groups& groups) {
  std::vector<const Doubts*> doubts;
  doubts.reserve(groups.size());
  for (const auto& group : groups) doubts.push_back(&group.doubts());
  return doubts;
}

}  // namespace

std::string CheckList(const Study& study) {
  if (study.checks.empty()) return "";
  std::string html = R"(<ul id="checks">)";
  for (const v1::Check* check : study.checks) {
    html += fmt::format("<li><b>Check: {}.</b> {}", EscapeHtml(CheckPhrase(check->code())),
                        EscapeHtml(study.contents.in_flag_terms(check->message())));
  }
  return html + "</ul>";
}

std::string DoubtNote(const Doubts& doubts) {
  if (doubts.empty()) return "";
  return R"(<div class="doubt">In doubt: )" + EscapeHtml(DoubtPhrase(doubts)) + ".</div>";
}

std::string CheckedHeadline(const Study& study, const std::string& claim) {
  const Contents& contents = study.contents;
  const auto doubts = contents.grouping     ? DoubtsOf(contents.grouping->groups)
                      : contents.clustering ? DoubtsOf(contents.clustering->clusters)
                                            : std::vector<const Doubts*>();
  const auto doubted = std::ranges::count_if(doubts, [](auto* each) { return !each->empty(); });
  if (doubted == 0) return claim;
  const std::string opening = "The extremes of " + Count(study.sample.columns_size(), "column");
  const std::string noun = contents.grouping ? "group" : "cluster";
  if (doubted < std::ssize(doubts)) {
    return fmt::format("{}, taken as {}: {} in doubt", opening, Count(std::ssize(doubts), noun),
                       doubted == 1 ? "one is" : fmt::format("{} are", doubted));
  }
  const auto is_in_most = [&](const char* code) {
    const auto has = [&](auto* each) { return std::ranges::count(*each, code) > 0; };
    return 2 * std::ranges::count_if(doubts, has) > doubted;
  };
  if (is_in_most("trend")) return opening + " follow trends, so any " + noun + "s may be eras";
  if (is_in_most("season")) return opening + " follow a season, which may be all that they share";
  return opening + " show no " + noun + " that passes the checks";
}

}  // namespace cotail::report
