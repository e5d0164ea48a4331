#include "client/report/prose.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "proto/api/options.h"

namespace cotail {
namespace {

// Two digits, which is all that a count of rare rows can bear.
std::string Roughly(double number) { return Rounded(std::stod(fmt::format("{:.2g}", number))); }

std::string RatePhrase(double share, bool dated, double per_year) {
  constexpr double kLongestWait = 1e6;
  const double wait = 1 / (dated ? per_year : share);
  if (wait > kLongestWait)
    return dated ? "less than once in a million years" : "in less than one row in a million";
  if (!dated) return "in one row in " + Roughly(wait);
  return per_year > 1.05   ? "in " + Roughly(per_year) + " rows a year"
         : per_year > 0.95 ? "once a year"
                           : "once in " + Roughly(wait) + " years";
}

}  // namespace

std::string Rounded(double number) {
  const bool is_long = std::abs(number) >= 1000 && std::abs(number) < 1e9;
  return is_long ? Thousands(std::llround(number)) : fmt::format("{:.4g}", number);
}

std::string GroupCount(const client::Grouping& grouping) {
  if (grouping.groups.empty()) return "no groups";
  const auto inner = std::ranges::count_if(grouping.groups, &v1::Group::has_parent);
  return Count(std::ssize(grouping.groups) - inner, "group") +
         (inner == 0 ? "" : " and " + Count(inner, "subgroup"));
}

std::string CommonSentence(const client::Grouping& grouping) {
  std::vector<double> common(grouping.result.common().begin(), grouping.result.common().end());
  std::erase(common, 0.0);
  if (common.empty()) return "";
  std::ranges::sort(common);
  return fmt::format(
      "{} {} share a common factor, such as a market or a wet season, at a typical strength "
      "of {:.2f}. It is kept apart: a group is what holds together beyond it.",
      std::ssize(common) == grouping.result.common_size()
          ? "All"
          : Thousands(std::ssize(common)) + " of the",
      Count(grouping.result.common_size(), "column"), common[common.size() / 2]);
}

std::string TogetherPhrase(const v1::Together& together) {
  const bool dated = together.has_per_year();
  return fmt::format(
      "{}; by chance, {}",
      together.share() == 0 ? "in none of these rows"
                            : RatePhrase(together.share(), dated, together.per_year()),
      RatePhrase(together.independent_share(), dated, together.independent_per_year()));
}

std::string PreparationPhrase(const v1::MarginOptions& margin) {
  std::string text = margin.changes() == v1::CHANGES_DIFF  ? "changes"
                     : margin.changes() == v1::CHANGES_LOG ? "log changes"
                                                           : "";
  if (margin.season() <= v1::SEASON_NONE && margin.season_rows() == 0) return text;
  return text + (text.empty() ? "" : ", ") + "ranked within each " +
         (margin.season_rows() > 0 ? "place in a cycle of " + Count(margin.season_rows(), "row")
                                   : api::WordOf(margin.season()));
}

std::vector<std::string> UngroupedColumns(const client::Grouping& grouping) {
  std::vector<std::string> names;
  for (int j = 0; j < grouping.result.home_size(); ++j) {
    if (grouping.result.home(j) < 0) names.push_back(grouping.result.sample().columns(j));
  }
  return names;
}

}  // namespace cotail
