// One table, written in random combinations of dialect, time format, width and length, comes back
// the same. Or it is refused with a flag that then gives it.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "absl/time/time.h"
#include "tests/client/table/reading.h"

namespace cotail::table {
namespace {

// In both, a bar parts two cells.
struct TimeForm {
  std::string names;
  std::string written;
  std::string label;
  int step_hours;
};

const std::vector<TimeForm> kTimeForms = {
    {"date", "%Y-%m-%d", "%Y-%m-%d", 24},
    {"time", "%Y-%m-%d %H:%M:%S", "%Y-%m-%d %H:%M:%S", 1},
    {"when", "%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%dT%H:%M:%SZ", 1},
    {"Datum", "%d.%m.%Y %H:%M", "%Y-%m-%dT%H:%M:%S", 5},
    {"Date", "%d %b %Y", "%Y-%m-%d", 24},
    {"Date", "%b %d, %Y %I:%M %p", "%Y-%m-%dT%H:%M:%S", 7},
    {"date", "%Y/%m/%d", "%Y-%m-%d", 24},
    {"MESS_DATUM", "%Y%m%d", "%Y-%m-%d", 24},
    {"X1", "%Y%m%d", "%Y-%m-%d", 24},
    {"AAAAMMJJHH", "%Y%m%d%H", "%Y-%m-%dT%H:%M:%S", 1},
    {"period", "%Y%m", "%Y-%m", 31 * 24},
    {"ts", "%s", "%Y-%m-%dT%H:%M:%SZ", 1},
    {"Time", "%s000", "%Y-%m-%dT%H:%M:%SZ", 1},
    {"timestamp", "%s000000000", "%Y-%m-%dT%H:%M:%SZ", 1},
    {"YEAR|MO|DY", "%Y|%m|%d", "%Y-%m-%d", 24},
    {"YEAR|DOY", "%Y|%j", "%Y-%m-%d", 24},
    {"date|time", "%Y-%m-%d|%H:%M", "%Y-%m-%dT%H:%M:%S", 1},
    {"YYYYMMDD|HH", "%Y%m%d|%H", "%Y-%m-%dT%H:%M:%S", 1},
};

class Writer {
 public:
  explicit Writer(std::uint64_t seed) : random_(seed) {
    const std::size_t width = Pick<std::size_t>({2, 3, 2 + Below(30), 2 + Below(299), 300});
    const std::size_t length = Pick<std::size_t>({3, 3 + Below(30), 3 + Below(12'000 / width)});
    const TimeForm& time = kTimeForms[Below(kTimeForms.size())];
    const std::size_t place = Pick<std::size_t>({0, 0, 1, width});
    const int step = time.step_hours * Pick({1, 1, -1});
    const absl::Time start = absl::FromUnixSeconds(1'600'041'600 + 86400 * Below(2000));
    content = Pick<std::string>({"", "", "# Made up\n", "Daily flows\n\n", "\xEF\xBB\xBF"});

    std::vector<std::string> cells(width);
    for (std::size_t j = 0; j < width; ++j)
      table += (j == 0 ? "" : ",") + (cells[j] = fmt::format("v{}", j));
    AddLine(cells, time.names, place);
    // Months before 1700 or seconds before 1973 would be no times.
    for (std::size_t i = 0;
         i < std::min<std::size_t>(length, step < -24 || step > 24 ? 600 : length); ++i) {
      const absl::Time at = start + absl::Hours(step) * i;
      table += "|" + absl::FormatTime(time.label, at, absl::UTCTimeZone());
      for (std::size_t j = 0; j < width; ++j)
        table += (j == 0 ? ":" : ",") + Draw(cells[j], i > 0 && j > 0);
      AddLine(cells, absl::FormatTime(time.written, at, absl::UTCTimeZone()), place);
    }
  }

  std::string content;
  std::string table;
  // As the flags would give them.
  char delimiter() const { return separator_[0]; }
  DecimalMark decimal() const { return comma_ ? DecimalMark::kComma : DecimalMark::kPoint; }

 private:
  std::size_t Below(std::size_t end) { return random_() % end; }
  template <typename T>
  T Pick(std::initializer_list<T> choices) {
    return choices.begin()[Below(choices.size())];
  }

  // Writes a cell, and returns its value.
  std::string Draw(std::string& cell, bool may_lack) {
    if (may_lack && Below(20) == 0) {
      cell = missing_.empty() && delimiter() == ' ' ? "NA" : missing_;
      return "nan";
    }
    cell = fmt::format("{:.{}f}", (static_cast<double>(Below(900'000)) - 50'000) / 1000, decimals_);
    const double value = std::stod(cell);
    if (comma_) std::ranges::replace(cell, '.', ',');
    return fmt::format("{}", value);
  }

  void AddLine(std::vector<std::string> cells, const std::string& time, std::size_t place) {
    for (std::size_t at = 0, end = 0; end != std::string::npos; at = end + 1) {
      end = time.find('|', at);
      cells.insert(cells.begin() + static_cast<std::ptrdiff_t>(place++), time.substr(at, end - at));
    }
    for (std::size_t j = 0; j < cells.size(); ++j) {
      const bool quoted = quote_all_ || cells[j].find(delimiter()) != std::string::npos;
      content += (j == 0 ? "" : separator_) + (quoted ? '"' + cells[j] + '"' : cells[j]);
    }
    content += line_end_;
  }

  std::mt19937_64 random_;
  std::string separator_ = Pick<std::string>({",", ",", ", ", ";", "\t", "|", " ", "   "});
  std::string line_end_ = Pick<std::string>({"\n", "\r\n"});
  std::string missing_ = Pick<std::string>({"", "NA", "NaN", "…", "undefined"});
  bool comma_ = Below(3) == 0;
  bool quote_all_ = Below(6) == 0;
  int decimals_ = Pick({0, 1, 2, 3});
};

TEST(Dialects, GiveTheSameTableOrARefusalWithAFlagThatDoes) {
  constexpr int kSeeds = 400;
  int refused = 0;
  for (int seed = 0; seed < kSeeds; ++seed) {
    const Writer written(seed);
    ReadOptions options{.threads = 1};
    Reading reading = ReadBytes(written.content, options);
    const auto names = [&](const char* flag) {
      return reading.error.find(flag) != std::string::npos;
    };
    if (names("--decimal")) options.decimal = written.decimal();
    if (names("--delimiter")) options.delimiter = written.delimiter();
    if (!reading.error.empty()) {
      ++refused;
      reading = ReadBytes(written.content, options);
    }
    EXPECT_TRUE(reading.error.empty() && reading.table == written.table)
        << "seed " << seed << ": " << reading.error << "\n"
        << written.content.substr(0, 200) << "\nis read as\n"
        << reading.table.substr(0, 200);
  }
  EXPECT_LT(refused, kSeeds / 10);
}

}  // namespace
}  // namespace cotail::table
