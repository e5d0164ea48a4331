#pragma once

// One self-contained HTML page about a clustering, a sweep or a table's groups.

#include <functional>
#include <string>
#include <vector>

#include "client/report/locations.h"
#include "cotail/client/results.h"
#include "cotail/v1/sweep.pb.h"

namespace cotail::report {

// What a page tells. A part whose input is null or empty is left out.
struct Contents {
  enum class Subject { kCluster, kSweep };
  Subject subject = Subject::kCluster;

  std::string source;                  // Such as "rivers.csv" or "session rivers".
  std::vector<std::string> arguments;  // As typed, without the program's name and any secret.
  std::string call;                    // In their place: the code with which another program asked.
  std::vector<std::string> notes;      // What the reader guessed or skipped, as sentences.
  std::vector<std::string> warnings;   // The command's own. Those of the results are added.
  std::function<std::string(const std::string&)> in_flag_terms;  // For those of the results.

  // With its assignments. For a sweep: the clustering at its candidate k, by its first method.
  const client::Clustering* clustering = nullptr;
  // If null, the curves come from the sweep that chose the clustering's k, where one did.
  const v1::SweepResult* sweep = nullptr;
  // In place of both.
  const client::Grouping* grouping = nullptr;
  // Of the columns that ChiColumns names, with the result's margin options and rows.
  const client::ChiMatrix* chi = nullptr;
  std::vector<Location> locations;
};

// The columns of the heat map, in the table's order: all of them or, of a table too wide to draw,
// the strongest few hundred in the groups.
std::vector<std::string> ChiColumns(const Contents& contents);

// Needs a clustering, a sweep or a grouping. The same contents give the same bytes.
std::string RenderPage(const Contents& contents);

}  // namespace cotail::report
