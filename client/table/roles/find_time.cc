// Which columns tell a row's time.
#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <optional>
#include <tuple>

#include "client/table/roles/evidence.h"
#include "client/table/roles/roles.h"

namespace cotail::table {
namespace {

using enum TimePart;

// A time falls back where one station's rows end and the next one's start.
constexpr double kOrderedTimes = 0.9;

constexpr std::string_view kStampNames = "ts epoch unixtime unix_time date_time time_stamp";
constexpr std::string_view kStampWords =
    "date datetime timestamp time datum zeit zeitstempel fecha ts epoch unix period yyyymm "
    "yyyymmdd yyyymmddhh yyyymmddhhmm aaaamm aaaammjj aaaammjjhh aaaammjjhhmn";

// A short name may also be a measurement's, as DD is the wind's direction. It counts only beside
// the part before it.
struct PartNames {
  TimePart after;
  TimePart part;
  std::string_view plain;
  std::string_view brief;
};
constexpr std::string_view kYearNames = "year yyyy yr yy jahr jaar annee année anno ano año";
constexpr auto kPartNames = std::to_array<PartNames>({
    {kYear, kMonth, "month monat maand mois", "mo mm mon mnth mn mes m"},
    {kYear, kDayOfYear, "doy day_of_year dayofyear yday jday julian_day", "day dy ddd"},
    {kMonth, kDay, "day tag jour", "dy dd da dag dia d"},
    {kDay, kHour, "hour stunde heure", "hh hr hora h"},
    {kDay, kClock, "time zeit uhrzeit hour hhmm hh_mm hrmn time_utc time_lst", ""},
    {kHour, kMinute, "minute", "mm mn mi min"},
    {kMinute, kSecond, "second", "ss sec"},
});

class TimeSearch {
 public:
  TimeSearch(const Heading& heading, const std::vector<std::size_t>& candidates,
             const ReadOptions& options)
      : columns_(heading.columns), candidates_(candidates), options_(options) {}

  TimeColumns Run() const {
    std::vector<TimeColumns> found;
    const auto search = [&](auto start) {
      for (const std::size_t j : candidates_) {
        if (std::optional<TimeColumns> time = (this->*start)(j)) found.push_back(*std::move(time));
      }
    };
    search(&TimeSearch::FromCell);
    search(&TimeSearch::FromYear);
    if (found.empty()) search(&TimeSearch::FromUnnamedYear);
    if (found.empty()) search(&TimeSearch::FromUnnamedEpoch);
    if (found.empty()) return {};
    TimeColumns best =
        *std::ranges::max_element(found, {}, [&](const TimeColumns& time) { return Merit(time); });
    for (const TimeColumns& time : found)
      best.others.insert(best.others.end(), time.columns.begin(), time.columns.end());
    const std::string& first = columns_[best.columns[0]].texts[0];
    const bool is_iso = best.columns.size() == 1 && first.find_first_not_of("0123456789") == 4 &&
                        first[4] == '-' && first.size() > 6 && ReadIndex(first.substr(5, 2));
    if ((is_iso && StartOf(first) == first) || best.in_doubt) best.parts.clear();
    return best;
  }

 private:
  bool IsPart(TimePart part, std::string_view text) const {
    Moment moment;
    return ReadPart(moment, part, text, options_.rules.zone_names);
  }

  std::string_view StartOf(std::string_view text) const {
    return options_.rules.time_spans ? StartOfSpan(text) : text;
  }

  std::ptrdiff_t CountRead(const Column& column, TimePart part) const {
    const bool spans = StartOf(column.texts[0]) != column.texts[0];
    return std::ranges::count_if(column.texts, [&](std::string_view text) {
      return IsPart(part, spans ? StartOf(text) : text);
    });
  }

  // A slip in one cell of ten does not make a variable of a time. Its row keeps its label as
  // written.
  bool HoldsPart(const Column& column, TimePart part) const {
    return !column.texts.empty() && IsPart(part, StartOf(column.texts[0])) &&
           10 * CountRead(column, part) >= 9 * std::ssize(column.texts);
  }

  Moment First(const TimeColumns& time) const {
    Moment moment;
    for (std::size_t n = 0; n < time.parts.size(); ++n)
      ReadPart(moment, time.parts[n], StartOf(columns_[time.columns[n]].texts[0]), true);
    return moment;
  }

  // A time that changes is better than the day of the download, and a finer one than a coarser.
  std::tuple<bool, bool, bool> Merit(const TimeColumns& time) const {
    const auto changes = [&](std::size_t j) {
      const auto& texts = columns_[j].texts;
      return std::ranges::adjacent_find(texts, std::not_equal_to()) != texts.end();
    };
    return {std::ranges::any_of(time.columns, changes), time.has_clock,
            First(time).day != Moment::kUnset};
  }

  // Adds the columns whose names and values suit the finer parts.
  TimeColumns Extended(TimeColumns time) const {
    const Moment moment = First(time);
    TimePart last = moment.hour != Moment::kUnset    ? kSecond
                    : moment.day != Moment::kUnset   ? kDay
                    : moment.month != Moment::kUnset ? kMonth
                                                     : kYear;
    const auto add = [&](TimePart part, std::string_view plain, std::string_view brief) {
      const auto next = std::ranges::find_if(candidates_, [&](std::size_t j) {
        const Name name(columns_[j].name);
        const bool beside = j + 1 == time.columns.back() || j == time.columns.back() + 1;
        const bool clock = part == kClock && columns_[j].kind == Cell::kDate;
        return (clock || name.Is(plain) || (beside && name.Is(brief))) &&
               std::ranges::count(time.columns, j) == 0 && HoldsPart(columns_[j], part) &&
               // 7 under "time" is no more 00:07 than 07:00.
               (part != kClock || clock ||
                std::ranges::any_of(columns_[j].values, [](double x) { return x >= 100; }));
      });
      if (next == candidates_.end()) return false;
      time.columns.push_back(*next);
      time.parts.push_back(part);
      return true;
    };
    for (const auto& [after, part, plain, brief] : kPartNames) {
      if (after == last && add(part, plain, brief)) last = part == kDayOfYear ? kDay : part;
    }
    time.has_clock = last >= kHour;
    if (time.has_clock) add(kZone, "tz_cd", "");
    return time;
  }

  // A whole date in one cell.
  std::optional<TimeColumns> FromCell(std::size_t j) const {
    const Column& column = columns_[j];
    if (column.kind == Cell::kDate) return FromText(j);
    if (column.kind != Cell::kNumber || column.values.empty() || column.values[0] < 1e5)
      return std::nullopt;
    const Name name(column.name);
    const bool ordered = AreOrdered(column.values, kOrderedTimes);
    const bool named = name.Is(kTimeNames) || name.Is(kStampNames) ||
                       (ordered && (name.Has(kStampWords) || name.Is("t")));
    // Six digits are more often a month by chance than eight are a day.
    const bool telling = ordered && CountDistinct(column.values) > 1 &&
                         column.values.size() >= (column.values[0] < 1e6 ? kFewestTelling : 3);
    if ((named || telling) && HoldsPart(column, kDigits)) return Extended({{j}, {kDigits}});
    if (named && HoldsPart(column, kEpoch)) return Extended({{j}, {kEpoch}});
    return std::nullopt;
  }

  std::optional<TimeColumns> FromText(std::size_t j) const {
    const Column& column = columns_[j];
    if (!HoldsPart(column, kDayFirst) && !HoldsPart(column, kMonthFirst)) return std::nullopt;
    const bool by_day = CountRead(column, kDayFirst) >= CountRead(column, kMonthFirst);
    const bool by_month = CountRead(column, kMonthFirst) >= CountRead(column, kDayFirst);
    // No country writes the month first between dots.
    const bool dotted = column.texts[0].find('.') <= 2;
    const bool day_first =
        !by_month || (by_day && (options_.date_order == DateOrder::kGuess
                                     ? dotted
                                     : options_.date_order == DateOrder::kDayFirst));
    TimeColumns time = Extended({{j}, {day_first ? kDayFirst : kMonthFirst}});
    time.in_doubt = by_day && by_month && !dotted && options_.date_order == DateOrder::kGuess &&
                    First(time).by_order;
    return time;
  }

  std::optional<TimeColumns> FromYear(std::size_t j) const {
    if (!Name(columns_[j].name).Is(kYearNames) || !HoldsPart(columns_[j], kYear))
      return std::nullopt;
    const TimeColumns time = Extended({{j}, {kYear}});
    return time.columns.size() > 1 ? std::optional(time) : std::nullopt;
  }

  // Whether the year in column `j` is followed by the day of the year, and then by the same day as
  // a month and its day.
  bool HasBothDays(std::size_t j) const {
    const std::size_t rows = columns_[j].texts.size();
    for (std::size_t k = j; k < j + 4; ++k) {
      if (k >= columns_.size() || columns_[k].values.size() != rows ||
          columns_[k].texts.size() != rows)
        return false;
    }
    for (std::size_t i = 0; i < rows; ++i) {
      Moment moment;
      if (!ReadPart(moment, kYear, columns_[j].texts[i], true) ||
          !ReadPart(moment, kDayOfYear, columns_[j + 1].texts[i], true) ||
          moment.month != columns_[j + 2].values[i] || moment.day != columns_[j + 3].values[i])
        return false;
    }
    return true;
  }

  // Whatever their names: a steady year, then its parts until each row has a time of its own.
  std::optional<TimeColumns> FromUnnamedYear(std::size_t j) const {
    std::vector<double> keys = columns_[j].values;
    if (keys.size() < kFewestTelling || !AreSteady(keys) || !HoldsPart(columns_[j], kYear))
      return std::nullopt;
    const auto [least, most] = std::ranges::minmax(keys);
    const bool brief = most < 100;
    if (!brief && (least < kFirstLikelyYear || most > kLastLikelyYear)) return std::nullopt;
    for (double& key : keys) key -= least;  // So that six parts fit in a double.
    TimeColumns time{{j}, {kYear}};
    const auto suits = [&](TimePart part) {
      const std::size_t next = time.columns.back() + 1;
      if (!std::ranges::binary_search(candidates_, next) || !HoldsPart(columns_[next], part) ||
          columns_[next].values.size() != keys.size())
        return false;
      std::vector<double> finer = keys;
      for (std::size_t i = 0; i < keys.size(); ++i)
        finer[i] = 400 * keys[i] + columns_[next].values[i];  // Above any part's range.
      if (!AreOrdered(finer, 1)) return false;
      keys = finer;
      time.columns.push_back(next);
      time.parts.push_back(part);
      return true;
    };
    const auto distinct = [&] { return CountDistinct(keys) == keys.size(); };
    const auto finer = [&](TimePart part) { return !distinct() && suits(part); };
    const bool has_day = options_.rules.both_days && HasBothDays(j)
                             ? suits(kDayOfYear) && suits(kMonth) && suits(kDay)
                         : suits(kMonth) ? finer(kDay)
                                         : suits(kDayOfYear);
    if (has_day) time.has_clock = finer(kHour);
    // Minutes that are all zero would be no variable either.
    const std::size_t next = time.columns.back() + 1;
    const bool on_the_hour = time.parts.size() == 5 && next < columns_.size() &&
                             std::ranges::all_of(columns_[next].values, std::logical_not());
    if (time.has_clock) on_the_hour ? suits(kMinute) : finer(kMinute);
    return distinct() && time.columns.size() > (brief ? 2 : 1) ? std::optional(time) : std::nullopt;
  }

  // A count of bytes can be as large and rise too, but seldom by even steps or in the first column.
  std::optional<TimeColumns> FromUnnamedEpoch(std::size_t j) const {
    const std::vector<double>& values = columns_[j].values;
    if (values.size() < kFewestTelling || !AreOrdered(values, kOrderedTimes) ||
        !HoldsPart(columns_[j], kEpoch))
      return std::nullopt;
    const TimeColumns time = Extended({{j}, {kEpoch}});
    const int year = First(time).year;
    const bool recent = year > 2000 && year < 2040 && !AreSteady(values);
    return AreRegular(values) || (j == 0 && recent) ? std::optional(time) : std::nullopt;
  }

  const std::vector<Column>& columns_;
  const std::vector<std::size_t>& candidates_;
  const ReadOptions& options_;
};

}  // namespace

TimeColumns FindTime(const Heading& heading, const std::vector<std::size_t>& candidates,
                     const ReadOptions& options) {
  return TimeSearch(heading, candidates, options).Run();
}

}  // namespace cotail::table
