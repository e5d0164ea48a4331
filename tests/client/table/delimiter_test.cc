// The delimiter is found at any width, whatever spaces and other delimiters the cells hold.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include "tests/client/table/reading.h"

namespace cotail::table {
namespace {

struct Saved {
  std::string separator = ",";
  std::string label;
  bool quoted = false;
  bool label_last = false;
  // Each row's cells take turns from these, beside their values.
  std::vector<std::pair<std::string, std::string>> cells = {{"1.5", "1.5"}, {"20", "20"}};
};

void ExpectRead(const Saved& saved, std::size_t width, std::size_t length) {
  std::string content;
  std::string table;
  const std::string read =
      saved.label.find("Jan") == std::string::npos ? saved.label : "2020-01-01T10:00:00";
  for (std::size_t i = 0; i <= length; ++i) {
    std::string line;
    table += i == 0 ? "" : "|" + read + ":";
    for (std::size_t j = 0; j < width; ++j) {
      const std::string name = fmt::format("v{}", j);
      const auto& [text, value] = saved.cells[(i + j) % saved.cells.size()];
      line += (j == 0 ? "" : saved.separator) + (i == 0 ? name : text);
      table += (j == 0 ? "" : ",") + (i == 0 ? name : value);
    }
    const std::string label = i == 0         ? "time"
                              : saved.quoted ? '"' + saved.label + '"'
                                             : saved.label;
    content += fmt::format("{}{}{}\n", saved.label_last ? line : label, saved.separator,
                           saved.label_last ? label : line);
  }
  const Reading reading = ReadBytes(content, {.threads = 1});
  EXPECT_TRUE(reading.error.empty() && reading.table == table)
      << width << " by " << length << ": " << reading.error << "\n"
      << content.substr(content.find('\n') + 1, 100);
}

void ExpectReadAtManyWidths(const Saved& saved) {
  for (const std::size_t width : {1, 2, 3, 5, 16, 40}) ExpectRead(saved, width, 4);
  for (const std::size_t width : {2, 16}) ExpectRead(saved, width, 120);
  ExpectRead(saved, 300, 12);
}

TEST(Delimiter, OfPandasWithTimesOfDayIsTheCommaAtEveryWidth) {
  for (std::size_t width = 1; width <= 64; ++width)
    ExpectRead({.label = "2020-01-01 10:00:00"}, width, 120);
  for (const std::size_t width : {300, 2000, 5000})
    ExpectRead({.label = "2020-01-01 10:00:00"}, width, 30);
}

TEST(Delimiter, IsNotTheSpaceInsideALabel) {
  for (const char* separator : {",", ", ", ";", "; ", "\t", "|", " | "}) {
    for (const char* label :
         {"2020-01-01 10:00:00.250 +01:00", "1 Jan 2020 10:00 AM", "Run 1 of 20"}) {
      ExpectReadAtManyWidths({separator, label});
      ExpectReadAtManyWidths({.separator = separator, .label = label, .quoted = true});
      ExpectReadAtManyWidths({.separator = separator, .label = label, .label_last = true});
    }
  }
}

TEST(Delimiter, IsNotTheSpaceInsideANumberOrAmongMissingCells) {
  const std::string label = "1 Jan 2020 10:00 AM";
  ExpectReadAtManyWidths({.separator = ";", .label = label, .cells = {{"1 234,5", "1234.5"}}});
  ExpectReadAtManyWidths({.label = label, .cells = {{"1 234.5", "1234.5"}, {"3 €", "3"}}});
  ExpectReadAtManyWidths({.separator = ", ", .label = label, .cells = {{"7", "7"}}});
  ExpectReadAtManyWidths(
      {.label = label, .cells = {{"NA", "nan"}, {"2.5", "2.5"}, {"NA", "nan"}, {"", "nan"}}});
}

TEST(Delimiter, IsStillTheSpaceBetweenCellsThatHoldCommas) {
  for (const char* separator : {" ", "   "}) {
    ExpectReadAtManyWidths({.separator = separator, .label = "Jan 1, 2020 10:00", .quoted = true});
    ExpectReadAtManyWidths({.separator = separator, .label = "Basel,CH"});
    for (const std::size_t width : {2, 3, 16, 300})
      ExpectRead({.separator = separator, .label = "2020-01-01", .cells = {{"1,5", "1.5"}}}, width,
                 30);
  }
}

}  // namespace
}  // namespace cotail::table
