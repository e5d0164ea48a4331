#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <fstream>

#include "absl/strings/str_split.h"
#include "client/table/input.h"
#include "client/table/roles/roles.h"
#include "core/time/row_times.h"

namespace cotail::table {
namespace {

using core::Calendar;
using Labels = std::vector<std::string>;

std::string LabelOfCell(const std::string& cell) {
  const std::string content = fmt::format("time,a,b\n\"{}\",1.5,2\n", cell);
  const ReadOptions options;
  std::vector<Remark> remarks;
  Input input(
      "case", [&] { return Prepend(content, nullptr); }, options, false, remarks);
  input.selection() = SelectRoles(input.table().heading(), options, remarks);
  return input.Next().value().labels.at(0);
}

TEST(Times, AreThoseOfTheCasesSharedWithPython) {
  std::ifstream cases(COTAIL_TIMES);
  int checked = 0;
  for (std::string line; std::getline(cases, line);) {
    if (line.empty() || line.starts_with('#')) continue;
    SCOPED_TRACE(line);
    ++checked;
    Labels fields = absl::StrSplit(line, " | ");
    fields.resize(4);
    const std::string label = LabelOfCell(fields[0]);
    EXPECT_EQ(label, fields[1] == "same" ? fields[0] : fields[1]);
    const std::optional<Moment> time = core::ReadTime(label);
    EXPECT_EQ(time.has_value(), fields[2] != "none");
    if (!time || fields[2] == "none") continue;
    EXPECT_EQ(time->First(), core::ReadTime(fields[2]).value().First());
    EXPECT_EQ(time->ZoneSeconds() ? time->zone : "?", fields[3]);
  }
  EXPECT_GT(checked, 0);
}

TEST(Times, ABoundRunsToTheEndOfWhatItNames) {
  for (const auto& [bound, last] : {std::pair{"401", "0401-12-31T23:59:59"},
                                    {"401-05", "0401-05-31T23:59:59"},
                                    {"4010", "4010-12-31T23:59:59"},
                                    {"2021Q1", "2021-03-31T23:59:59"},
                                    {"2021-02-30", "2021-02-30T23:59:59"},
                                    {"2021-03-01T09", "2021-03-01T09:59:59"},
                                    {"2021-03-01T09:30", "2021-03-01T09:30:59"}}) {
    EXPECT_EQ(core::ReadBound(bound).value().Last(), core::ReadTime(last).value().First()) << bound;
  }
  EXPECT_FALSE(core::ReadBound("21"));
}

TEST(Calendars, OursIsTheStandardLibrarys) {
  for (int number = -720'000; number < 2'900'000; number += 97) {
    const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(number))};
    const core::Date own = DateOf(number, Calendar::kGregorian);
    ASSERT_EQ(std::chrono::year(own.year) / own.month / own.day, date);
    ASSERT_EQ(DayNumber(own, Calendar::kGregorian), number);
  }
}

core::RowTimes TimesOfLabels(const Labels& labels, std::size_t first_row = 0) {
  const auto visit = [&](const auto& take) { std::ranges::for_each(labels, take); };
  return core::ReadRowTimes(visit, labels.size(), first_row, [labels, first_row](std::size_t row) {
    return std::string_view(labels[row - first_row]);
  });
}

// The days of the years 1896 to 1904, where February has that many.
Labels DaysWith(int (*february)(int year), bool all_thirty = false) {
  Labels labels;
  for (int year = 1896; year <= 1904; ++year) {
    const std::array lengths = {31, february(year), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    for (int month = 1; month <= 12; ++month) {
      for (int day = 1; day <= (all_thirty ? 30 : lengths[month - 1]); ++day)
        labels.push_back(fmt::format("{}-{:02}-{:02}", year, month, day));
    }
  }
  return labels;
}

int OurFebruary(int year) { return year % 4 == 0 && year != 1900 ? 29 : 28; }

TEST(Calendars, LabelsInAnyOrderTellTheirsAndItsDaysAreOneStepApart) {
  for (auto [calendar, labels] :
       {std::pair{Calendar::kGregorian, DaysWith(OurFebruary)},
        {Calendar::kJulian, DaysWith([](int year) { return year % 4 == 0 ? 29 : 28; })},
        {Calendar::kNoLeap, DaysWith([](int) { return 28; })},
        {Calendar::kAllLeap, DaysWith([](int) { return 29; })},
        {Calendar::k360Day, DaysWith(OurFebruary, true)}}) {
    const std::vector<double> seconds = TimesOfLabels(labels).seconds;
    ASSERT_EQ(seconds.size(), labels.size());
    for (std::size_t i = 1; i < seconds.size(); ++i)
      ASSERT_EQ(seconds[i] - seconds[i - 1], 86400) << labels[i];
    std::ranges::reverse(labels);
    EXPECT_EQ(TimesOfLabels(labels).clock.calendar, calendar);
  }
}

TEST(Calendars, SummersOf360DaysNeedNoFebruary) {
  Labels labels = DaysWith(OurFebruary, true);
  std::erase_if(labels, [](const std::string& day) { return day[6] < '6'; });
  EXPECT_EQ(TimesOfLabels(labels).clock.calendar, Calendar::k360Day);
}

TEST(Calendars, GapsAndSlipsLeaveOursAsItIs) {
  EXPECT_EQ(TimesOfLabels({"2021-07-29", "2021-07-30", "2021-08-01"}).clock.calendar,
            Calendar::kGregorian);
  EXPECT_EQ(TimesOfLabels({"2021-01", "2021-02", "2021-03"}).clock.calendar, Calendar::kGregorian);
  for (const char* slip : {"1901-02-29", "1901-02-30"}) {
    Labels labels = DaysWith(OurFebruary);
    labels.emplace_back(slip);
    const core::RowTimes times = TimesOfLabels(labels);
    EXPECT_EQ(times.clock.calendar, Calendar::kGregorian);
    EXPECT_TRUE(std::isnan(times.seconds.back()));
  }
}

TEST(Zones, OrderTheHoursButLeaveDaysWhole) {
  const Labels hours = {"2021-10-31 02:30 CEST", "2021-10-31T02:00+01:00", "2021-10-31T01:30Z"};
  const core::RowTimes times = TimesOfLabels(hours);
  EXPECT_EQ(times.seconds[1] - times.seconds[0], 1800);
  EXPECT_EQ(times.seconds[2] - times.seconds[1], 1800);
  EXPECT_EQ(times.clock.zone(2), -7200);
  const auto days = TimesOfLabels({"2021-10-31T00:00+02:00", "2021-11-01T00:00+01:00"}).seconds;
  EXPECT_EQ(days[1] - days[0], 86400);
  const auto spans = TimesOfLabels({"2021-03-01 13:00-14:00", "2021-03-01 14:00-15:00"}).seconds;
  EXPECT_EQ(spans[1] - spans[0], 3600);
}

TEST(Years, AreTimesUnlessTheyMayNumberTheRows) {
  EXPECT_TRUE(TimesOfLabels({"1950", "1950", "1951"}).clock.only_years);
  EXPECT_TRUE(TimesOfLabels({"1001", "1002", "1003"}).seconds.empty());
  EXPECT_TRUE(TimesOfLabels({"1801", "1802", "1803"}, 1800).seconds.empty());
}

}  // namespace
}  // namespace cotail::table
