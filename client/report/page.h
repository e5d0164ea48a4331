#pragma once

// One self-contained HTML page about a view. The prose is written here, so that it can be read
// where scripts do not run; the scripts of page/ draw the figures from their data.

#include <string>
#include <vector>

#include "client/report/locations.h"
#include "client/report/markup.h"
#include "client/report/view.h"
#include "nlohmann/json.hpp"
#include "proto/api/options.h"

namespace cotail::report {

using Json = nlohmann::json;

// How a result came about.
struct Origin {
  std::string source;                 // Such as "rivers.csv" or "session rivers".
  std::string command;                // Or the code with which another program asked.
  std::vector<std::string> notes;     // What the reader guessed or skipped, as sentences.
  std::vector<std::string> warnings;  // The command's own.
  std::vector<Location> locations;
};

// Those of one result, in the command's terms.
struct Cautions {
  std::vector<v1::Check> checks;
  std::vector<std::string> warnings;  // Less those that are checks.
};

struct Figure {
  std::string id;       // Of its section, and the key of its data.
  std::string drawing;  // The entry of the scripts' DRAWINGS that draws it.
  std::string title;    // These three are HTML.
  std::string caption;
  std::string after;
  Json data;
  bool opens = false;  // It stands under the headline, before the finding and the table.
};

struct Page {
  void Add(Figure figure);
  // HTML that lists the first few of these columns, by their stations' names where they have any.
  std::string ListOf(std::vector<std::string> columns) const;

  Origin origin;
  View view;
  std::vector<Cautions> cautions;  // Of each result that it shows.

  std::string headline;              // It gives way if the checks put some of the sets in doubt.
  std::vector<std::string> finding;  // Paragraphs of HTML.
  // For the table of the sets: above their measures, their columns and, if any, their episodes.
  std::vector<std::string> headings;
  std::string opening;  // These two are the figures' HTML.
  std::string figures;
  Json data = Json::object();
  std::vector<Fact> options;
  std::vector<Fact> facts;
  std::string credit;  // HTML for the last line.
};

// The most that a sentence or a cell of the table names.
inline constexpr std::size_t kNamesInTable = 8;

// With the defaults filled in.
std::vector<Fact> OptionFacts(const api::Message& options);

// The same page gives the same bytes.
std::string RenderPage(const Page& page);

// The figures that any analysis may show. Each adds nothing where the view has nothing for it.

// A lane for each set, and a bar for each column.
struct Bars {
  std::string name;  // Of what a bar measures.
  std::string title;
  std::string caption;
  bool is_share = true;  // A full bar is 1, and not the set's largest.
};
// Of percentages, with a list for each set.
void AddBars(Page& page, const std::string& id, const Bars& bars,
             const std::vector<std::vector<double>>& values);
// Then the sets as lists, under that noun, and the map of their homes.
void AddWeights(Page& page, const Bars& bars, const std::string& list_noun);
// A number from 0 to 1 for each column of the sample, or NaN for none.
struct Shades {
  std::string name;   // Of what they measure.
  std::string title;  // These two are HTML.
  std::string caption;
  std::vector<double> values;
  std::vector<int> marked;  // Columns that are ringed.
};
// Opens the page with a map of them, in place of that of the homes.
void AddMap(Page& page, const Shades& shades);
void AddFrequencies(Page& page, const std::string& title, const std::string& caption);
void AddFarTails(Page& page);
// The sets' largest episodes along time.
void AddEpisodes(Page& page);
// The same for every extreme row, each given as an episode with its norm for a size.
void AddExtremeRows(Page& page, std::vector<v1::Episode> rows);

}  // namespace cotail::report
