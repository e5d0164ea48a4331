#include "client/table/pivot.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

#include "client/table/limits.h"
#include "client/table/roles.h"

namespace cotail::table {
namespace {

constexpr double kNotGiven = std::numeric_limits<double>::infinity();
// Parts a row's time from its name. No text holds it.
constexpr char kNameSeparator = '\0';

}  // namespace

void Pivot::Add(Input& input, const std::vector<std::string>& lists) {
  input.Run([&](std::vector<Remark>&) {
    const Heading& heading = input.table().heading();
    std::vector<std::size_t> columns = Resolve(lists, heading, "--pivot");
    if (columns.size() < 3)
      Fail("--pivot takes three different columns: the time, the name and the value");
    const std::size_t value = columns.back();
    columns.pop_back();
    input.selection() = {{value}, columns, LabelSeparators(heading, columns)};
    input.selection().separators.back() = kNameSeparator;
  });
  while (const std::optional<Rows> rows = input.Next()) {
    input.Run([&](std::vector<Remark>&) {
      for (std::size_t i = 0; i < rows->rows; ++i) {
        const std::string& label = rows->labels[i];
        const std::string time = label.substr(0, label.rfind(kNameSeparator));
        const std::string name = label.substr(time.size() + 1);
        const auto fail = [&](const std::string& why) {
          Fail("{} {}: {}", input.table().unit(), rows->lines[i], why);
        };
        if (time.empty() || name.empty()) fail("the time or the name is empty");
        const std::size_t j = columns_.try_emplace(name, columns_.size()).first->second;
        if (j == heading_.columns.size()) heading_.columns.push_back({name});
        const std::size_t place = places_.try_emplace(time, places_.size()).first->second;
        if (place == times_.size()) times_.push_back({time});
        if (columns_.size() > kMostColumns ||
            times_.size() * columns_.size() * sizeof(double) > kMostHeldBytes) {
          fail("the pivoted table is above the limit of 2 GiB or 100,000 columns");
        }
        std::vector<double>& values = times_[place].values;
        if (j >= values.size()) values.resize(j + 1, kNotGiven);
        if (values[j] != kNotGiven)
          fail(fmt::format("{} has a second value for {}", Quoted(name), Quoted(time)));
        std::memcpy(&values[j], &rows->values[i * sizeof(double)], sizeof(double));
        ++given_;
      }
    });
  }
}

void Pivot::Finish(std::vector<Remark>& remarks) {
  const auto number = [](const Time& time) { return ReadCell(time.label, {}).value; };
  const auto is_iso = [](const Time& time) {
    return time.label.size() >= 7 && time.label.find_first_not_of("0123456789") == 4 &&
           time.label[4] == '-';
  };
  if (std::ranges::all_of(times_, is_iso)) {
    std::ranges::stable_sort(times_, {}, &Time::label);
  } else if (std::ranges::none_of(times_,
                                  [&](const Time& time) { return std::isnan(number(time)); })) {
    std::ranges::stable_sort(times_, {}, number);
  }
  Note(remarks, "Pivoted {} values into {} rows of {} columns.", given_, times_.size(),
       columns_.size());
}

std::optional<Rows> Pivot::Next(const Selection& selection) {
  if (next_ == times_.size()) return std::nullopt;
  Rows rows;
  for (; next_ < times_.size() && rows.values.size() < (std::size_t{1} << 20U); ++rows.rows) {
    const Time time = std::move(times_[next_++]);
    for (const std::size_t j : selection.variables) {
      const double value = j < time.values.size() && time.values[j] != kNotGiven
                               ? time.values[j]
                               : std::numeric_limits<double>::quiet_NaN();
      rows.values.append(reinterpret_cast<const char*>(&value), sizeof(value));
    }
    rows.labels.push_back(time.label);
    rows.lines.push_back(static_cast<std::int64_t>(next_));
  }
  return rows;
}

}  // namespace cotail::table
