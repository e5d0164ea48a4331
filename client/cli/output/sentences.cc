#include "client/cli/output/sentences.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "client/cli/output/layout.h"
#include "proto/api/options.h"

namespace cotail::cli {
namespace {

// How many of the largest episodes are named.
constexpr std::size_t kNamedEpisodes = 5;
// Where all columns share a factor, most go with every set.
constexpr std::size_t kMostAlso = 12;
// A column outside a set is worth naming if this share of the replicates put it in.
constexpr double kNoteworthyFrequency = 0.25;

// Its columns, with the fraction of replicates that kept each, and then those that often joined.
std::string MemberLines(const report::View& view, const report::ColumnSet& set,
                        const std::string& indent) {
  const auto lines = [&](const char* heading, const std::vector<int>& columns) {
    std::vector<std::string> names = view.NamesOf(columns);
    for (std::size_t n = 0; n < columns.size() && !set.frequency.empty(); ++n) {
      names[n] += " (" + Percent(set.frequency[columns[n]]) + ")";
    }
    if (const std::size_t most = view.most_named.value_or(names.size()); most < names.size()) {
      names[most] = "and " + Thousands(names.size() - most) + " more";
      names.resize(most + 1);
    }
    return names.empty() ? "" : Grid(names, Lead(heading, indent));
  };
  std::vector<int> near;
  for (int j = 0; j < std::ssize(set.frequency); ++j) {
    if (set.frequency[j] >= kNoteworthyFrequency && std::ranges::count(set.columns, j) == 0) {
      near.push_back(j);
    }
  }
  std::ranges::sort(near, {},
                    [&](int j) { return std::pair(-set.frequency[j], view.sample.columns(j)); });
  return lines("Columns", set.columns) + lines("At times", near);
}

// A label that several episodes share, such as a year, gets the row beside it.
std::vector<std::string> EpisodeNames(const std::vector<v1::Episode>& episodes) {
  std::vector<std::string> names;
  for (std::size_t n = 0; n < std::min(kNamedEpisodes, episodes.size()); ++n) {
    const std::string& label = episodes[n].label();
    const std::string row = fmt::format("row {}", episodes[n].row() + 1);
    const bool is_shared = std::ranges::count(episodes, label, &v1::Episode::label) > 1;
    names.push_back(label.empty() ? row : is_shared ? fmt::format("{} ({})", label, row) : label);
  }
  return names;
}

std::string SetText(const report::View& view, std::size_t s) {
  const report::ColumnSet& set = view.sets[s];
  std::string indent;
  for (auto outer = set.parent; outer; outer = view.sets[*outer].parent) indent += "    ";
  std::string text =
      fmt::format("\n{}{}{}: {}\n", indent, view.NameOfSet(s),
                  set.parent ? fmt::format(", within {}", *set.parent + 1) : "", set.summary);
  const auto line = [&](const std::string& heading, const std::string& words) {
    if (!words.empty()) text += Paragraph(words, Lead(heading, indent));
  };
  if (set.columns.empty()) line("Columns", set.why_empty);
  if (set.name.empty()) text += MemberLines(view, set, indent);
  line("How sure", set.confidence);
  if (std::vector<std::string> also = set.also; !also.empty()) {
    also.resize(std::min(also.size(), kMostAlso));
    if (also != set.also) also.back() += " and " + Thousands(set.also.size() - kMostAlso) + " more";
    text += Flow(also, Lead("Also", indent));
  }
  for (const auto& [term, words] : set.facts) line(term, words);
  line("In doubt", DoubtPhrase(set.doubts));
  if (!set.far_tail.points().empty() && !IsUndone(set.doubts)) {
    line("Far tail", FarTailPhrase(set.far_tail));
  }
  if (set.largest.empty()) return text;
  if (!view.summaries_count_episodes) line("Episodes", Thousands(set.episodes));
  return text + Flow(EpisodeNames(set.largest), Lead("Largest", indent));
}

}  // namespace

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

std::string SortingSentence(const v1::Sample& sample, std::int64_t extremes,
                            const v1::ExtremeOptions& extreme, const v1::MarginOptions& margin) {
  const bool are_peaks = extreme.decluster() > 0 || extreme.decluster_seconds() > 0;
  return fmt::format("The {} most extreme {}of {} were sorted by which columns were {} at once. ",
                     Thousands(extremes), are_peaks ? "separate peaks " : "",
                     Count(sample.observations(), "row"), TailWords(margin));
}

report::Measure ShareOfExtremes(std::int64_t rows, std::int64_t most, std::int64_t extremes) {
  const auto size = static_cast<double>(rows);
  return {Percent(size / extremes), Count(rows, "row"), size / most};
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

std::string ColumnLines(const std::string& heading, const std::vector<std::string>& columns) {
  return "\n" + heading + ": " + Count(std::ssize(columns), "column") + "\n" +
         Grid(columns, Lead("Columns"));
}

std::string ViewText(const report::View& view, const std::string& source,
                     const std::vector<v1::Check>& checks) {
  std::string text = view.answer + Paragraph(SampleSentence(view.sample, source));
  std::vector<std::string> found;
  for (const v1::Check& check : checks) {
    const std::string phrase = fmt::format("{} ({})", CheckPhrase(check.code()), check.code());
    if (std::ranges::count(found, phrase) == 0) found.push_back(phrase);
  }
  if (!found.empty()) {
    text += Paragraph("The checks found " + Enumerate(found) + ". See the warnings.");
  }
  text += view.opening;
  for (std::size_t s = 0; s < view.sets.size(); ++s) text += SetText(view, s);
  return text + view.closing;
}

}  // namespace cotail::cli
