#include "client/cli/method_flags.h"

#include "client/cli/vocabulary.h"

namespace cotail::cli {
namespace {

template <typename Options, typename Enum>
void AddEnumFlag(Flags& flags, const std::string& name, const std::string& help, Options* options,
                 void (Options::*set)(Enum)) {
  const Words<Enum> choices = WordsOf(Enum{});
  std::vector<std::string> words;
  for (const auto& choice : choices) words.push_back(choice.first);
  flags.AddWord(name, words, help, [=](std::size_t i) { (options->*set)(choices[i].second); });
}

void AddFaceFlags(Flags& flags, v1::FaceRule* rule) {
  flags.AddParsed("--face-angle", "E",
                  "The fewest columns that come within this angle of the group's direction, as a "
                  "share of a right angle. Smaller keeps more columns. Default: 0.2.",
                  Into<double>(Above(0).Below(1), [=](double e) { rule->set_angle(e); }));
  flags
      .AddParsed("--face-level", "D",
                 "Instead, the columns whose weight in the group's direction is above D.",
                 Into<double>(AtLeast(0).Below(1), [=](double d) { rule->set_level(d); }))
      .Excludes("--face-angle");
  flags
      .AddParsed("--face-share", "S",
                 "Instead, the columns that are in their own top tenth in more than this share "
                 "of the group's events.",
                 Into<double>(AtLeast(0).Below(1), [=](double s) { rule->set_share(s); }))
      .Excludes("--face-angle")
      .Excludes("--face-level");
}

}  // namespace

void AddFormatFlag(Flags& flags, Format* format) {
  flags.Choice("--format", {{"text", Format::kText}, {"json", Format::kJson}},
               "Text for a person (default), or one JSON object.", format);
}

void AddThreadsFlag(Flags& flags, int* threads) {
  flags.Add("--threads", "N",
            "The most threads to work with. The result is the same for any. Default, or 0: one for "
            "each processor.",
            threads, AtLeast(0).AtMost(4096));
}

void AddMarginFlags(Flags& flags, v1::MarginOptions* options) {
  AddEnumFlag(flags, "--tail",
              "Which values are extreme: large (default), small, or large in absolute value.",
              options, &v1::MarginOptions::set_tail);
  AddEnumFlag(flags, "--missing",
              "For a row with a missing cell: leave it out (default), stop, or keep it and take "
              "that cell as not extreme.",
              options, &v1::MarginOptions::set_missing);
  AddEnumFlag(flags, "--margins",
              "Put the columns on one scale by their ranks (default), or take values that are "
              "standardized already and not negative.",
              options, &v1::MarginOptions::set_margins);
}

void AddExtremeFlags(Flags& flags, v1::ExtremeOptions* options) {
  flags.AddParsed("--fraction", "F", "The share of the rows that count as extreme. Default: 0.1.",
                  Into<double>(Above(0).AtMost(1), [=](double f) { options->set_fraction(f); }));
  flags
      .AddParsed("--count", "M", "Instead, the number of rows that count as extreme.",
                 Into<std::int64_t>(AtLeast(1), [=](std::int64_t m) { options->set_count(m); }))
      .Excludes("--fraction");
  flags.AddParsed(
      "--decluster", "W",
      "Of extremes within W rows of each other keep only the peak, so that one long flood is one "
      "event. Default: 0, which keeps all.",
      Into<std::int64_t>(AtLeast(0), [=](std::int64_t w) { options->set_decluster(w); }));
}

void AddSearchFlags(Flags& flags, v1::SearchOptions* options) {
  flags.AddParsed("--restarts", "N", "How many random starts to try. Default: 100.",
                  Into<int>(AtLeast(1), [=](int n) { options->set_restarts(n); }));
  flags.AddParsed("--refine", "N",
                  "How many more tries to make from shaken copies of the best fits. 0 is the "
                  "paper's plain procedure. Default: by the size of the problem.",
                  Into<int>(AtLeast(0), [=](int n) { options->set_refine(n); }));
  AddEnumFlag(flags, "--select",
              "Keep the fit with the highest mean cosine (default) or the lowest cost.", options,
              &v1::SearchOptions::set_select);
  flags.AddParsed("--seed", "N", "Fixes the random draws. Default: 0.",
                  Into<std::uint64_t>({}, [=](std::uint64_t n) { options->set_seed(n); }));
}

void AddFitFlags(Flags& flags, v1::ClusterOptions* options) {
  flags.Section("Which rows are extreme");
  AddExtremeFlags(flags, options->mutable_extreme());
  AddMarginFlags(flags, options->mutable_margin());

  flags.Section("Finding the groups");
  flags.AddParsed("-k", "K", "The number of groups. Default: what `cotail sweep` suggests.",
                  Into<int>(AtLeast(1), [=](int k) { options->set_k(k); }));
  AddEnumFlag(flags, "--method",
              "Spherical k-principal-components (default), which copes better with groups of "
              "unequal size, or spherical k-means.",
              options, &v1::ClusterOptions::set_method);
  AddSearchFlags(flags, options->mutable_search());

  flags.Section("Which columns belong to a group (its face)");
  AddFaceFlags(flags, options->mutable_face());
}

}  // namespace cotail::cli
