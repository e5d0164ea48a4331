#pragma once

// What fills the page's markup. The prose is written here, so that it can be read where scripts do
// not run; the scripts draw the figures from FigureData.

#include <string>
#include <vector>

#include "client/report/check_prose.h"
#include "client/report/column_layout.h"
#include "client/report/report.h"

namespace cotail::report {

// For the tables of groups.
inline constexpr std::size_t kNamesInTable = 8;
inline constexpr std::size_t kEventsInTable = 2;
inline constexpr std::size_t kHues = 8;  // The classes hue0 to hue7 of figures.css.

// What the analyses have in common, whichever of them the page is about.
struct Study {
  const Contents& contents;
  const v1::Sample& sample;
  const v1::SweepFindings* findings = nullptr;  // Null if there was no sweep.
  ColumnLayout layout;                          // Empty for a sweep alone.
  std::vector<std::string> warnings;            // Of all the results, each once, less the checks.
  std::vector<const v1::Check*> checks;

  bool about_sweep() const {
    return contents.sweep != nullptr &&
           (contents.clustering == nullptr || contents.subject == Contents::Subject::kSweep);
  }
};

// Each returns HTML.
std::string Headline(const Study& study);
std::string Finding(const Study& study);
std::string GroupTable(const Study& study);
// The same three for a grouping.
std::string GroupsHeadline(const Study& study);
std::string GroupsFinding(const Study& study);
std::string NestedGroupTable(const Study& study);
// `claim`, unless the checks put some of the groups in doubt.
std::string CheckedHeadline(const Study& study, const std::string& claim);
std::string CheckList(const Study& study);
std::string DoubtNote(const Doubts& doubts);
std::string Remarks(const Study& study);
std::string OptionList(const Study& study);
std::string FitList(const Study& study);

// Parts of both findings.
std::string TailWords(const v1::MarginOptions& margin);
std::string PointerToWarnings(const Study& study);

// JSON that is safe inside a script element.
std::string FigureData(const Study& study);

}  // namespace cotail::report
