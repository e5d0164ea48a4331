// One table, saved in many ways, and what must be said about each.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/client/table/reading.h"

namespace cotail::table {
namespace {

using ::testing::HasSubstr;

const std::string kHead = "date,a,b\n";
const std::string kRows = "2024-01-01,1.5,-2\n2024-01-02,1234.25,0.5\n2024-01-03,3,4\n";
const std::string kClean = "a,b|2024-01-01:1.5,-2|2024-01-02:1234.25,0.5|2024-01-03:3,4";

std::string AsUtf16(const std::string& ascii, bool little) {
  std::string wide;
  for (const char c : ascii) wide += little ? std::string{c, 0} : std::string{0, c};
  return wide;
}

struct Form {
  std::string content;
  std::string remark;
};

TEST(Forms, GiveTheCleanTable) {
  const std::vector<Form> forms = {
      {kHead + kRows, "\"date\" labels the rows"},
      {"\xEF\xBB\xBF" + kHead + kRows},
      {"\xFF\xFE" + AsUtf16(kHead + kRows, true)},
      {AsUtf16(kHead + kRows, false), "UTF-16BE"},
      {"date,a,b\r\n2024-01-01,1.5,-2\r2024-01-02,1234.25,0.5\n2024-01-03,3,4"},
      {"\"date\",\"a\",\"b\"\n\"2024-01-01\",\"1.5\",\"-2\"\n2024-01-02,\"1,234.25\",.5\n "
       "2024-01-03 , +3 , 4e0 \n"},
      {"date;a;b\n2024-01-01;1,5;-2\n2024-01-02;1.234,25;0,5\n2024-01-03;3;4\n",
       "comma is the decimal"},
      {"sep=|\ndate|a|b\n2024-01-01|$1.50|(2)\n2024-01-02|1'234.25|0.5\n2024-01-03|3 €|4\n",
       "pipes"},
      {"date\ta\tb\t\n2024-01-01\t1,5\t−2\t\n2024-01-02\t1\u00A0234,25\t0,5\t\n2024-01-"
       "03\t3\t4\t\n",
       "tabs"},
      {"  date    a     b\n---------------\n2024-01-01  1.5  -2\n2024-01-02 "
       "1234.25\t0.5\n2024-01-03   3   4 \n",
       "spaces"},
      {"date,a,b\n2024-01-01,1.5,-2,\n2024-01-02,1234.25,0.5,\n2024-01-03,3,4,\n"},
      {"Flows, daily, by gauge, raw\n# it's \"raw\n\n" + kHead + kRows,
       "Skipped 2 lines of titles"},
      {"Flows,,\nStation,12,\n,,\n" + kHead + kRows, "Skipped 2 lines"},
      {"Latitude,47.1\nLongitude,8.2\nHeight,400\n" + kHead + kRows, "Skipped 3 lines"},
      {kHead + ",m3/s,m3/s\n" + kRows, "line 2 (\"m3/s m3/s\") as units"},
      {kHead + ",-,-\n" + kRows, "as units"},
      {kHead + "2024-01-01,1.5,2-\n2024-01-02,1234.25,0.5\n2024-01-03,3,4\n"},
      {"Price,Close,Close\nTicker,a,b\nDate,,\n" + kRows, "line 3"},
      {",North,\n" + kHead + kRows, "line 1"},
      {"a,b\n" + kRows, "one cell short"},
      {"# date,a,b\n" + kRows, "from the comment"},
      {kHead + "2024-01-01,1.5,-2\n\n,,\n" + kHead + "2024-01-02,1234.25,0.5\n2024-01-03,3,4\n",
       "1 repeated header"},
      {kHead + kRows + "---,---,---\n"},
      {kHead + kRows + "Total,1238.75,2.5\n", "footer or totals, from line 5"},
      {kHead + kRows + "\nSource: an agency, 2024\nRows,3\n", "2 lines of footer"},
      {"date,a,b,remarks\n2024-01-01,1.5,-2,\n2024-01-02,1234.25,0.5,\"ice, \"\"thick\"\"\nall "
       "day\"\n2024-01-03,3,4,6\" of snow\n",
       "\"remarks\" is a label"},
      {kHead + kRows + "\n Annual\n" + kHead + "2024,9,9\n",
       "warning: Another table starts at line 6"},
      {kHead + kRows + "\nyear,x,y,z\n2024,9,9,9\n", "warning: Another table starts at line 6"},
  };
  for (const auto& [content, remark] : forms) {
    const Reading reading = ReadBytes(content);
    EXPECT_EQ(reading.table, kClean) << content;
    EXPECT_EQ(reading.error, "") << content;
    EXPECT_THAT(reading.remarks, HasSubstr(remark)) << content;
  }
}

TEST(Forms, NameTheirColumnsAndRows) {
  const std::vector<std::pair<std::string, std::string>> forms = {
      {"1,2\n3,4.5\n", "column_1,column_2|1,2|3,4.5"},
      {"1,,\n3,4,5\n6,7,8\n", "column_1,column_2,column_3|1,nan,nan|3,4,5|6,7,8"},
      {"a,b\nNA,\n1,n/a\n2,3\n#N/A,NaN\n", "a,b|nan,nan|1,nan|2,3|nan,nan"},
      {"date,2011,2018\n2024-01-01,1,2\ndate,2011,2018\n2024-01-02,3,4\n",
       "2011,2018|2024-01-01:1,2|2024-01-02:3,4"},
      {"year,2011,2018\n1960,1,2\n1961,3,4\n", "2011,2018|1960:1,2|1961:3,4"},
      {",0,1\n0,1.5,2\n1,3,4\n", "0,1|0:1.5,2|1:3,4"},
      {",x,,y,\nid,lo,hi,lo,hi\n7,1,2,3,4\n", "x lo,x hi,y lo,y hi|7:1,2,3,4"},
      {"name,a,b\nAnn,1,2\nMax,3,4\n", "a,b|Ann:1,2|Max:3,4"},
      {"a,b\n50%,\"1,234\"\n2.5 %,7\n0,8\n", "a,b|0.5,1234|0.025,7|0,8"},
      {"date,day,night\n2024-01-01,9.5,2\n", "day,night|2024-01-01:9.5,2"},
      {"year,month,day,a,b\n1961,1,2,5,6\n", "a,b|1961-01-02:5,6"},
      {"site,when,a,b\nUp,31.01.2024 09:30,5,6\n", "a,b|2024-01-31T09:30:00:5,6"},
      {"Z\xFCrich,Gen\xE8ve\n1,2\n", "Zürich,Genève|1,2"},
      {"\xC2\xEE\xEB\xE3\xE0 \xF0\xE5\xEA\xE0,\xCC\xEE\xF1\xEA\xE2\xE0 \xF0\xE5\xEA\xE0\n1,2\n",
       "Волга река,Москва река|1,2"},
      {"Made from the 202412 database.\nIt has 2 parts, both below.\n\n,Mkt-RF,SMB\n19260701,  "
       "0.10, -0.25\n19260702,  0.45, -0.33\n\n"
       " Annual Factors: January-December \n,Mkt-RF,SMB\n1927, 29.47, -2.04\n\nCopyright 2024 A. "
       "Publisher\n",
       "Mkt-RF,SMB|19260701:0.1,-0.25|19260702:0.45,-0.33"},
  };
  for (const auto& [content, table] : forms) {
    const Reading reading = ReadBytes(content);
    EXPECT_EQ(reading.table, table) << content;
    EXPECT_EQ(reading.error, "") << content;
  }
}

TEST(Forms, ThatCannotBeReadNameTheCauseAndThePlace) {
  const std::vector<std::pair<std::string, std::string>> forms = {
      {"", "1.csv is empty"},
      {"a,b\n", "no rows"},
      {kHead + kRows + "2024-01-04,1\n", "line 5 has 2 cells, but the table has 3"},
      {kHead + "2024-01-04,1,2,3\n" + kRows, "line 2 has 4 cells"},
      {kHead + kRows + "2024-01-04,high,1\n", "line 5, column \"a\": \"high\" is not a number"},
      {kHead + "2024-01-04,high,low\n" + kRows, "line 2, column \"a\""},
      {"a,b\n1,2\nhigh,low\n3,4\n", "line 3, column \"a\""},
      {"a,b\n1,2\n3,4\nhigh,5\n", "line 4, column \"a\""},
      {"a,b\nhigh,5\n1,2\n3,4\n", "line 2, column \"a\""},
      {"a,b\n1,2\n3,4\n#DIV/0!,5\n", "#DIV/0!"},
      {kHead + kRows + "2024-01-04,1,-Inf\n", "column \"b\": \"-Inf\" is infinite"},
      {kHead + kRows + "2024-01-04,1,1e999\n", "is infinite"},
      {kHead + kRows + "2024-01-04,\"1,23\",1\n", "is not written like the numbers above it"},
      {kHead + kRows + "Best guess,1,1\n", "line 5, column \"date\""},
      {kHead + kRows + "Total,9,9\n" + kRows, "line 5"},
      {kHead + kRows + "2024-01-04,\"1,2\n" + kRows, "line 5: a quote is opened and never closed"},
      {"a,b,note\n1,2,\"\n3,4,x\n5,6,\"\n7,8,y\n",
       "line 2: a quote opened here takes in the rows below"},
      {"a;b\n1,234;5\n2,500;7\n", "line 2: \"1,234\" could hold a decimal mark"},
      {"a;b\n1.234;5\n987;7\n", "--decimal"},
      {"a,b\n1.5,2,3\n4,5,6\n", "line 1 names 2 columns"},
      {kHead + "2024-01-01,1,234.5,2\n2024-01-02,2,345.5,3\n", "line 1 names 3 columns"},
      {"tag,a,b\nx,1,2\n#y,3,4\nz,5,6\n", "line 3 could be a comment or a row"},
      {"id,a,b\n1,5mm,6mm\n2,7mm,8mm\n", "\"5mm\" on line 2 is not a number"},
      {"a;b\n1,5;2,25\n3,5;2.255\n4,5;1,5\n",
       "line 3, column \"b\": \"2.255\" is not written like"},
      {"a,b\n1,2\n3,12%\n5,6\n", "line 3, column \"b\": \"12%\" has a percent sign"},
      {"a,b\n1,2%\n3,12\n5,6%\n", "has no percent sign"},
      {"a,b\n1,2\n3,4\nerr,err\n", "line 4, column \"a\""},
      {"a,b\n1 ms,2\n3 ms,4\n5 ms,6\n7,8\n", "line 5, column \"a\": \"7\" has no unit"},
      {"a,b\n1 ms,2\n3 ms,4\n5 ms,6\n7 kB,8\n", "\"7 kB\" is not a number"},
      {"a,b\n1,2\n3,4\n5 mm,6\n", "\"5 mm\" is not a number"},
      {"PAR1", "pandas.read_parquet"},
      {"\xD0\xCF\x11\xE0", "--convert-to xlsx"},
      {"a,b,c,d\n1,2\n3,4\n5,6\n", "line 1 names 4 columns"},
      {"901,902\n1,2\n3,4\n1,2\n3,4\n1,2\n3,4\n1,2\n3,4\n", "--header-rows"},
      {"\x1F\x8B\x08", "cut short"},
      {"PK\x03\x04 and no more", "damaged"},
      {std::string("\x7F"
                   "ELF\0\0\0\0\1\2\3\4",
                   12),
       "not text"},
      {"a,b\n1,2\n3," + std::string(70000, 'x') + "\n", "line 3: a cell is above the limit"},
  };
  for (const auto& [content, message] : forms) {
    EXPECT_THAT(ReadBytes(content).error, HasSubstr(message)) << content.substr(0, 200);
  }
}

}  // namespace
}  // namespace cotail::table
