// Which columns are variables, and which name the rows. Python's _columns.py has the same rules.
#pragma once

#include <cstddef>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "client/table/table.h"

namespace cotail::table {

// What is known of a table's columns beyond its first rows.
struct Known {
  // The names of a session's or an earlier file's variables, which stay variables.
  std::vector<std::string> variables;
  // The names of those without a value in any file. Unset: as this table's heading says.
  std::optional<std::set<std::string>> empty;
};

// Follows --columns, --exclude and --label, and otherwise guesses. There is at least one variable.
Selection SelectRoles(const Heading& heading, const ReadOptions& options,
                      std::vector<Remark>& remarks, const Known& known = {});

// A name that comes again gets a number, as in lag, lag_2.
std::vector<std::string> NamesOf(const Heading& heading, const std::vector<std::size_t>& positions);

// How a LIST names that column: by its name, or by its position if the name would not do.
std::string ListItemOf(const Heading& heading, std::size_t column);

// Adds as a key the column that tells whose each row is, if there is one: a station's or a host's.
void AddSeriesKey(const Heading& heading, const Rules& rules, Selection& selection);

// The flags that may part the series of a table in which times repeat.
std::vector<Advice> AdviseOnSeries(const Heading& heading, const Selection& selection);

// Makes `columns` the labels. Those that tell a time become one ISO time.
void SetLabels(const Heading& heading, std::vector<std::size_t> columns, const ReadOptions& options,
               Selection& selection);

// Makes the columns called `wanted` the variables, in that order; without a header, by position.
void MatchVariables(const Heading& heading, const std::vector<std::string>& wanted,
                    OtherColumns others, const std::string& owner, Selection& selection);

// In words.
Understanding Understand(const Heading& heading, const Selection& selection);

// Those that --exclude names. Among other files, the items that name none here go to `absent`.
std::vector<std::size_t> ResolveExcluded(const Heading& heading, const ReadOptions& options,
                                         std::set<std::string>& absent);

// ResolveColumns on the names of `heading`, with its failure thrown.
std::vector<std::size_t> Resolve(const std::vector<std::string>& lists, const Heading& heading,
                                 std::string_view flag, bool for_numbers = false);

// The columns that tell a row's time.
struct TimeColumns {
  // From the year down. Empty if none were found.
  std::vector<std::size_t> columns;
  // What each tells. Empty if the cells are best kept as they are.
  std::vector<TimePart> parts;
  // Whether they are kept because day and month could come in either order.
  bool in_doubt = false;
  // Whether they tell the time of day.
  bool has_clock = false;
  // Further columns that hold times, such as the end of a period beside its start.
  std::vector<std::size_t> others;
};

// Looks among `candidates`, which rise. Python's _times.py has the same rules.
TimeColumns FindTime(const Heading& heading, const std::vector<std::size_t>& candidates,
                     const ReadOptions& options);

// These fill in the `verdicts` of the `open` columns.
// By names and values. Python's _roles.py has the same rules.
void GuessRoles(const Heading& heading, const std::vector<std::size_t>& open,
                const TimeColumns& time, std::vector<Verdict>& verdicts);
// By a short list of names.
void GuessRolesByName(const Heading& heading, const std::vector<std::size_t>& open,
                      std::vector<Verdict>& verdicts);

}  // namespace cotail::table
