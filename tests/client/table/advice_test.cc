// The flag that a refusal or a warning names then gives the right table.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/client/table/reading.h"

namespace cotail::table {
namespace {

struct Followed {
  std::vector<std::string> files;
  std::string named;
  ReadOptions followed;
  std::string table;
  ReadOptions first;
};

TEST(Advice, GivesTheRightTable) {
  const std::string days = "date,a,b\n2021-03-01,1,2\n2021-03-02,3,4\n";
  const std::string read = "a,b|2021-03-01:1,2|2021-03-02:3,4";
  const std::string ids = "901,902\n1,2\n3,4\n1,2\n3,4\n1,2\n3,4\n1,2\n3,4\n";
  const std::string rdb =
      "site_no\tdatetime\tq\n15s\t20d\t14n\n7\t2021-03-01\t1\n7\t2021-03-02\t3\n#\n"
      "site_no\tdatetime\tr\n15s\t20d\t14n\n8\t2021-03-01\t2\n8\t2021-03-02\t4\n";
  const std::string sites =
      "date,site,q\n2021-03-01,a,1\n2021-03-02,a,3\n2021-03-01,b,2\n2021-03-02,b,4\n";
  const std::vector<Followed> cases = {
      {{days + "2021-03-03,5\n"},
       "give --pad-rows",
       {.pad_rows = true},
       read + "|2021-03-03:5,nan"},
      {{"a,b,c\n1,2\n3,4\n5,6\n7,8,9\n"},
       "give --pad-rows",
       {.pad_rows = true},
       "a,b,c|1,2,nan|3,4,nan|5,6,nan|7,8,9"},
      {{"a,b,c,d\n1,2\n3,4\n5,6\n"}, "give --pad-rows", {.pad_rows = true}, "a,b|1,2|3,4|5,6"},
      {{"flows,by day\n1.5,2,3\n4,5,6\n"},
       "give --skip-lines 1",
       {.skip_lines = 1},
       "column_1,column_2,column_3|1.5,2,3|4,5,6"},
      {{days + "2021-03-03,high,6\n"},
       "give --na=high",
       {.missing = {"high"}},
       read + "|2021-03-03:nan,6"},
      {{days + "2021-03-03,high,6\n"},
       "--exclude a",
       {.exclude = {"a"}},
       "b|2021-03-01:2|2021-03-02:4|2021-03-03:6"},
      {{days + "2021-03-03,-999,6\n"},
       "give --na=-999",
       {.missing = {"-999"}},
       read + "|2021-03-03:nan,6"},
      {{"a;b\n1,234;5\n2,500;7\n"},
       "--decimal comma",
       {.decimal = DecimalMark::kComma},
       "a,b|1.234,5|2.5,7"},
      {{"a;b\n1,234;5\n2,500;7\n"},
       "--decimal point",
       {.decimal = DecimalMark::kPoint},
       "a,b|1234,5|2500,7"},
      {{"a;b\n1.234;5\n987;7\n"},
       "--decimal comma",
       {.decimal = DecimalMark::kComma},
       "a,b|1234,5|987,7"},
      {{"a;b\n1,5;2,25\n3,5;2.255\n"},
       "--decimal comma",
       {.decimal = DecimalMark::kComma},
       "a,b|1.5,2.25|3.5,2255"},
      {{ids}, "--header-rows 1", {.header_rows = 1}, "901,902|1,2|3,4|1,2|3,4|1,2|3,4|1,2|3,4"},
      {{ids},
       "--header-rows 0",
       {.header_rows = 0},
       "column_1,column_2|901,902|1,2|3,4|1,2|3,4|1,2|3,4|1,2|3,4"},
      {{"2021-03-01 1,5\n2021-03-02 2,5\n"},
       "--delimiter space",
       {.delimiter = ' '},
       "column_2|2021-03-01:1.5|2021-03-02:2.5"},
      {{"2021-03-01 1,5\n2021-03-01 2,5\n"},
       "--delimiter comma",
       {.delimiter = ','},
       "column_2|2021-03-01 1:5|2021-03-01 2:5"},
      {{"\xEF\xBB\xBFZ\xFCrich,b\n1,2\n"}, "--encoding", {.encoding = "latin1"}, "ï»¿Zürich,b|1,2"},
      {{rdb}, "--skip-lines 5", {.skip_lines = 5}, "r|2021-03-01:2|2021-03-02:4"},
      {{rdb}, "--join", {.join = true}, "7,8|2021-03-01:1,2|2021-03-02:3,4"},
      {{sites}, "--join", {.join = true}, read},
      {{sites}, "--pivot date,site,q", {.pivot = {"1,2,3"}}, read},
      {{"date,city,q\n" + sites.substr(12)}, "--pivot date,city,q", {.pivot = {"1,2,3"}}, read},
      {{days, days},
       "--join",
       {.join = true},
       "1 a,1 b,2 a,2 b|2021-03-01:1,2,1,2|2021-03-02:3,4,3,4"},
      {{"date,a\n2021-03-01,1\n", "date,b\n2021-03-01,2\n"},
       "--join",
       {.join = true},
       "1,2|2021-03-01:1,2"},
      {{"a,b\n1,2\n", "a,b,c\n3,4,5\n"}, "--exclude", {.exclude = {"c"}}, "a,b|1,2|3,4"},
      {{"n,q\n1,5\n", "n,q\n2,6\n"},
       "--label",
       {.label = {"n"}, .join = true},
       "1,2|1:5,nan|2:nan,6",
       {.join = true}},
      {{"date,q\n01/02/2021,5\n", "date,q\n13/01/2021,6\n"},
       "--date-order",
       {.join = true, .date_order = DateOrder::kDayFirst},
       "1,2|2021-01-13:nan,6|2021-02-01:5,nan",
       {.join = true}},
      {{"site,date,q\nx,2021-03-01,1\n", "site,date,q\nx,2021-03-01,2\n"},
       "--exclude",
       {.exclude = {"site"}, .join = true},
       "1,2|2021-03-01:1,2",
       {.join = true}},
  };
  for (const Followed& advice : cases) {
    const Reading first = ReadFiles(advice.files, advice.first);
    const std::string warnings =
        first.remarks.substr(std::min(first.remarks.find("warning: "), first.remarks.size()));
    EXPECT_THAT(first.error + warnings, ::testing::HasSubstr(advice.named)) << advice.files[0];
    const Reading followed = ReadFiles(advice.files, advice.followed);
    EXPECT_EQ(followed.error, "") << advice.files[0];
    EXPECT_EQ(followed.table, advice.table) << advice.files[0];
    EXPECT_THAT(followed.remarks, ::testing::Not(::testing::HasSubstr("warning")))
        << advice.files[0];
  }
}

}  // namespace
}  // namespace cotail::table
