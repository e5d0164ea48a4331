#include "client/table/held/clocks.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "client/table/failure.h"
#include "client/table/held/periods.h"

namespace cotail::table {
namespace {

constexpr std::size_t kTimesCompared = 64;
constexpr std::size_t kFewestTimes = 4;
// A logger may be a little late, so a step also fits in a period that is this share of it.
constexpr double kStepSlack = 0.9;

constexpr std::array kRoundPeriods = {"1s",  "5s",  "10s", "15s", "30s", "1m", "2m", "5m",
                                      "10m", "15m", "20m", "30m", "1h",  "2h", "3h", "6h",
                                      "12h", "1d",  "1w",  "1mo", "3mo", "1y"};

bool Holds(std::string_view period, double step) {
  return static_cast<double>(ReadPeriod(period).value_or(Period()).seconds) >= kStepSlack * step;
}

bool AreOtherSteps(double a, double b) { return std::min(a, b) < kStepSlack * std::max(a, b); }

std::string StepWords(double step) {
  const auto months = std::lround(step / (core::YearSeconds(core::Calendar::kGregorian) / 12));
  return Holds("24d", step) ? DurationWords(step) : Count(months, "month");
}

}  // namespace

bool Clocks::Clock::Meets(const Clock& other) const {
  if (AreOtherSteps(step, other.step)) return false;
  if (!Holds("24d", step)) {
    // Months differ in length, so only those that both have can be compared.
    const auto [low, high] = std::ranges::minmax(other.times);
    const auto between = std::ranges::count_if(
        times, [from = low, to = high](double time) { return time >= from && time <= to; });
    if (between < static_cast<std::ptrdiff_t>(kFewestTimes))
      return (first.day > 1) == (other.first.day > 1);
    return std::ranges::find_first_of(times, other.times) != times.end();
  }
  const auto is_whole = [&](double apart) { return std::abs(std::remainder(apart, step)) < 1e-4; };
  const int zones = first.ZoneSeconds().value_or(0) - other.first.ZoneSeconds().value_or(0);
  // Days join by date, and one zone may start in summer here and in winter there.
  const bool by_clock = (at_midnight && other.at_midnight) || std::abs(zones) == 3600;
  const double apart = times[0] - other.times[0];
  return is_whole(apart) || (by_clock && is_whole(apart + zones));
}

void Clocks::Add(std::string_view time, bool is_new) {
  Clock& clock = *now_;
  if (clock.seen == kTimesCompared) return;
  if (const std::optional<Moment> moment = core::ReadTime(time); moment && moment->has_month()) {
    if (clock.times.empty()) std::tie(clock.first, clock.first_text) = std::pair(*moment, time);
    clock.times.push_back(moment->Seconds(core::Calendar::kGregorian) -
                          moment->ZoneSeconds().value_or(0));
    clock.new_times += is_new ? 1 : 0;
    clock.at_midnight &= moment->ClockSeconds() == 0;
  }
  if (++clock.seen == kTimesCompared) Compare(clock);
}

void Clocks::EndTable() {
  for (auto& [name, clock] : open_) {
    if (clock.seen < kTimesCompared) Compare(clock);
  }
  open_.clear();
}

void Clocks::Compare(Clock& clock) {
  clock.step = UsualStep(clock.times);
  if (clock.times.size() < kFewestTimes || clock.step == 0) return;
  all_days_ &= clock.at_midnight;
  by_zone_.try_emplace(clock.first.zone.empty() ? std::nullopt : clock.first.ZoneSeconds(), clock);
  const auto* round = std::find_if(kRoundPeriods.begin(), kRoundPeriods.end() - 1,
                                   [&](const char* period) { return Holds(period, clock.step); });
  std::vector<Clock>& alike = by_step_[round - kRoundPeriods.begin()];
  const auto meets = [&](const Clock& other) { return clock.Meets(other); };
  if (alike.empty() ||
      (2 * clock.new_times > clock.times.size() && std::ranges::none_of(alike, meets)))
    alike.push_back(clock);
}

std::vector<Advice> Clocks::AdviseEvery(const char* wording) const {
  const std::size_t words = std::min(options_.every.find(':'), options_.every.size());
  return {
      {wording, "--every", kRoundPeriods[by_step_.rbegin()->first] + options_.every.substr(words)}};
}

void Clocks::CheckSize(std::size_t cells) const {
  // A table of 32 MB that is three quarters gaps is on its way to gigabytes.
  constexpr std::size_t kMostCells = std::size_t{1} << 22U;
  constexpr std::size_t kMostClocks = 3;
  if (cells <= kMostCells || !options_.rules.joins_by_clock) return;
  for (const auto& [round, clocks] : by_step_) {
    if (clocks.size() <= kMostClocks) continue;
    FailAdvising(
        AdviseEvery("; {} lines them up"),
        "{} clocks so far share no times, such as those of {} ({}) and {} ({}), so the join "
        "would be nearly all gaps",
        clocks.size(), clocks[0].name, Quoted(clocks[0].first_text), clocks[1].name,
        Quoted(clocks[1].first_text));
  }
}

void Clocks::Report(std::vector<Remark>& remarks) const {
  if (by_step_.empty()) return;
  const Clock& finest = *std::ranges::min_element(by_step_.begin()->second, {}, &Clock::step);
  const Clock& widest = *std::ranges::max_element(by_step_.rbegin()->second, {}, &Clock::step);
  const bool steps_differ = by_step_.size() > 1 || AreOtherSteps(finest.step, widest.step);
  const auto offset =
      std::ranges::find_if(by_step_, [](const auto& each) { return each.second.size() > 1; });
  if (steps_differ && !Holds(options_.every, widest.step)) {
    WarnAdvising(
        remarks, AdviseEvery(" {} lines them up."),
        "{} has steps of {} and {} of {}, so most values of the second meet none of the first.",
        widest.name, StepWords(widest.step), finest.name, StepWords(finest.step));
  } else if (offset != by_step_.end()) {
    const std::vector<Clock>& clocks = offset->second;
    WarnAdvising(remarks, AdviseEvery(" {} lines them up."),
                 "The clocks of {} ({}) and {} ({}) are offset, so they share few rows or none.",
                 clocks[0].name, Quoted(clocks[0].first_text), clocks[1].name,
                 Quoted(clocks[1].first_text));
  }
  ReportZones(remarks);
}

void Clocks::ReportZones(std::vector<Remark>& remarks) const {
  if (by_zone_.size() < 2 || all_days_ || ReadPeriod(options_.every).value_or(Period()).local)
    return;
  const auto& [zone, clock] = *by_zone_.begin();
  const auto& [offset, other] = *std::ranges::max_element(by_zone_, {}, [&](const auto& each) {
    return each.first == zone ? -1 : std::abs(*each.first);
  });
  if (zone) {
    return Note(remarks, "{} ({}) and {} ({}) are in different zones, and are matched by UTC.",
                clock.name, Quoted(clock.first_text), other.name, Quoted(other.first_text));
  }
  const std::string seen = fmt::format(
      "The times of {} have a zone ({}), and those of {} have none, so they count as UTC.",
      other.name, Quoted(other.first_text), clock.name);
  if (offset == 0) return Note(remarks, "{}", seen);
  std::vector<Advice> advice = AdviseEvery(" If they are local, {} matches the clocks as written.");
  advice[0].value = (options_.every.empty() ? advice[0].value : options_.every) + ":local";
  WarnAdvising(remarks, advice, "{} That shifts them by {}.", seen, DurationWords(*offset));
}

}  // namespace cotail::table
