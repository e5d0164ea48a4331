#pragma once

// What fills the page's markup. The prose is written here, so that it can be read where scripts do
// not run; the scripts draw the figures from FigureData.

#include <string>
#include <vector>

#include "client/report/column_layout.h"
#include "client/report/report.h"

namespace cotail::report {

// What the analyses have in common, whichever of them the page is about.
struct Study {
  const Contents& contents;
  const v1::Sample& sample;
  const v1::SweepFindings* findings = nullptr;  // Null if there was no sweep.
  ColumnLayout layout;                          // Empty if there is no clustering.
  std::vector<std::string> warnings;            // Of all the results, each once.

  bool about_sweep() const {
    return contents.clustering == nullptr ||
           (contents.subject == Contents::Subject::kSweep && contents.sweep != nullptr);
  }
};

// Each returns HTML.
std::string Headline(const Study& study);
std::string Finding(const Study& study);
std::string GroupTable(const Study& study);
std::string Remarks(const Study& study);
std::string OptionList(const Study& study);
std::string FitList(const Study& study);

// JSON that is safe inside a script element.
std::string FigureData(const Study& study);

}  // namespace cotail::report
