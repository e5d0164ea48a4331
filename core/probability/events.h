// What an Event stands for in one table, with nothing left out.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "cotail/core/probability.h"

namespace cotail::core {

struct Question {
  std::string group;
  std::vector<std::size_t> columns;
  std::size_t at_least = 0;
  std::vector<std::size_t> given;
  // In the order of Members. One that is unset is as rare as that of the first given column.
  std::vector<std::optional<Level>> levels;

  std::size_t asked = 0;    // The place of its Event.
  bool is_offered = false;  // Its levels are the default ones.

  // `columns`, and then those of `given` that are not among them.
  std::vector<std::size_t> Members() const;
};

// There is at least one. `years` are those that the rows cover, and `groups` is called only if the
// event needs them. Throws for a column that is not there or of no use, and for a level that is
// missing.
std::vector<Question> QuestionsOf(const Event& event, const Standardized& data,
                                  std::optional<double> years,
                                  const std::function<const Grouping&()>& groups);

// The most members that any of those can have, in a table of that many columns.
std::size_t WidestOf(const Event& event, std::size_t columns);

}  // namespace cotail::core
