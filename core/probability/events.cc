#include "core/probability/events.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "core/message.h"

namespace cotail::core {
namespace {

using Kind = Level::Kind;
using Positions = std::vector<std::size_t>;

// Fewer values have no tail to speak of.
constexpr std::size_t kFewestValuesOfEvent = 20;
// Keeps the tails within what a double holds beside 1.
constexpr double kLongestPeriod = 1e9;

const char* OptionOf(Kind kind) {
  return std::array{"level", "return_period", "above"}[static_cast<std::size_t>(kind)];
}

void RequireDistinct(const std::vector<std::string>& names, const std::string& field,
                     const std::string& what) {
  std::set<std::string_view> seen;
  for (const std::string& name : names) {
    if (seen.insert(name).second) continue;
    throw FieldError(field, what + (name.empty() ? "the other columns" : Quoted(name)) + " twice",
                     "", Error::Kind::kBadOption);
  }
}

bool HasLevelForAll(const Event& event) {
  return std::ranges::count(event.levels, "", &ColumnLevel::column) > 0;
}

// Those that must pass, as far as it names them.
std::vector<std::string> ChosenColumns(const Event& event) {
  if (!event.columns.empty() || HasLevelForAll(event)) return event.columns;
  std::vector<std::string> names;
  bool has_other = false;
  for (const ColumnLevel& each : event.levels) {
    names.push_back(each.column);
    has_other |= std::ranges::count(event.given, each.column) == 0;
  }
  return has_other ? names : std::vector<std::string>();
}

// Why the column can be in no event. Empty if it can.
std::string FlawOf(const Standardized& data, std::size_t j) {
  if (data.present(j) < kFewestValuesOfEvent) {
    return "has " + PlainCount(data.present(j), "value") + ", and a probability needs " +
           std::to_string(kFewestValuesOfEvent);
  }
  return data.lowest_rank(j) == data.highest_rank(j) ? "is constant, so it is never extreme" : "";
}

class Asker {
 public:
  Asker(const Event& event, const Standardized& data) : data_(data) {
    for (std::size_t j = 0; j < data.columns(); ++j) positions_[data.table().name(j)] = j;
    given_ = Find(event.given);
    for (const auto& [column, level] : event.levels) {
      (column.empty() ? for_all_ : own_[Find({column})[0]]) = level;
    }
  }

  const Positions& given() const { return given_; }
  bool names_others() const {
    return std::ranges::any_of(
        own_, [&](const auto& each) { return std::ranges::count(given_, each.first) == 0; });
  }

  Positions Find(const std::vector<std::string>& names) const {
    Positions found;
    for (const std::string& name : names) {
      const auto at = positions_.find(name);
      const std::string flaw =
          at == positions_.end()
              ? "is no column, or was set aside for its gaps; leave it out of the event"
              : FlawOf(data_, at->second);
      if (!flaw.empty()) throw DataError(Quoted(name) + " " + flaw);
      found.push_back(at->second);
    }
    return found;
  }

  // One question, or without any level one for each of `usual`.
  void Ask(Question question, std::span<const Level> usual, std::vector<Question>& all) const {
    RequireOption(question.columns.size() <= kMostColumnsOfEvent,
                  "the number of an event's columns", static_cast<double>(question.columns.size()),
                  "at most " + std::to_string(kMostColumnsOfEvent));
    question.given = given_;
    const Positions members = question.Members();
    if (!for_all_ && own_.empty()) {
      for (const Level& level : usual) {
        question.levels.assign(members.size(), level);
        question.is_offered = true;
        all.push_back(question);
      }
      return;
    }
    for (const std::size_t j : members) {
      question.levels.push_back(own_.contains(j) ? own_.at(j) : for_all_);
      if (question.levels.back() || (!given_.empty() && own_.contains(given_[0]))) continue;
      throw DataError(data_.table().DescribeColumn(j) +
                      " has no level; give it one with `level`, `return_period` or `above`");
    }
    all.push_back(std::move(question));
  }

 private:
  const Standardized& data_;
  std::map<std::string, std::size_t> positions_;
  Positions given_;
  std::map<std::size_t, std::optional<Level>> own_;
  std::optional<Level> for_all_;
};

// The groups and the common factor, or all columns if there is neither.
std::vector<Question> SetsOf(const Grouping& grouping, const Positions& usable) {
  std::vector<Question> sets;
  sets.reserve(grouping.groups.size() + 1);
  for (const TailGroup& group : grouping.groups) {
    sets.push_back({"Group " + std::to_string(sets.size() + 1), group.members.columns});
  }
  if (grouping.common_factor) {
    sets.push_back({"Common factor", grouping.common_factor->members.columns});
  }
  if (sets.empty()) sets.push_back({"", usable});
  return sets;
}

}  // namespace

void Validate(const Event& event) {
  RequireDistinct(event.columns, "columns", "names ");
  RequireDistinct(event.given, "given", "names ");
  std::vector<std::string> levelled;
  for (const auto& [column, level] : event.levels) {
    const double number = level.number;
    const char* option = OptionOf(level.kind);
    RequireOption(level.kind != Kind::kQuantile || (number > 0 && number < 1), option, number,
                  "a quantile above 0 and below 1, such as 0.999; `above` takes a value in a "
                  "column's own units");
    RequireOption(level.kind != Kind::kReturnPeriod || (number > 0 && number <= kLongestPeriod),
                  option, number, "above 0 and at most a billion years");
    RequireOption(std::isfinite(number), option, number, "finite");
    levelled.push_back(column);
    if (!column.empty() && !event.columns.empty() &&
        std::ranges::count(event.columns, column) + std::ranges::count(event.given, column) == 0) {
      throw FieldError(option,
                       "names " + Quoted(column) + ", which is in neither `columns` nor `given`",
                       "", Error::Kind::kBadOption);
    }
  }
  RequireDistinct(levelled, "level", "is given for ");
  RequireOption(event.at_least.value_or(1) >= 1, "at_least", event.at_least.value_or(1),
                "at least 1");
}

std::vector<std::string> NamedColumns(const Event& event) {
  std::vector<std::string> names = ChosenColumns(event);
  if (!names.empty()) names.insert(names.end(), event.given.begin(), event.given.end());
  return names;
}

std::size_t WidestOf(const Event& event, std::size_t columns) {
  if (const std::size_t named = NamedColumns(event).size(); named > 0) return named;
  const auto names_other = [&](const ColumnLevel& each) {
    return !each.column.empty() && std::ranges::count(event.given, each.column) == 0;
  };
  const bool is_of_all =
      event.given.empty() || event.at_least || std::ranges::any_of(event.levels, names_other);
  return is_of_all ? columns : event.given.size() + 1;
}

std::vector<std::size_t> Question::Members() const {
  std::vector<std::size_t> members = columns;
  for (const std::size_t j : given) {
    if (std::ranges::count(columns, j) == 0) members.push_back(j);
  }
  return members;
}

std::vector<Question> QuestionsOf(const Event& event, const Standardized& data,
                                  std::optional<double> years,
                                  const std::function<const Grouping&()>& groups) {
  if (!years && std::ranges::any_of(event.levels, [](const ColumnLevel& each) {
        return each.level.kind == Kind::kReturnPeriod;
      })) {
    throw FieldError("return_period",
                     "needs a time for each row, and not all the same; name the column of times "
                     "with `label`, or give a quantile, as in `level=0.999`");
  }
  // Less than a year says nothing of years.
  const std::vector<Level> usual = years >= 1.0 ? std::vector<Level>{{Kind::kReturnPeriod, 2},
                                                                     {Kind::kReturnPeriod, 10},
                                                                     {Kind::kReturnPeriod, 100}}
                                                : std::vector<Level>{{Kind::kQuantile, 0.99},
                                                                     {Kind::kQuantile, 0.999},
                                                                     {Kind::kQuantile, 0.9999}};
  const Asker asker(event, data);
  Positions usable;
  for (std::size_t j = 0; j < data.columns(); ++j) {
    if (FlawOf(data, j).empty() && std::ranges::count(asker.given(), j) == 0) usable.push_back(j);
  }
  Positions chosen = asker.Find(ChosenColumns(event));
  if (chosen.empty() && usable.empty()) {
    throw DataError("no column that is not given varies and has " +
                    PlainCount(kFewestValuesOfEvent, "value"));
  }
  if (chosen.empty() && (event.at_least || asker.names_others())) chosen = usable;

  std::vector<Question> questions;
  if (!chosen.empty()) {
    const std::size_t at_least = event.at_least ? *event.at_least : chosen.size();
    if (at_least > chosen.size()) {
      throw FieldError("at_least", "is " + std::to_string(at_least) + ", but the event has " +
                                       PlainCount(chosen.size(), "column") +
                                       "; lower it, or name more with `columns`");
    }
    asker.Ask({"", chosen, at_least}, usual, questions);
  } else if (!event.given.empty()) {
    const std::span level(&usual[years >= 1.0 ? 1 : 0], 1);
    for (const std::size_t j : usable) asker.Ask({"", {j}, 1}, level, questions);
  } else {
    for (Question& set : SetsOf(groups(), usable)) {
      const std::size_t size = set.columns.size();
      const std::size_t half = std::min(size, std::max<std::size_t>(2, (size + 1) / 2));
      for (const std::size_t at_least : std::set{half, size}) {
        set.at_least = at_least;
        asker.Ask(set, usual, questions);
      }
    }
  }
  return questions;
}

}  // namespace cotail::core
