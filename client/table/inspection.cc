#include "client/table/inspection.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <map>

#include "absl/strings/str_split.h"
#include "absl/time/time.h"
#include "client/table/failure.h"
#include "client/table/roles/evidence.h"
#include "client/table/roles/roles.h"
#include "core/time/row_times.h"

namespace cotail::table {
namespace {

std::string DescribeStep(absl::Duration step) {
  if (step % absl::Seconds(1) != absl::ZeroDuration()) return absl::FormatDuration(step);
  const auto [count, unit] = InWholeUnits(absl::ToDoubleSeconds(step));
  return PlainCount(count, unit);
}

class TimeWatch {
 public:
  explicit TimeWatch(Inspection& inspection) : inspection_(inspection) {}

  void Add(const std::string& label) {
    // Enough hours to show the calendar, which is needed to measure their steps.
    constexpr std::size_t kMostHeld = std::size_t{1} << 16U;
    std::optional<Moment> time = core::ReadTime(label);
    if (!time) return AddOther(label);
    ++times_;
    if (!time->has_month() && !time->has_likely_year()) has_far_year_ = true;
    const std::pair instant(time->Instant(), time->FractionSeconds());
    if (times_ == 1 || instant < earliest_)
      std::tie(earliest_, summary_.earliest) = std::tie(instant, label);
    if (times_ == 1 || instant > latest_)
      std::tie(latest_, summary_.latest) = std::tie(instant, label);
    survey_.Add(*time);
    held_.push_back(*std::move(time));
    if (held_.size() == kMostHeld) MeasureSteps();
  }

  std::optional<TimeSummary> Summary() && {
    MeasureSteps();
    if (has_far_year_) {
      Warn(inspection_.remarks,
           "Some labels are years outside {} to {}, which could as well be ids. Only --from and "
           "--to take them as times; write them as in 1659-01 for all else to do so.",
           kFirstLikelyYear, kLastLikelyYear);
    }
    if (times_ <= inspection_.other_labels) return std::nullopt;
    constexpr std::array kCalendars = {"gregorian", "julian", "noleap", "all_leap", "360_day"};
    summary_.calendar = kCalendars[static_cast<std::size_t>(survey_.calendar())];
    const auto usual = std::ranges::max_element(steps_, {}, [](auto& each) { return each.second; });
    summary_.other_steps = times_ - 1;
    if (usual != steps_.end()) {
      const auto [months, step] = usual->first;
      summary_.step = months == 0        ? DescribeStep(step)
                      : months % 12 == 0 ? PlainCount(months / 12, "year")
                                         : PlainCount(months, "month");
      summary_.other_steps -= usual->second;
    }
    summary_.order = !falls_ ? "rising" : !rises_ ? "falling" : "mixed";
    return std::move(summary_);
  }

 private:
  void AddOther(const std::string& label) {
    if (inspection_.other_labels++ == 0) inspection_.other_label = label;
  }

  // The last time stays, to start the next step.
  void MeasureSteps() {
    const core::Calendar calendar = survey_.calendar();
    times_ -= static_cast<std::int64_t>(std::erase_if(held_, [&](const Moment& time) {
      if (time.IsIn(calendar)) return false;
      AddOther(fmt::format("{:04}-{:02}-{:02}", time.year, time.month, time.day));
      return true;
    }));
    if (held_.empty()) return;
    const auto read = [&](Moment time) {
      // Apart, as a double has too few digits for both.
      const absl::Duration fraction = absl::Nanoseconds(std::llround(time.FractionSeconds() * 1e9));
      time.fraction.clear();
      return fraction + absl::Seconds(time.Seconds(calendar) - survey_.ZoneOf(time));
    };
    std::vector<absl::Duration> times(held_.size());
    std::ranges::transform(held_, times.begin(), read);
    rises_ |= !std::ranges::is_sorted(times, std::greater());
    falls_ |= !std::ranges::is_sorted(times);
    // An analysis takes the rows in order. Times that repeat may be several series, each in order.
    std::vector<absl::Duration> sorted = times;
    std::ranges::sort(sorted);
    if (std::ranges::adjacent_find(sorted) == sorted.end()) times = std::move(sorted);
    for (std::size_t i = 1; i < times.size(); ++i)
      AddStep(times[i] - times[i - 1], core::YearSeconds(calendar) / core::kDaySeconds / 12);
    held_.erase(held_.begin(), held_.end() - 1);
  }

  void AddStep(absl::Duration step, double month_days) {
    constexpr std::size_t kMostSteps = 10'000;
    constexpr double kMonthSlackDays = 2.5;  // February is nearly that much shorter.
    summary_.repeats += step == absl::ZeroDuration() ? 1 : 0;
    const double days = std::abs(absl::ToDoubleHours(step)) / 24;
    const auto months = std::lround(days / month_days);
    const bool monthly =
        months > 0 && std::abs(days - month_days * static_cast<double>(months)) < kMonthSlackDays;
    const std::pair key(monthly ? months : 0,
                        monthly ? absl::ZeroDuration() : absl::AbsDuration(step));
    if (days > 0 && (steps_.size() < kMostSteps || steps_.contains(key))) ++steps_[key];
  }

  Inspection& inspection_;
  TimeSummary summary_;
  std::int64_t times_ = 0;
  core::TimeSurvey survey_;
  std::vector<Moment> held_;
  std::pair<std::int64_t, double> earliest_;
  std::pair<std::int64_t, double> latest_;
  bool has_far_year_ = false;
  bool rises_ = false;
  bool falls_ = false;
  // By months, or else by length.
  std::map<std::pair<std::int64_t, absl::Duration>, std::int64_t> steps_;
};

void Summarize(Reader& reader, Inspection& inspection) {
  constexpr std::size_t kMostKeptCells = std::size_t{1} << 22U;  // To count ties.
  const std::size_t width = reader.columns().size();
  std::vector<std::vector<double>> kept(width);
  inspection.values.resize(width);
  TimeWatch times(inspection);
  absl::StatusOr<std::optional<Batch>> batch;
  while ((batch = reader.Next()).ok() && batch->has_value()) {
    const Batch& rows = batch->value();
    const auto* cell = reinterpret_cast<const double*>(rows.values.data());
    for (std::size_t i = 0; i < rows.rows; ++i) {
      const bool keep = ++inspection.rows * width <= kMostKeptCells;
      inspection.tie_rows += keep ? 1 : 0;
      for (std::size_t j = 0; j < width; ++j, ++cell) {
        ValueSummary& summary = inspection.values[j];
        summary.gaps += std::isnan(*cell) ? 1 : 0;
        if (std::isnan(*cell)) continue;
        summary.lowest = std::min(*cell, summary.lowest.value_or(*cell));
        summary.highest = std::max(*cell, summary.highest.value_or(*cell));
        if (keep) kept[j].push_back(*cell);
      }
    }
    if (!inspection.understanding.has_times) continue;
    for (const std::string& label : rows.labels) times.Add(label);
  }
  for (std::size_t j = 0; j < width; ++j)
    inspection.values[j].ties = static_cast<std::int64_t>(kept[j].size() - CountDistinct(kept[j]));
  inspection.status = batch.status();
  inspection.remarks = reader.TakeRemarks();
  inspection.times = std::move(times).Summary();
}

std::vector<std::string> FirstLines(const std::string& path, const ReadOptions& options) {
  constexpr std::size_t kLinesShown = 12;
  std::uint64_t bytes = 0;
  std::vector<Remark> unused;
  std::string head;
  try {
    if (CanReadAgain(path))
      OpenText(OpenFile(path, &bytes), options, unused)
          .source->ReadUpTo(head, std::size_t{1} << 16U);
  } catch (const Failure&) {
    return {};  // It is no text.
  }
  std::erase(head, '\r');
  if (head.ends_with('\n')) head.pop_back();
  std::vector<std::string> lines = absl::StrSplit(head, '\n');
  lines.resize(head.empty() ? 0 : std::min(lines.size(), kLinesShown));
  return lines;
}

}  // namespace

Understanding Understand(const Heading& heading, const Selection& selection) {
  static const std::map<Role, const char*> kWords = {{Role::kVariable, "variable"},
                                                     {Role::kTime, "time"},
                                                     {Role::kName, "name"},
                                                     {Role::kStation, "station"},
                                                     {Role::kCoordinate, "coordinate"},
                                                     {Role::kFlag, "flag"},
                                                     {Role::kRemark, "remark"},
                                                     {Role::kEmpty, "empty"},
                                                     {Role::kUnused, "unused"}};
  Understanding understanding{heading.format, heading.line};
  understanding.rewrites_times = !selection.time.empty() || heading.all_variables;
  for (std::size_t j = 0; j < heading.columns.size(); ++j) {
    const Column& column = heading.columns[j];
    const Verdict& verdict = selection.verdicts[j];
    understanding.columns.push_back(
        {column.name, kWords.at(verdict.role),
         (verdict.in_doubt ? "in doubt: it " : "") + std::string(verdict.why), std::nullopt,
         column.place, column.measure});
  }
  for (const std::size_t j : selection.labels) understanding.columns[j].role = "label";
  const std::vector<std::string> names = NamesOf(heading, selection.variables);
  for (std::size_t n = 0; n < names.size(); ++n) {
    understanding.columns[selection.variables[n]].name = names[n];
    understanding.columns[selection.variables[n]].variable = n;
  }
  return understanding;
}

Inspection Inspect(const std::vector<std::string>& paths, const ReadOptions& options) {
  Inspection inspection;
  const auto reader = Reader::Open(paths, options);
  inspection.status = reader.status();
  if (reader.ok()) {
    inspection.understanding = (*reader)->understanding();
    Summarize(**reader, inspection);
  }
  if (!inspection.status.ok() && paths.size() == 1)
    inspection.first_lines = FirstLines(paths[0], options);
  return inspection;
}

}  // namespace cotail::table
