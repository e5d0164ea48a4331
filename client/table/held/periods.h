// One row for each period, as ReadOptions::every asks. docs/files.md has the rules.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "client/table/table.h"
#include "core/time/row_times.h"

namespace cotail::table {

struct Period {
  bool is_months = false;
  std::int64_t seconds = 0;  // With 31 days to a month, as in Moment::First.
  std::optional<Summary> summary;
  // Whether times count as they are written, whatever their zones.
  bool local = false;
};

// Such as 15m, 1d:mean or 1h:sum:local.
std::optional<Period> ReadPeriod(std::string_view text);

// The lower quartile of the steps between times, which holes do not lengthen. 0 if there is none.
double UsualStep(std::vector<double> times);

// Whether some clocks show that time twice: early on a Sunday in either hemisphere's autumn.
bool MayComeTwice(const Moment& time);

// Holds values that come in any order, and sums them up by period.
class Periods {
 public:
  // `options` must outlive it.
  explicit Periods(const ReadOptions& options);

  // A value for each of `columns`, from the line that `unit` and `line` name.
  void Add(std::string_view time, std::span<const std::size_t> columns, const double* values,
           const char* unit, std::int64_t line);
  // A value that another table has given for the same time and column counts once.
  void NextTable() { ++table_; }
  // Tells it that it is given the rows of both those stations.
  void SuspectSeries(std::string_view one, std::string_view other);
  // Whether a period is over that has not been taken, in times that rose until the first was.
  bool HasClosed() const;

  // The periods that were not taken before. Until the input has `ended`, the latest stays.
  std::unique_ptr<Table> Take(Heading heading, bool ended, std::vector<Remark>& remarks);

  // For a warning that times repeat.
  std::vector<Advice> advice;

 private:
  // Times are those of Moment::First or Moment::Instant. A gap is infinite, so that it sorts.
  using Sample = std::pair<double, double>;
  struct Series {
    // Sorts the samples of the last table in among the others.
    void Settle();

    std::vector<Sample> samples;
    std::size_t settled = 0;
    std::size_t table = 0;
    // For the latest periods with values, how many times had one.
    std::vector<std::size_t> counts;
  };
  struct Result {
    std::int64_t period;
    double value;
  };

  std::int64_t PeriodOf(double time) const;
  std::string LabelOf(std::int64_t period) const;
  // Whether a column's next value would fall in the latest period.
  bool LatestIsOpen() const;
  // Takes the samples of the periods before `end`.
  std::vector<Result> Fold(Series& series, const std::string& name, std::int64_t end);
  void Report(std::vector<Remark>& remarks);

  const ReadOptions& options_;
  Period period_;
  std::vector<Series> series_;
  std::size_t held_ = 0;
  std::size_t table_ = 0;

  core::TimeSurvey survey_;
  core::Calendar calendar_ = core::Calendar::kGregorian;
  std::string no_such_day_;  // The first time that our calendar lacks.
  std::optional<double> first_;
  double latest_ = -std::numeric_limits<double>::infinity();
  bool has_fallen_ = false;
  bool has_zones_ = false;
  bool has_far_years_ = false;
  std::optional<std::int64_t> taken_;  // The periods before this one are gone.

  std::int64_t blanked_ = 0;
  std::string late_;  // The first time of an autumn hour that came again, too late.
  std::string repeat_;
  bool has_warned_ = false;
};

}  // namespace cotail::table
