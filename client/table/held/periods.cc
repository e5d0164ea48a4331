#include "client/table/held/periods.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <map>
#include <utility>

#include "absl/strings/str_split.h"
#include "client/table/failure.h"
#include "client/table/held/held_table.h"
#include "client/table/limits.h"

namespace cotail::table {
namespace {

using core::kDaySeconds;

constexpr std::int64_t kMonthSeconds = 31 * kDaySeconds;
constexpr double kGap = std::numeric_limits<double>::infinity();
// A period's count of values is judged among this many, so that a gauge may change its step.
constexpr std::size_t kPeriodsCompared = 20;
// Fewer periods do not tell what is usual, so the step must.
constexpr std::size_t kFewestCompared = 3;

std::int64_t Floor(double x, std::int64_t unit) {
  return static_cast<std::int64_t>(std::floor(x / static_cast<double>(unit)));
}

Moment MomentAt(core::Date date, std::int64_t clock) {
  const auto seconds = static_cast<int>(clock);
  return {date.year, date.month, date.day, seconds / 3600, seconds / 60 % 60, seconds % 60};
}

// The reverse of Moment::First.
Moment MomentAt(double time) {
  const auto seconds = static_cast<std::int64_t>(std::max(time, 0.0));
  const auto days = static_cast<int>(seconds / kDaySeconds);
  return MomentAt({days / 31 / 12, days / 31 % 12 + 1, days % 31 + 1}, seconds % kDaySeconds);
}

std::string TimeText(const Moment& time) {
  return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}", time.year, time.month, time.day,
                     time.hour, time.minute, time.second);
}

// Weeks start on a Monday, and all else with 1970.
std::int64_t OriginOf(const Period& period) {
  return period.seconds % (7 * kDaySeconds) == 0 ? 4 * kDaySeconds : 0;
}

// The times, or with `values` the values, of the samples that are no gaps.
std::vector<double> Given(std::span<const std::pair<double, double>> samples, bool values) {
  std::vector<double> given;
  for (const auto& [time, value] : samples) {
    if (value != kGap) given.push_back(values ? value : time);
  }
  return given;
}

// `all` are the column's values in order, for Summary::kOutermost.
double SumUp(const std::vector<double>& values, Summary summary, const std::vector<double>& all) {
  const auto [low, high] = std::ranges::minmax(values);
  const auto from_middle = [&](double value) {
    const auto same = std::ranges::equal_range(all, value);
    return std::abs((same.begin() - all.begin()) - (all.end() - same.end()));
  };
  if (summary == Summary::kMax || summary == Summary::kMin)
    return summary == Summary::kMax ? high : low;
  if (summary == Summary::kLargest) return -low > high ? low : high;
  if (summary == Summary::kOutermost) return from_middle(low) > from_middle(high) ? low : high;
  long double sum = 0;
  for (const double value : values) sum += value;
  if (summary == Summary::kMean) sum /= values.size();
  if (std::abs(sum) > std::numeric_limits<double>::max()) Fail("a period's sum is too large");
  return static_cast<double>(sum);
}

}  // namespace

std::optional<Period> ReadPeriod(std::string_view text) {
  static const std::map<std::string, std::int64_t> kUnits = {{"s", 1},
                                                             {"m", 60},
                                                             {"min", 60},
                                                             {"h", 3600},
                                                             {"d", kDaySeconds},
                                                             {"w", 7 * kDaySeconds},
                                                             {"mo", kMonthSeconds},
                                                             {"y", 12 * kMonthSeconds}};
  static const std::map<std::string, Summary> kSummaries = {{"max", Summary::kMax},
                                                            {"min", Summary::kMin},
                                                            {"mean", Summary::kMean},
                                                            {"sum", Summary::kSum}};
  constexpr std::size_t kMostUnits = 100'000;
  const std::vector<std::string> parts = absl::StrSplit(std::string(text), ':');
  const std::size_t digits = std::min(parts[0].find_first_not_of("0123456789"), parts[0].size());
  const std::size_t count = ReadIndex(text.substr(0, digits)).value_or(0);
  const auto unit = kUnits.find(parts[0].substr(digits));
  if (count < 1 || count > kMostUnits || unit == kUnits.end()) return std::nullopt;
  Period period{unit->second >= kMonthSeconds, static_cast<std::int64_t>(count) * unit->second};
  period.local = period.seconds % kDaySeconds == 0;
  for (const std::string& word : std::span(parts).subspan(1)) {
    if (word != "local" && (period.summary || !kSummaries.contains(word))) return std::nullopt;
    word == "local" ? void(period.local = true) : void(period.summary = kSummaries.at(word));
  }
  return period;
}

double UsualStep(std::vector<double> times) {
  std::ranges::sort(times);
  std::vector<double> steps;
  for (std::size_t i = 1; i < times.size(); ++i) {
    if (times[i] > times[i - 1]) steps.push_back(times[i] - times[i - 1]);
  }
  std::ranges::sort(steps);
  return steps.empty() ? 0 : steps[steps.size() / 4];
}

bool MayComeTwice(const Moment& time) {
  constexpr std::array kMonths = {4, 9, 10, 11};
  return time.hour >= 0 && time.hour <= 3 && std::ranges::count(kMonths, time.month) > 0 &&
         (core::DayNumber(time.date(), core::Calendar::kGregorian) - 3) % 7 == 0;
}

Periods::Periods(const ReadOptions& options) : options_(options) {
  const std::optional<Period> period = ReadPeriod(options.every);
  if (!period) Fail("--every {} is no period", Quoted(options.every));
  period_ = *period;
}

void Periods::Add(std::string_view time, std::span<const std::size_t> columns, const double* values,
                  const char* unit, std::int64_t line) {
  const std::optional<Moment> moment = core::ReadTime(time);
  if (!moment) {
    FailAdvising(
        DateOrderAdvice(), "{} {}: --every needs times, and {} {}", unit, line, Quoted(time),
        time.find('-') == 2 && core::ReadTime("19" + std::string(time)) ? "lacks its century"
                                                                        : "is not clearly one");
  }
  survey_.Add(*moment);
  if (no_such_day_.empty() && !moment->IsIn(core::Calendar::kGregorian)) no_such_day_ = time;
  has_zones_ |= !period_.local && !moment->zone.empty() && moment->ZoneSeconds();
  has_far_years_ |= !moment->has_likely_year();
  const double at = static_cast<double>(period_.local ? moment->First() : moment->Instant()) +
                    moment->FractionSeconds();
  if (taken_ && PeriodOf(at) < *taken_) {
    if (MayComeTwice(*moment) && latest_ - at < 3600) {
      if (late_.empty()) late_ = time;
      return;
    }
    Fail("{} {}: the period of {} has been passed on; sort the rows by time, or give a file", unit,
         line, Quoted(time));
  }
  has_fallen_ |= at < latest_ && !MayComeTwice(*moment);
  if (!first_) first_ = at;
  latest_ = std::max(latest_, at);
  held_ += columns.size();
  if (held_ * sizeof(Sample) > kMostHeldBytes)
    Fail("--every would hold more values than the limit of 2 GiB");
  for (const std::size_t j : columns) {
    if (j >= series_.size()) series_.resize(j + 1);
    Series& series = series_[j];
    if (std::exchange(series.table, table_) != table_) series.Settle();
    const double value = *values++;
    series.samples.emplace_back(at, std::isnan(value) ? kGap : value);
  }
}

bool Periods::HasClosed() const {
  if (taken_) return PeriodOf(latest_) > *taken_;
  return first_ && !has_fallen_ && PeriodOf(latest_) > PeriodOf(*first_);
}

void Periods::Series::Settle() {
  const auto fresh = samples.begin() + static_cast<std::ptrdiff_t>(settled);
  if (fresh == samples.end()) return;
  if (!std::is_sorted(fresh, samples.end())) std::sort(fresh, samples.end());
  if (const auto from = std::lower_bound(samples.begin(), fresh, *fresh); from != fresh) {
    std::vector<Sample> merged;
    std::set_union(from, fresh, fresh, samples.end(), std::back_inserter(merged));
    samples.erase(std::ranges::copy(merged, from).out, samples.end());
  }
  settled = samples.size();
}

std::int64_t Periods::PeriodOf(double time) const {
  const Moment moment = MomentAt(time);
  const std::int64_t day = core::DayNumber(moment.date(), calendar_);
  if (period_.is_months) {
    // A step from the last of a short month ends in the next one.
    const bool is_over = !moment.IsIn(calendar_);
    return (Floor(time, kMonthSeconds) + (is_over ? 1 : 0)) / (period_.seconds / kMonthSeconds);
  }
  const std::int64_t seconds = day * kDaySeconds + moment.ClockSeconds() - OriginOf(period_);
  return Floor(static_cast<double>(seconds), period_.seconds);
}

std::string Periods::LabelOf(std::int64_t period) const {
  const std::int64_t start = period * period_.seconds + (period_.is_months ? 0 : OriginOf(period_));
  if (period_.is_months) {
    // Far years by themselves would not count as times.
    const bool is_year = period_.seconds % (12 * kMonthSeconds) == 0 && !has_far_years_;
    return TimeText(MomentAt(static_cast<double>(start))).substr(0, is_year ? 4 : 7);
  }
  const std::int64_t day = Floor(static_cast<double>(start), kDaySeconds);
  const std::string text =
      TimeText(MomentAt(core::DateOf(day, calendar_), start - day * kDaySeconds));
  if (period_.seconds % kDaySeconds == 0) return text.substr(0, text.find('T'));
  return has_zones_ ? text + "Z" : text;
}

bool Periods::LatestIsOpen() const {
  return std::ranges::any_of(series_, [&](const Series& series) {
    const std::vector<double> times = Given(series.samples, false);
    return !times.empty() && PeriodOf(times.back()) == PeriodOf(latest_) &&
           PeriodOf(times.back() + UsualStep(times)) == PeriodOf(latest_);
  });
}

std::vector<Periods::Result> Periods::Fold(Series& series, const std::string& name,
                                           std::int64_t end) {
  const auto own = options_.column_extremes.find(name);
  const Summary summary = period_.summary.value_or(
      own == options_.column_extremes.end() ? options_.extreme : own->second);
  std::vector<double> all;
  if (summary == Summary::kOutermost) {
    if (options_.live) {
      const std::string& every = options_.every;
      FailAdvising({{"; for the highest value, give {}", "--every", every + ":max"},
                    {"; for the lowest, give {}", "--every", every + ":min"}},
                   "new rows alone do not tell which end of {} is farther out", Quoted(name));
    }
    all = Given(series.samples, true);
    std::ranges::sort(all);
  }
  std::vector<std::size_t>& counts = series.counts;
  std::size_t judged = counts.size();
  std::vector<Result> results;
  auto at = series.samples.begin();
  while (at != series.samples.end() && PeriodOf(at->first) < end) {
    Result& result = results.emplace_back(Result{PeriodOf(at->first), std::nan("")});
    std::vector<double> values;
    std::size_t count = 0;
    for (double last = -kGap; at != series.samples.end() && PeriodOf(at->first) == result.period;
         ++at) {
      if (at->second == kGap) continue;
      values.push_back(at->second);
      if (std::exchange(last, at->first) != at->first) {
        ++count;
      } else if (repeat_.empty() && !MayComeTwice(MomentAt(last))) {
        repeat_ =
            fmt::format("{} has several values for {}", Quoted(name), TimeText(MomentAt(last)));
      }
    }
    if (values.empty()) continue;
    result.value = SumUp(values, summary, all);
    counts.push_back(count);
  }

  const double step = counts.size() < kFewestCompared ? UsualStep(Given(series.samples, false)) : 0;
  for (Result& result : results) {
    if (std::isnan(result.value)) continue;
    const auto size = static_cast<std::ptrdiff_t>(std::min(counts.size(), kPeriodsCompared));
    const auto last = counts.begin() + std::max(static_cast<std::ptrdiff_t>(judged) + 1, size);
    std::vector<double> near(last - size, last);
    std::ranges::sort(near);
    const double usual =
        step > 0 ? static_cast<double>(period_.seconds) / step : near[near.size() * 3 / 4];
    if (2.0 * static_cast<double>(counts[judged++]) >= usual) continue;
    result.value = std::nan("");
    ++blanked_;
  }
  counts.erase(counts.begin(),
               counts.end() - std::min<std::ptrdiff_t>(std::ssize(counts), kPeriodsCompared));
  held_ -= at - series.samples.begin();
  series.samples = {at, series.samples.end()};
  series.samples.shrink_to_fit();
  series.settled = 0;
  return results;
}

std::unique_ptr<Table> Periods::Take(Heading heading, bool ended, std::vector<Remark>& remarks) {
  if (!taken_) {
    // A day without values is no reason to count the weeks otherwise.
    calendar_ = no_such_day_.empty() ? core::Calendar::kGregorian : survey_.calendar();
  }
  if (!no_such_day_.empty() && calendar_ == core::Calendar::kGregorian)
    Fail("there is no such day as {}", Quoted(no_such_day_));
  series_.resize(heading.columns.size());
  for (Series& series : series_) series.Settle();
  const bool is_open = !ended || (options_.may_grow && LatestIsOpen());
  const std::int64_t end = PeriodOf(latest_) + (is_open ? 0 : 1);
  Gathering gathering(false);
  bool has_values = false;
  std::map<std::int64_t, std::size_t> rows;
  for (std::size_t j = 0; j < series_.size(); ++j) {
    gathering.ColumnOf(std::to_string(j));
    for (const auto& [period, value] : Fold(series_[j], heading.columns[j].name, end)) {
      const auto [row, is_new] = rows.try_emplace(period);
      if (is_new) row->second = gathering.RowOf(LabelOf(period));
      gathering.At(row->second, j) = value;
      has_values |= !std::isnan(value);
    }
  }
  if (ended && !taken_ && !has_values && blanked_ > 0)
    Fail("every period of {} is mostly gaps", options_.every);
  if (ended && is_open) {
    if (!taken_ && rows.empty()) Fail("the only period, {}, is not over", LabelOf(end));
    WarnAdvising(remarks, {{" A session that is made with {} takes it now.", "--by-label"}},
                 "Left out the last period, {}, since it is not over. A later run adds it.",
                 LabelOf(end));
  }
  Report(remarks);
  taken_ = end;
  return std::move(gathering).Finish(std::move(heading), "period");
}

void Periods::SuspectSeries(std::string_view one, std::string_view other) {
  if (repeat_.empty())
    repeat_ = fmt::format("There are rows of {} and of {}", Quoted(one), Quoted(other));
}

void Periods::Report(std::vector<Remark>& remarks) {
  constexpr std::array kWords = {"highest value",      "lowest value", "most extreme value",
                                 "most extreme value", "mean",         "sum"};
  const Summary summary = period_.summary.value_or(
      options_.column_extremes.empty() ? options_.extreme : Summary::kOutermost);
  if (!taken_) {
    Note(remarks, "Each period of {} is one row, with its {}.",
         options_.every.substr(0, options_.every.find(':')),
         kWords[static_cast<std::size_t>(summary)]);
  }
  if (blanked_ > 0) {
    Note(remarks, "Left {} missing, for periods that are mostly gaps.",
         PlainCount(std::exchange(blanked_, 0), "cell"));
  }
  if (!late_.empty()) {
    Warn(remarks,
         "Left out rows from {} on that repeat an hour, as their periods had been passed on.",
         Quoted(std::exchange(late_, {})));
  }
  if (!repeat_.empty() && !std::exchange(has_warned_, true)) {
    WarnAdvising(remarks, advice, "{}, and all of them count. They may be of several series.",
                 repeat_);
  }
}

}  // namespace cotail::table
