// Tables in the forms that agencies and dashboards publish. All values are invented.
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/client/table/reading.h"

namespace cotail::table {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

struct Published {
  std::string content;
  std::string table;
  std::string remark;
};

const std::string kTwoDays = "a,b|2021-03-01:1.5,2|2021-03-02:nan,4";

TEST(Published, FormsAreReadWithoutFlags) {
  const std::vector<Published> forms = {
      {"# "
       "Gauge\n#\nagency_cd\tsite_no\tdatetime\ta\ta_cd\tb\tb_"
       "cd\n5s\t15s\t20d\t14n\t10s\t14n\t10s\n"
       "ZZ\t0999\t2021-03-01\t1.5\tA\t2\tA\nZZ\t0999\t2021-03-02\tIce\tP\t4\tA:e\n",
       kTwoDays, "1 cell such as \"Ice\" as missing"},
      {"site_no datetime tz_cd a b\n15s 20d 6s 14n 14n\n0999 2021-03-01 00:15 CST 1.5 2\n",
       "a,b|2021-03-01T00:15:00-06:00:1.5,2", "\"site_no\" names a station"},
      {"SOURCE: AN INSTITUTE, BY DAY, IN TENTHS\n\n# STN,YYYYMMDD, a, b\n#\n\n 777,20210301, 1.5, "
       "2\n"
       " 777,20210302,    , 4\n",
       kTwoDays, "from the comment on line 3"},
      {"#YY MM DD a b\n#yr mo dy m/s m/s\n2021 03 01 1.5 2\n2021 03 02 MM 4\n", kTwoDays},
      {"\"Series Description\",a,b\nUnit:,Percent,Percent\nMultiplier:,1,1\nCurrency:,NA,NA\n"
       "Time Period,X1,X2\n2021-03-01,1.5,2\n2021-03-02,ND,4\n",
       kTwoDays},
      {"Date,1 Mo,2 Yr,10 Yr\n03/31/2021,1.5,2,\n03/30/2021,3,4,\n",
       "1 Mo,2 Yr|2021-03-31:1.5,2|2021-03-30:3,4", "\"10 Yr\" is empty"},
      {"Price,Close,Close,Open\nTicker,A,B,A\nDate,,,\n2021-03-01,1,2,3\n",
       "Close A,Close B,Open A|2021-03-01:1,2,3", "\"Date\" labels"},
      {"p,x,x,x,y\nq,m,m,n,m\nr,1st,2nd,1st,1st\nDate,,,,\n2021-03-01,1,2,3,4\n",
       "x m 1st,x m 2nd,x n 1st,y m 1st|2021-03-01:1,2,3,4", "lines 1 to 3"},
      {"\"Time\",a,a,a_2\n2021-03-01,1,2,3\n", "a,a_3,a_2|2021-03-01:1,2,3", "numbered"},
      {"Time,a,b,c,d\n2021-03-01,350 µs,1.5 kB,950,3 °C\n2021-03-02,2.418 s,2 MiB,1.2 K,-4.5 °C\n"
       "2021-03-03,1.5 mins,0,undefined,5°C\n",
       "a,b,c,d|2021-03-01:0.35,1500,950,3|2021-03-02:2418,2097152,1200,-4.5|2021-03-03:90000,0,"
       "nan,5",
       "Read \"a\" in \"ms\""},
      {"Zeit;a;b\n01.03.2021;1,5 ms;2 ms\n02.03.2021;…;0,004 s\n03.03.2021;5 µs;0\n",
       kTwoDays + "|2021-03-03:0.005,0"},
      {"date,5s,30s,1 d\n2021-03-01,1,2,3\n", "5s,30s,1 d|2021-03-01:1,2,3"},
      {"geo\\TIME\t2011 \t2012 \nAT\t1.5 p\t2 \nBE\t: c\t4 be\nCH\t5 s\t6*\n",
       "2011,2012|AT:1.5,2|BE:nan,4|CH:5,6", "with a flag"},
      {"Name,Code,2000,2005,2010,\nA,a,1679,2111,635,\nB,b,1456,3791,1876,\n",
       "2000,2005,2010|A:1679,2111,635|B:1456,3791,1876", "as column names"},
      {"station,name,Ash\ndata,last,2021-03-02\n2021-03-01,1.5\n2021-03-02,3,E\n2021-03-03,4\n",
       "column_2|2021-03-01:1.5|2021-03-02:3|2021-03-03:4", "with a flag"},
      {"date,a,b\n2021-03-01,1.5,2\n2021-03-02,,4\n" + std::string(300'000, '\0'), kTwoDays,
       "null bytes"},
      {"STN;DATE;a;b\n7;20,210,301;1.5;2\n7;20,210,302;;4\nTotal;40,420,603;1.5;6\n", kTwoDays},
      {"Oxford\nyyyy mm dd a b\n degC mm\n2021 3 1 1.5* 2#\n2021 3 2 --- 4 Provisional\n",
       kTwoDays},
      {"Year Mnth Day a b\n2021 03 01\t1.5\t2\n2021 03 02\tNA\t4\n", kTwoDays},
      {"latitude,longitude,zone\n52.5,13.4,GMT\n\ntime,a,b\n2021-03-01,1.5,2\n2021-03-02,,4\n",
       kTwoDays},
      {"time a b\n\"2021-03-01 10:00\" 720,658 725,7\n", "a,b|2021-03-01 10:00:720.658,725.7"},
      {"date a\n2021-03-01 1,5\n2021-03-02 12,25\n", "a|2021-03-01:1.5|2021-03-02:12.25"},
      {"hour,a\n2021-03-01 1,5\n2021-03-01 2,25\n", "a|2021-03-01 1:5|2021-03-01 2:25"},
      {"\x93\x8C\x8B\x9E,\x91\xE5\x8D\xE3\n1,2\n", "東京,大阪|1,2", "CP932"},
      {"\x93high\x94,\x93low\x94\n1,2\n", "“high”,“low”|1,2", "1252"},
  };
  for (const auto& [content, table, remark] : forms) {
    const Reading reading = ReadBytes(content);
    EXPECT_EQ(reading.table, table) << content.substr(0, 200);
    EXPECT_EQ(reading.error, "") << content.substr(0, 200);
    EXPECT_THAT(reading.remarks, HasSubstr(remark));
    EXPECT_THAT(reading.remarks, Not(HasSubstr("warning")));
  }
}

// `cell` gives column b's cell in each row.
std::string Lines(int rows, const auto& cell) {
  std::string content = "a,b,c\n";
  for (int i = 0; i < rows; ++i) content += fmt::format("{}.5,{},{}.5\n", i % 7, cell(i), i % 5);
  return content;
}

TEST(Published, AColumnIsEmptyOnlyIfItIsToTheEndOfEveryFile) {
  const std::string never = Lines(3000, [](int) { return ""; });
  const std::string late = Lines(3000, [](int i) { return i == 2999 ? "7" : "NA"; });
  EXPECT_THAT(ReadBytes(never).table, ::testing::StartsWith("a,c|"));
  EXPECT_THAT(ReadBytes(late).table, ::testing::EndsWith("|3.5,7,4.5"));
  EXPECT_EQ(ReadFiles({"a,b,c\n1,,2\n", "a,b,c\n3,4,5\n"}).table, "a,b,c|1,nan,2|3,4,5");
  EXPECT_EQ(ReadFiles({"a,b,c\n1,,2\n", "a,b,c\n3,,5\n"}).table, "a,c|1,2|3,5");
  EXPECT_EQ(ReadBytes("a,b,c\n1,,2\n", {.keep_empty = true}).table, "a,b,c|1,nan,2");
}

TEST(Published, ARepeatedValueFarFromTheRestIsWarnedOf) {
  const auto remarks = [](int code, int every, int lowest) {
    return ReadBytes(
               Lines(200, [&](int i) { return i % every == 5 ? code : lowest + i * 37 % 300; }))
        .remarks;
  };
  EXPECT_THAT(remarks(-200, 20, 10),
              HasSubstr("10 times in \"b\", first on line 7. If it is one, give --na=-200."));
  EXPECT_THAT(remarks(5000, 20, 10), HasSubstr("--na=5000"));
  EXPECT_THAT(remarks(0, 20, 900), HasSubstr("--na=0."));
  EXPECT_THAT(remarks(-99, 10, -150), HasSubstr("--na=-99."));
  EXPECT_EQ(remarks(5000, 200, 10), "");  // An extreme.
  EXPECT_EQ(remarks(-200, 20, -150), "");
  EXPECT_EQ(remarks(-99, 100, -150), "");
  EXPECT_EQ(remarks(0, 6, 10), "");
}

TEST(Published, ThinEvidenceKeepsAColumnWithAWarning) {
  std::string content = "date,index,cases ID\n";
  for (int i = 1; i < 12; ++i)
    content += fmt::format("2021-03-{:02},{},{}\n", i, i * 5 % 11, i * 6 % 11);
  const Reading reading = ReadBytes(content);
  EXPECT_THAT(reading.table, ::testing::StartsWith("index,cases ID|"));
  EXPECT_THAT(reading.remarks, HasSubstr("warning: Column \"index\" is named like a row's number"));
  EXPECT_THAT(reading.remarks, HasSubstr("warning: Column \"cases ID\" is named like an id"));
}

TEST(Join, LinesFilesUpByTimeHoweverItIsWritten) {
  const Reading reading =
      ReadFiles({"date,q\n2021-03-03,3\n2021-03-01,1\n", "Datum;q\n02.03.2021;2,5\n03.03.2021;4\n",
                 "time,q\n2021-03-01T01:00+01:00,5\n"},
                {.join = true});
  EXPECT_EQ(reading.table, "1,2,3|2021-03-01:1,nan,5|2021-03-02:nan,2.5,nan|2021-03-03:3,4,nan");
}

TEST(Join, NamesColumnsAfterStationsWhoseFilesMayOverlap) {
  const std::string head = "site_no,date,q,h\n";
  const std::string first = head + "7,2021-03-01,1,2\n8,2021-03-01,3,4\n";
  EXPECT_EQ(ReadFiles({first, head + "7,2021-03-01,1,\n7,2021-03-02,5,6\n"}, {.join = true}).table,
            "7 q,7 h,8 q,8 h|2021-03-01:1,2,3,4|2021-03-02:5,6,nan,nan");
  EXPECT_EQ(ReadBytes(first, {.columns = {"h"}, .join = true}).table, "7,8|2021-03-01:2,4");
  EXPECT_THAT(ReadFiles({first, head + "7,2021-03-01,9,2\n"}, {.join = true}).error,
              HasSubstr("2.csv, line 2: \"7\" has a second value for \"2021-03-01\""));
}

TEST(Join, FindsStackedTablesAcrossChunks) {
  std::string content;
  for (int site = 1; site <= 3; ++site) {
    content += fmt::format("# Site\nsite_no\tts\tq{}\tnote\n15s\t20d\t14n\t10s\n", site);
    for (int i = 0; i < 3000; ++i)
      content += fmt::format("{}\t{}\t{}.5\t{:x<200}\n", site, 1700000000 + i, site * i, "");
  }
  const Reading reading = ReadBytes(content, {.join = true});
  EXPECT_THAT(reading.table, ::testing::StartsWith("1,2,3|2023-11-14T22:13:20Z:0.5,0.5,0.5|"));
  EXPECT_THAT(reading.table, ::testing::EndsWith(":2999.5,5998.5,8997.5"));
  EXPECT_EQ(reading.table.find("nan"), std::string::npos);
  EXPECT_THAT(ReadBytes(content + "3\t1800000000\toops\tx\n", {.join = true}).error,
              HasSubstr("line 9010, column \"q3\""));
}

TEST(Join, IsNotAdvisedForFilesThatFollowEachOther) {
  const std::string head = "date,a,b\n";
  EXPECT_THAT(ReadFiles({head + "2021-03-01,1,2\n2021-03-03,1,2\n",
                         head + "2021-03-02,1,2\n2021-03-03,1,2\n2021-03-04,1,2\n"})
                  .remarks,
              Not(HasSubstr("warning")));
}

TEST(Transpose, NamesColumnsByTheTextThatTellsRowsApart) {
  const std::string content =
      "State,Country,Lat,Long,1/30/2020,1/31/"
      "2020\n,Aland,60,20,1,2\nEast,Bland,9,8,3,\nEast,Cland,7,6,5,6\n";
  EXPECT_EQ(ReadBytes(content, {.transpose = true}).table,
            "Aland,East Bland,East Cland|2020-01-30:1,3,5|2020-01-31:2,nan,6");
  EXPECT_EQ(
      ReadBytes(content, {.exclude = {"Bland"}, .label = {"Country"}, .transpose = true}).table,
      "Aland,Cland|2020-01-30:1,5|2020-01-31:2,6");
}

}  // namespace
}  // namespace cotail::table
