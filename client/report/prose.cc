#include "client/report/prose.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "proto/api/options.h"

namespace cotail {
namespace {

struct CheckWords {
  std::string_view code;
  std::string_view of_result;
  std::string_view of_group;
};

constexpr auto kCheckWords = std::to_array<CheckWords>({
    {"no_dependence", "columns that only chance brings together",
     "only a leftover: its columns are no more dependent than any others"},
    {"trend", "values that wander or trend", "its columns wander or trend, so it may be an era"},
    {"season", "extremes that share a season", "its extremes coincide mostly through a season"},
    {"few_episodes", "dependence that rests on few episodes",
     "it rests on a handful of episodes at most"},
    {"few_rows", "too few rows to tell"},
    {"lag", "extremes that follow one another"},
    {"no_overlap", "columns that share few rows or none"},
    {"uneven_windows", "uneven windows", "uneven windows alone could have made it"},
    {"ties", "ties or zeros at the threshold"},
    {"capped", "values that tie at a ceiling"},
    {"gaps", "columns with many gaps"},
    {"repeated_labels", "times that occur more than once"},
    {"newest_first", "rows that run backwards in time"},
    {"reordered", "rows stored out of time order"},
    {"holes", "holes in the times"},
    {"no_times", "labels that are not times"},
    {"one_sign", "both tails of values of one sign"},
});

// A newer server may send a code that has no words here.
std::string WordsOfCheck(const std::string& code, std::string_view CheckWords::*which) {
  const auto* known = std::ranges::find(kCheckWords, code, &CheckWords::code);
  return known == kCheckWords.end() || (known->*which).empty() ? code : std::string(known->*which);
}

}  // namespace

std::string Rounded(double number) {
  const bool is_long = std::abs(number) >= 1000 && std::abs(number) < 1e9;
  return is_long ? Thousands(std::llround(number)) : fmt::format("{:.4g}", number);
}

std::string PreparationPhrase(const v1::MarginOptions& margin) {
  std::vector<std::string> steps;
  if (margin.changes() == v1::CHANGES_DIFF) steps.emplace_back("changes");
  if (margin.changes() == v1::CHANGES_LOG) steps.emplace_back("log changes");
  if (margin.detrend()) steps.emplace_back("drift removed");
  std::vector<std::string> cycles;
  if (margin.season() > v1::SEASON_NONE) cycles.push_back(api::WordOf(margin.season()));
  for (const int season : margin.seasons())
    cycles.push_back(api::WordOf(static_cast<v1::Season>(season)));
  if (margin.season_rows() > 0)
    cycles.push_back("place in a cycle of " + Count(margin.season_rows(), "row"));
  if (!cycles.empty())
    steps.push_back(fmt::format("ranked within each {}", fmt::join(cycles, " and ")));
  if (margin.within() > 0 || margin.within_seconds() > 0) {
    steps.push_back("extremes up to " +
                    (margin.within_seconds() > 0 ? DurationWords(margin.within_seconds())
                                                 : Count(margin.within(), "row")) +
                    " apart taken as together");
  }
  return fmt::format("{}", fmt::join(steps, ", "));
}

std::string TailWords(const v1::MarginOptions& margin) {
  const std::string words = !margin.column_tails().empty()     ? "in their own tails"
                            : margin.tail() == v1::TAIL_LOWER  ? "low"
                            : margin.tail() == v1::TAIL_BOTH   ? "far from zero"
                            : margin.tail() == v1::TAIL_EITHER ? "unusually high or low"
                                                               : "high";
  const std::string prepared = PreparationPhrase(margin);
  return prepared.empty() ? words : words + " (" + prepared + ")";
}

std::string EpisodeName(const v1::Episode& episode) {
  return episode.label().empty() ? "row " + Thousands(episode.row() + 1) : episode.label();
}

std::string CheckPhrase(const std::string& code) {
  return WordsOfCheck(code, &CheckWords::of_result);
}

std::string DoubtPhrase(const Doubts& doubts) {
  std::vector<std::string> phrases;
  for (const std::string& code : doubts)
    phrases.push_back(WordsOfCheck(code, &CheckWords::of_group));
  return fmt::format("{}", fmt::join(phrases, "; "));
}

bool IsLeftover(const Doubts& doubts) { return std::ranges::count(doubts, "no_dependence") > 0; }

bool IsUndone(const Doubts& doubts) {
  return std::ranges::any_of(doubts, [](const auto& code) { return code != "few_episodes"; });
}

std::string VerdictPhrase(v1::Verdict verdict) {
  if (verdict == v1::VERDICT_PERSISTS) return "persists";
  return verdict == v1::VERDICT_FADES ? "fades" : "cannot be told";
}

std::string FarTailPhrase(const v1::FarTail& tail) {
  std::vector<std::string> own;
  std::vector<std::string> gaussian;
  for (int n = 0; n < tail.points_size(); ++n) {
    if (n != 0 && n != tail.points_size() / 2 && n + 1 != tail.points_size()) continue;
    const v1::FarTailPoint& point = tail.points(n);
    own.push_back(fmt::format("{:.2f} at {:g}%", point.chi(), 100 * point.level()));
    gaussian.push_back(fmt::format("{:.2f}", point.gaussian_chi()));
  }
  if (own.empty()) return VerdictPhrase(tail.verdict());
  return fmt::format("{}: chi {}; a Gaussian law would give {}", VerdictPhrase(tail.verdict()),
                     fmt::join(own, ", "), fmt::join(gaussian, ", "));
}

std::vector<std::string> NamesAt(const v1::Sample& sample,
                                 const google::protobuf::RepeatedField<int>& positions) {
  std::vector<std::string> names;
  for (const int j : positions) names.push_back(sample.columns(j));
  return names;
}

}  // namespace cotail
