#pragma once

// Declares a command's flags. CLI11 does the parsing, behind this header because it is slow to
// compile and lenient with numbers (it reads 010 as 8, and takes nan).

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "cotail/v1/option.pb.h"

namespace CLI {
class App;
class Option;
}  // namespace CLI

namespace cotail::cli {

// The numbers that a flag takes, as in Above(0).AtMost(1).
struct Bounds {
  Bounds AtMost(double limit) {
    rules.set_at_most(limit);
    return *this;
  }
  Bounds Below(double limit) {
    rules.set_below(limit);
    return *this;
  }

  v1::Option rules;
};
Bounds AtLeast(double limit);
Bounds Above(double limit);

// Each reads all of `text`. The error is the rule that it breaks, such as "must be at least 1".
absl::Status ParseValue(const std::string& text, const Bounds& bounds, std::string* value);
// For int, double and the integers of 64 bits.
template <typename Number>
absl::Status ParseValue(const std::string& text, const Bounds& bounds, Number* value);
// Such as 90m or 1d12h, within bounds in seconds.
absl::Status ParseValue(const std::string& text, const Bounds& bounds, absl::Duration* value);

template <typename T>
absl::Status ParseValue(const std::string& text, const Bounds& bounds, std::optional<T>* value) {
  return ParseValue(text, bounds, &value->emplace());
}

// A list with commas. Repeating the flag extends it.
template <typename T>
absl::Status ParseValue(const std::string& text, const Bounds& bounds, std::vector<T>* values) {
  for (std::size_t begin = 0, end = 0; end != std::string::npos; begin = end + 1) {
    end = text.find(',', begin);
    absl::Status parsed =
        ParseValue(text.substr(begin, end - begin), bounds, &values->emplace_back());
    if (!parsed.ok()) return parsed;
  }
  return absl::OkStatus();
}

// A declared flag.
class Flag {
 public:
  explicit Flag(CLI::Option* option) : option_(option) {}

  Flag Required();
  // The variable stands in for an absent flag.
  Flag Environment(const std::string& variable);
  // Each names a flag declared before this one.
  Flag Excludes(const std::string& name);
  Flag Needs(const std::string& name);

 private:
  CLI::Option* option_;
};

// A flag that is given twice takes its last value, unless it fills a vector. Help is wrapped when
// shown, and should state the default.
class Flags {
 public:
  using Parser = std::function<absl::Status(const std::string& text)>;

  Flags(CLI::App& app, std::vector<std::string> typed) : app_(app), typed_(std::move(typed)) {}

  // The command line, less the program's name. No flag takes a secret.
  const std::vector<std::string>& typed() const { return typed_; }

  // A paragraph above the flags in --help, and lines below them, which are shown as they are.
  void Describe(const std::string& description, const std::string& examples);
  // The heading of the flags that follow.
  void Section(std::string heading) { section_ = std::move(heading); }

  // A flag with a value of a type that ParseValue reads: Add("--seed", "N", "...", &seed_).
  // `names` may be "-o,--output". A name without dashes is a positional argument.
  template <typename T>
  Flag Add(const std::string& names, const std::string& value_name, const std::string& help,
           T* value, const Bounds& bounds = {}) {
    return AddParsed(names, value_name, help,
                     [=](const std::string& text) { return ParseValue(text, bounds, value); });
  }

  // One of several words: Choice("--tail", {{"upper", kUpper}, {"lower", kLower}}, "...", &tail_).
  template <typename T>
  Flag Choice(const std::string& names,
              const std::vector<std::pair<std::string, std::type_identity_t<T>>>& choices,
              const std::string& help, T* value) {
    std::vector<std::string> words;
    words.reserve(choices.size());
    for (const auto& choice : choices) words.push_back(choice.first);
    return AddWord(names, words, help, [=](std::size_t index) { *value = choices[index].second; });
  }

  // A flag without a value.
  Flag Switch(const std::string& names, const std::string& help, bool* value);
  Flag Switch(const std::string& names, const std::string& help, std::function<void()> set);
  // All remaining positional arguments.
  Flag Arguments(const std::string& name, const std::string& help,
                 std::vector<std::string>* values);
  // A flag with a parser of its own, called for each occurrence.
  Flag AddParsed(const std::string& names, const std::string& value_name, const std::string& help,
                 Parser parse);
  // One of several words, with a setter of its own.
  Flag AddWord(const std::string& names, const std::vector<std::string>& words,
               const std::string& help, std::function<void(std::size_t index)> choose);

 private:
  CLI::App& app_;
  std::vector<std::string> typed_;
  std::string section_ = "Options";
};

}  // namespace cotail::cli
