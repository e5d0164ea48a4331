#pragma once

// What an analysis found, in terms that all analyses share. The command's text and the page are
// both written from it. Columns are named by their positions in the sample.

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <unordered_map>
#include <vector>

#include "client/report/prose.h"

namespace cotail::report {

struct Fact {
  std::string term;
  std::string text;
};

// How large or how tight a set is, for the page's table.
struct Measure {
  std::string figure;
  std::string beside;
  std::optional<double> bar;  // From 0 to 1.
  std::vector<std::string> below;
};

// Columns that are extreme together. What is left empty is not shown.
struct ColumnSet {
  std::vector<int> columns;       // The strongest first.
  std::vector<double> weights;    // For each column of the sample.
  std::optional<int> parent;      // An earlier set.
  std::vector<std::string> also;  // Other columns that are extreme with it.

  std::vector<double> frequency;  // For each column, the fraction of replicates that had it here.
  Doubts doubts;
  v1::FarTail far_tail;
  std::int64_t episodes = 0;
  std::vector<v1::Episode> largest;  // By falling size.

  // For a last set that stands apart from the numbered ones. The text does not list its columns.
  std::string name;
  // In the text: what follows its name, and further lines.
  std::string summary;
  std::string why_empty;  // In place of its columns, if it has none.
  std::string confidence;
  std::vector<Fact> facts;
  // On the page.
  Measure measure;
  std::string remark;
};

class View {
 public:
  // `set_noun` is what a set is called.
  explicit View(v1::Sample of, std::string set_noun = "set");

  // Each throws Unfit for a column that the sample lacks.
  int PositionOf(const std::string& name) const;
  std::vector<int> PositionsOf(const google::protobuf::RepeatedPtrField<std::string>& names) const;
  template <typename Positions>
  std::vector<std::string> NamesOf(const Positions& positions) const;

  // Throws Unfit for a set whose lists do not fit the sample, or whose parent is not there.
  void Add(ColumnSet set);
  // These follow the sets, and throw Unfit for a place that is none of theirs.
  void SetHomes(const google::protobuf::RepeatedField<std::int32_t>& places);
  void AddEpisodes(const google::protobuf::RepeatedPtrField<v1::Episode>& episodes);

  int width() const { return sample.columns_size(); }
  // Such as "Group 1", for the first set.
  std::string NameOfSet(std::size_t set) const;

  v1::Sample sample;
  std::string noun;
  std::vector<ColumnSet> sets;
  // For each column, the set with which it is shown, or -1. If empty: that in which it weighs most.
  std::vector<int> homes;
  // For each column, how clearly it belongs there, from 0 to 1. May be empty.
  std::vector<double> fits;

  // The text around the sets, laid out. The answer comes before even what was read.
  std::string answer;
  std::string opening;
  std::string closing;
  std::optional<std::size_t> most_named;  // Of the columns of a set. Unset: all.
  bool summaries_count_episodes = true;
  std::vector<std::string> notes;  // With options marked, as the server sent them.

 private:
  std::unordered_map<std::string, int> positions_;
};

// A reply whose parts do not fit each other. One that came through another program may be damaged,
// so a view is made only from what has been checked.
struct Unfit : std::runtime_error {
  using std::runtime_error::runtime_error;
};
// `what` is such as "its rows".
void Require(bool fits, const char* what);

template <typename Positions>
std::vector<std::string> View::NamesOf(const Positions& positions) const {
  std::vector<std::string> names;
  for (const int j : positions) {
    Require(j >= 0 && j < width(), "its columns");
    names.push_back(sample.columns(j));
  }
  return names;
}

// An arrangement in which each set shows as a block.
struct Layout {
  // As in View, but the number of sets stands for none.
  std::vector<std::size_t> homes;
  // The columns by home, then by falling weight there. Those with no home come last, by the set in
  // which they weigh most.
  std::vector<int> order;
};
Layout LayOut(const View& view);

// At most `most` columns, in rising order, taken in turn from the top of each block.
std::vector<int> StrongestColumns(const View& view, std::size_t most);

}  // namespace cotail::report
