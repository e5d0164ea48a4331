#include "client/cli/output/sentences.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "client/cli/output/layout.h"
#include "proto/api/options.h"

namespace cotail::cli {

std::string SampleSentence(const v1::Sample& sample, const std::string& source) {
  const v1::Range& range = sample.range();
  std::string text = fmt::format("Read {} of {} from {}",
                                 Count(range.end() - range.begin() - sample.skipped_rows(), "row"),
                                 Count(sample.columns_size(), "column"), source);
  if (range.begin() > 0 || sample.has_times()) {
    text += fmt::format(" ({}rows {} to {})",
                        sample.skipped_rows() > 0 ? "of the chosen times, among " : "",
                        Thousands(range.begin() + 1), Thousands(range.end()));
  }
  if (sample.dropped_rows() > 0) {
    text += fmt::format(", and kept the {} with no missing cell", Thousands(sample.observations()));
  }
  return text + ".";
}

std::string ExtremesSentence(const v1::Sample& sample, std::int64_t extremes,
                             const v1::ExtremeOptions& extreme, const v1::MarginOptions& margin) {
  const std::string share = fmt::format("{:g}%", 100 * extreme.fraction());
  if (extreme.decluster() > 0 || extreme.decluster_seconds() > 0) {
    return fmt::format("Took the most extreme {} ({}), and of those the {} more than {} apart.",
                       extreme.has_count() ? Count(extreme.count(), "row") : share,
                       MarginPhrase(margin), Count(extremes, "peak"),
                       extreme.decluster_seconds() > 0
                           ? api::DurationText(extreme.decluster_seconds())
                           : Count(extreme.decluster(), "row"));
  }
  const bool is_tied = std::abs(extreme.fraction() * sample.observations() - extremes) >= 1;
  return fmt::format("Took the {} ({}{}).", Count(extremes, "most extreme row"),
                     extreme.has_count() ? "" : (is_tied ? "in place of " : "") + share + ", ",
                     MarginPhrase(margin));
}

std::string ChoiceSentence(const v1::ClusterResult& result) {
  return fmt::format("{} k = {} (-k sets another). {}",
                     result.sweep().has_suggested_k() ? "Took the suggested"
                                                      : "With no clear k, took the best candidate,",
                     result.options().k(), result.sweep().reason());
}

std::string ClustersSentence(const v1::ClusterOptions& options) {
  return fmt::format("Found {} by {}, at {}.", Count(options.k(), "cluster"),
                     MethodName(options.method()), FacePhrase(options.face()));
}

std::string ClusterHeading(int number, std::int64_t size, std::int64_t extremes, int face_size) {
  return fmt::format("\nCluster {}: {} ({}), with a face of {}\n", number, Count(size, "extreme"),
                     Percent(static_cast<double>(size) / static_cast<double>(extremes)),
                     Count(face_size, "column"));
}

std::string MarginPhrase(const v1::MarginOptions& margin) {
  std::string text =
      margin.tail() == v1::TAIL_BOTH ? "both tails" : api::WordOf(margin.tail()) + " tail";
  if (!margin.column_tails().empty()) {
    text += " but for " + Enumerate({margin.column_tails().begin(), margin.column_tails().end()});
  }
  if (const std::string prepared = PreparationPhrase(margin); !prepared.empty())
    text += ", " + prepared;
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

std::string ChecksLines(const google::protobuf::RepeatedPtrField<v1::Check>& checks) {
  std::vector<std::string> found;
  for (const v1::Check& check : checks) {
    const std::string phrase = fmt::format("{} ({})", CheckPhrase(check.code()), check.code());
    if (std::ranges::count(found, phrase) == 0) found.push_back(phrase);
  }
  return found.empty() ? ""
                       : Paragraph("The checks found " + Enumerate(found) + ". See the warnings.");
}

std::string ReviewLines(const Doubts& doubts, const v1::FarTail& tail, const std::string& indent) {
  std::string text;
  if (!doubts.empty()) text += Paragraph(DoubtPhrase(doubts), Lead("In doubt", indent));
  if (tail.points().empty() || IsUndone(doubts)) return text;
  return text + Paragraph(FarTailPhrase(tail), Lead("Far tail", indent));
}

std::vector<std::string> EpisodeNames(const std::vector<v1::Episode>& episodes) {
  std::vector<std::string> names;
  for (std::size_t n = 0; n < std::min(kLargestEvents, episodes.size()); ++n) {
    const std::string& label = episodes[n].label();
    const std::string row = fmt::format("row {}", episodes[n].row() + 1);
    const bool is_shared = std::ranges::count(episodes, label, &v1::Episode::label) > 1;
    names.push_back(label.empty() ? row : is_shared ? fmt::format("{} ({})", label, row) : label);
  }
  return names;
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
