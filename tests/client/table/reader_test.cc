#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <cstdlib>
#include <random>

#include "client/table/column_list.h"
#include "client/table/text/number.h"
#include "tests/client/table/reading.h"

namespace cotail::table {
namespace {

using ::testing::ElementsAre;
using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::Not;

std::string Repeated(const std::string& text, std::size_t times) {
  std::string all;
  while (times-- > 0) all += text;
  return all;
}

RC_GTEST_PROP(Reader, ReadsNumbersToTheLastBit, (std::uint64_t seed)) {
  std::mt19937_64 random(seed);
  std::string content = "a,b\n";
  std::string expected = "a,b";
  for (int n = 0; n < 60; ++n) {
    std::string digits = std::to_string(random()).substr(0, 1 + random() % 19);
    if (random() % 5 > 0) digits.insert(random() % (digits.size() + 1), ".");
    const std::string cell =
        (random() % 2 == 0 ? "-" : "") + digits +
        (random() % 4 == 0 ? fmt::format("e{}", static_cast<int>(random() % 560) - 280) : "");
    content += (random() % 5 == 0 ? '"' + cell + '"' : cell) + (n % 2 == 0 ? "," : "\n");
    expected += fmt::format("{}{}", n % 2 == 0 ? '|' : ',', std::strtod(cell.c_str(), nullptr));
  }
  RC_ASSERT(ReadBytes(content).table == expected);
}

TEST(Reader, ManyChunksGiveTheSameRowsAndLinesOnAnyThreads) {
  const std::string row = "\"x\r\n" + std::string(200, 'y') + "\",1.5,2\r\n\r\n";
  const std::string content = "name,a,b\r\n" + Repeated(row, 16000) + "z,3,oops\r\n";
  const Reading alone = ReadBytes(content, {.threads = 1});
  EXPECT_EQ(std::ranges::count(alone.table, '|'), 16000);
  EXPECT_THAT(alone.last_place, EndsWith("1.csv, line 47999"));
  EXPECT_THAT(alone.error, HasSubstr("line 48002, column \"b\""));
  EXPECT_TRUE(ReadBytes(content, {.threads = 3}).table == alone.table);
}

TEST(Reader, AGuessThatLaterRowsContradictIsAnError) {
  const std::string start = "a;b;c\n" + Repeated("1;2;\n", 2000);
  EXPECT_THAT(ReadBytes(start + "1,234;2;\n").error, HasSubstr("line 2002"));
  EXPECT_THAT(ReadBytes(start + "1,5;2;\n").error, EndsWith("give --decimal comma"));
  EXPECT_THAT(ReadBytes(start + "1,5;2;\n", {.decimal = DecimalMark::kComma}).table,
              EndsWith("|1.5,2"));
  EXPECT_THAT(ReadBytes(start + "1;2;ice\n").error, HasSubstr("column \"c\""));
  EXPECT_THAT(ReadBytes(start + "1;2;3;4\n").error, HasSubstr("has 4 cells"));
  EXPECT_THAT(ReadBytes(start + "1,234;2;\n", {.decimal = DecimalMark::kComma}).table,
              EndsWith("|1.234,2"));
}

TEST(Reader, AMissingCodeIsNeverAValueWithoutAWarning) {
  const std::string content = "a,b\n1,-99.99\n-999.0,9999\n9999,2\n20000,gap\n";
  const Reading warned = ReadBytes(content, {.missing = {"gap"}});
  EXPECT_THAT(warned.remarks, HasSubstr("warning: -999 looks like a code"));
  EXPECT_THAT(warned.remarks, HasSubstr("first on line 2. If it is one, give --na=-99.99."));
  EXPECT_THAT(warned.remarks, HasSubstr("warning: 9999 looks like a code for a missing value, but "
                                        "was used as a number: 1 time in \"b\""));
  const std::string small =
      ReadBytes("a,b,c\n-9.99,99.99,-9.99\n-9.99,99.99,-9.99\n1,2,-20\n").remarks;
  EXPECT_THAT(small, HasSubstr("-9.99 looks like a code for a missing value, but was used as a "
                               "number: 2 times in \"a\","));
  EXPECT_THAT(small, HasSubstr("warning: 99.99 looks"));
  const Reading named = ReadBytes(content, {.missing = {"gap,-999", "-99.99,9999"}});
  EXPECT_EQ(named.table, "a,b|1,nan|nan,nan|nan,2|20000,nan");
  EXPECT_THAT(named.remarks, Not(HasSubstr("warning")));
}

TEST(Reader, ALastRowOfSumsIsSkipped) {
  const Reading reading = ReadBytes("a,b\n" + Repeated("1,2.5\n", 6) + "6,15\n");
  EXPECT_THAT(reading.table, EndsWith("|1,2.5"));
  EXPECT_THAT(reading.remarks, HasSubstr("line 8, the last, which holds the columns' totals"));
}

TEST(Reader, AColumnOfMostlyWordsIsLeftOutWithAWarning) {
  const Reading reading = ReadBytes("a,b,c\n" + Repeated("1,2,<0.1\n", 9) + "1,2,0.3\n");
  EXPECT_THAT(reading.remarks, HasSubstr("warning: Column \"c\" is left out as text"));
}

TEST(Reader, AHeaderOfGaugeNumbersIsToldFromFractions) {
  EXPECT_THAT(ReadBytes("2011,2018\n" + Repeated("1.5,2.5\n", 9)).table,
              ::testing::StartsWith("2011,2018|1.5"));
  EXPECT_EQ(ReadBytes("1,2\n3,4\n", {.header_rows = 1}).table, "1,2|3,4");
  EXPECT_EQ(ReadBytes("x\n1,2\n3,4\n", {.header_rows = 0, .skip_lines = 2}).table,
            "column_1,column_2|3,4");
}

TEST(Reader, FlagsPickVariablesAndLabels) {
  const std::string content = "year,n,a,b\n61,1,5,6\n";
  EXPECT_EQ(ReadBytes(content, {.columns = {"b,year"}}).table, "b,year|6,61");
  EXPECT_EQ(ReadBytes(content, {.exclude = {"1-2"}}).table, "a,b|5,6");
  EXPECT_EQ(ReadBytes(content, {.label = {"1-2"}}).table, "a,b|61-01:5,6");
}

TEST(Reader, SeveralFilesAreMatchedByName) {
  const Reading reading = ReadFiles({"a,b\n1,2\n", "b;a\n4,5;3\n"});
  EXPECT_EQ(reading.table, "a,b|1,2|3,4.5");
  EXPECT_THAT(reading.last_place, EndsWith("2.csv, line 2"));
  EXPECT_THAT(ReadFiles({"a,b\n1,2\n", "a,c\n1,2\n"}).error,
              HasSubstr("lacks \"b\", and also has \"c\""));
}

TEST(Reader, PivotsOneValueARow) {
  const std::string content = "day,gauge,flow\n2024-01-02,x,1\n2024-01-01,y,2\n2024-01-02,y,3\n";
  const ReadOptions options{.pivot = {"day,gauge,flow"}};
  EXPECT_EQ(ReadBytes(content, options).table, "x,y|2024-01-01:nan,2|2024-01-02:1,3");
  EXPECT_THAT(ReadBytes(content + "2024-01-01,y,4\n", options).error,
              HasSubstr("line 5: \"y\" has a second value"));
}

TEST(Numbers, SeparatorsOutOfPlaceMakeNoNumber) {
  for (const char* text : {"1,23", "0,123", "1234,567", "1.2.3", "1 2", "12abc", "e5", "1e", "--1",
                           "(-1)", "0x10", "$5%"}) {
    EXPECT_NE(ReadCell(text, {}).kind, Cell::kNumber) << text;
  }
}

TEST(Lists, NamesWinOverPositions) {
  const std::vector<std::string> names = {"3", "a,b", "c", "d"};
  EXPECT_THAT(ResolveColumns({"3,\"a,b\"", "2-"}, names, "--x").value(), ElementsAre(0, 1, 2, 3));
  EXPECT_THAT(SelectColumns({"d,c,1"}, {"c"}, names).value(), ElementsAre("d", "3"));
  for (const char* list : {"0", "5", "3-2", "e"})
    EXPECT_FALSE(ResolveColumns({list}, names, "--x").ok()) << list;
}

}  // namespace
}  // namespace cotail::table
