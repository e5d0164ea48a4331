#include "client/cli/output/sentences.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "api/options.h"
#include "client/cli/output/layout.h"

namespace cotail::cli {

std::string SampleSentence(const v1::Sample& sample, const std::string& source) {
  const v1::Range& range = sample.range();
  std::string text = fmt::format("Read {} of {} from {}", Count(range.end() - range.begin(), "row"),
                                 Count(sample.columns_size(), "column"), source);
  if (range.begin() > 0) {
    text += fmt::format(" (rows {} to {})", Thousands(range.begin() + 1), Thousands(range.end()));
  }
  if (sample.dropped_rows() > 0) {
    text += fmt::format(", and kept the {} with no missing cell", Thousands(sample.observations()));
  }
  return text + ".";
}

std::string ExtremesSentence(std::int64_t extremes, const v1::ExtremeOptions& extreme,
                             const v1::MarginOptions& margin) {
  const std::string share = fmt::format("{:g}%", 100 * extreme.fraction());
  if (extreme.decluster() > 0) {
    return fmt::format("Took the most extreme {} ({}), and of those the {} more than {} apart.",
                       extreme.has_count() ? Count(extreme.count(), "row") : share,
                       MarginPhrase(margin), Count(extremes, "peak"),
                       Count(extreme.decluster(), "row"));
  }
  return fmt::format("Took the {} ({}{}).", Count(extremes, "most extreme row"),
                     extreme.has_count() ? "" : share + ", ", MarginPhrase(margin));
}

std::string ChoiceSentence(const v1::ClusterResult& result) {
  return fmt::format("{} k = {} (-k sets another). {}",
                     result.sweep().has_suggested_k() ? "Took the suggested"
                                                      : "With no clear k, took the best candidate,",
                     result.options().k(), result.sweep().reason());
}

std::string GroupsSentence(const v1::ClusterOptions& options) {
  return fmt::format("Found {} by {}, at {}.", Count(options.k(), "group"),
                     MethodName(options.method()), FacePhrase(options.face()));
}

std::string MarginPhrase(const v1::MarginOptions& margin) {
  std::string text =
      margin.tail() == v1::TAIL_BOTH ? "both tails" : api::WordOf(margin.tail()) + " tail";
  if (margin.margins() == v1::MARGINS_GIVEN) text += ", margins as given";
  if (margin.missing() == v1::MISSING_NOT_EXTREME) text += ", missing cells not extreme";
  return text;
}

std::string Lead(const std::string& heading, const std::string& indent) {
  return indent + PadRight("  " + heading, 12);
}

std::string ColumnsWithFrequencies(const google::protobuf::RepeatedPtrField<std::string>& members,
                                   const google::protobuf::RepeatedField<double>& frequency,
                                   const v1::Sample& sample, const std::string& indent) {
  // A column outside the group is worth naming if this share of the replicates put it in.
  constexpr double kNoteworthyFrequency = 0.25;
  std::map<std::string_view, double> frequencies;
  for (int j = 0; j < std::min(sample.columns_size(), frequency.size()); ++j)
    frequencies[sample.columns(j)] = frequency[j];
  std::vector<std::string> kept;
  for (const std::string& name : members) {
    kept.push_back(fmt::format("{} ({})", name, Percent(frequencies[name])));
    frequencies.erase(name);
  }
  std::vector<std::pair<std::string_view, double>> others(frequencies.begin(), frequencies.end());
  std::ranges::stable_sort(others,
                           [](const auto& a, const auto& b) { return a.second > b.second; });
  std::vector<std::string> near;
  for (const auto& [name, share] : others) {
    if (share < kNoteworthyFrequency) break;
    near.push_back(fmt::format("{} ({})", name, Percent(share)));
  }
  return (kept.empty() ? "" : Grid(kept, Lead("Columns", indent))) +
         (near.empty() ? "" : Grid(near, Lead("At times", indent)));
}

std::string UngroupedLines(const std::vector<std::string>& columns) {
  if (columns.empty()) return "\nEvery column is in a group.\n";
  return "\nIn no group: " + Count(std::ssize(columns), "column") + "\n" +
         Grid(columns, Lead("Columns"));
}

std::string FacePhrase(const v1::FaceRule& face) {
  if (face.has_level()) return fmt::format("face level {:g}", face.level());
  if (face.has_share()) return fmt::format("face share {:g}", face.share());
  return fmt::format("face angle {:g}", face.angle());
}

}  // namespace cotail::cli
