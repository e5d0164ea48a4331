#include "client/cli/flags/option_flags.h"

#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <utility>

#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "client/cli/output/layout.h"
#include "proto/api/status_macros.h"

namespace cotail::cli {
namespace {

template <typename Number>
absl::Status ParseNumbers(const std::string& text, const api::Option& option, api::Message& owner) {
  const api::Field& field = option.field();
  std::vector<Number> values(field.is_repeated() ? 0 : 1);
  COTAIL_RETURN_IF_ERROR(field.is_repeated() ? ParseValue(text, {option.about}, &values)
                                             : ParseValue(text, {option.about}, values.data()));
  for (const Number value : values) api::SetNumber(owner, field, value);
  const int most = option.about.most_values();
  if (most == 0 || owner.GetReflection()->FieldSize(owner, &field) <= most) return absl::OkStatus();
  return absl::InvalidArgumentError(fmt::format("takes at most {} values", most));
}

absl::Status ParseDuration(const std::string& text, const api::Option& option,
                           api::Message& owner) {
  absl::Duration length;
  COTAIL_RETURN_IF_ERROR(ParseValue(text, {option.about}, &length));
  api::SetNumber(owner, option.field(), absl::ToDoubleSeconds(length));
  return absl::OkStatus();
}

// A list of an enum's values is given as one of them, or as "both".
std::vector<std::string> WordsOf(const api::Field& field) {
  std::vector<std::string> words;
  for (int n = 1; n < field.enum_type()->value_count(); ++n) {
    words.push_back(api::WordOf(*field.enum_type(), n));
  }
  if (field.is_repeated()) words.emplace_back("both");
  return words;
}

absl::Status ParseWord(const std::string& text, const api::Option& option, api::Message& owner) {
  const api::Field& field = option.field();
  const std::vector<std::string> words = WordsOf(field);
  const auto chosen = std::ranges::find(words, text) - words.begin();
  if (chosen == std::ssize(words)) {
    return absl::InvalidArgumentError("must be " + Enumerate(words, "or"));
  }
  owner.GetReflection()->ClearField(&owner, &field);
  const int count = field.enum_type()->value_count() - 1;
  for (int n = 0; n < count; ++n) {
    if (chosen == n || chosen == count) api::SetNumber(owner, field, n + 1);
  }
  return absl::OkStatus();
}

// A list with commas, which a column's name may hold too. A bare word is for the other columns.
absl::Status ParsePerColumn(const std::string& text, const api::Option& option,
                            api::Message& owner) {
  const api::Field& main = *option.form_of();
  std::string entry;
  for (const absl::string_view piece : absl::StrSplit(text, ',')) {
    entry.append(piece.data(), piece.size());
    if (api::SplitPerColumn(entry, *main.enum_type())) {
      api::SetText(owner, option.field(), std::exchange(entry, {}));
    } else if (ParseWord(entry, {.path = {&main}}, owner).ok()) {
      entry.clear();
    } else {
      entry += ',';
    }
  }
  if (entry.empty()) return absl::OkStatus();
  return absl::InvalidArgumentError("must be like COLUMN=" + api::WordOf(*main.enum_type(), 2));
}

// The form of a flag that takes several of its words, with commas.
absl::Status ParseWords(const std::string& text, const api::Option& option, api::Message& owner) {
  const std::vector<std::string> words = WordsOf(*option.form_of());
  for (const absl::string_view piece : absl::StrSplit(text, ',')) {
    const auto chosen = std::ranges::find(words, piece) - words.begin();
    if (chosen == std::ssize(words))
      return absl::InvalidArgumentError("must be several such words");
    api::SetNumber(owner, option.field(), chosen + 1);
  }
  return absl::OkStatus();
}

absl::Status ParseOption(const std::string& text, const api::Option& option, api::Message& owner) {
  const api::Field::CppType type = option.field().cpp_type();
  const bool is_word_list = type == api::Field::CPPTYPE_ENUM && option.form_of() != nullptr;
  const auto parse = option.about.is_per_column()         ? ParsePerColumn
                     : option.about.is_duration()         ? ParseDuration
                     : is_word_list                       ? ParseWords
                     : type == api::Field::CPPTYPE_ENUM   ? ParseWord
                     : type == api::Field::CPPTYPE_INT32  ? ParseNumbers<int>
                     : type == api::Field::CPPTYPE_INT64  ? ParseNumbers<std::int64_t>
                     : type == api::Field::CPPTYPE_UINT64 ? ParseNumbers<std::uint64_t>
                                                          : ParseNumbers<double>;
  return parse(text, option, owner);
}

// The first of a flag's forms that reads `text` takes it. Only values for columns add up.
absl::Status ParseForms(const std::string& text, const std::vector<api::Option>& forms,
                        api::Message& owner) {
  if (forms.size() > 1 && !forms.back().about.is_per_column()) {
    for (const api::Option& form : forms) owner.GetReflection()->ClearField(&owner, &form.field());
  }
  std::string rules;
  for (const api::Option& form : forms) {
    const absl::Status status = ParseOption(text, form, owner);
    if (status.ok()) return absl::OkStatus();
    const std::string rule(status.message());
    rules += rules.empty() ? rule
                           : absl::StrReplaceAll(rule, {{"must be at", ", or a number of at"},
                                                        {"must be", ", or"}});
  }
  return absl::InvalidArgumentError(rules);
}

Flag AddOptionFlag(Flags& flags, const std::vector<api::Option>& forms, api::Message* owner) {
  const api::Option& main = forms.front();
  if (main.field().cpp_type() == api::Field::CPPTYPE_BOOL) {
    return flags.Switch(main.about.flag(), main.about.help(),
                        [=] { api::SetNumber(*owner, main.field(), true); });
  }
  std::vector<std::string> values = {main.about.value_name()};
  std::string unset = main.about.has_unset() ? fmt::format("{}", main.about.unset()) : "";
  if (main.field().enum_type() != nullptr) {
    values = WordsOf(main.field());
    unset = values.front();
  }
  std::string help = main.about.help();
  for (const api::Option& form : std::span(forms).subspan(1)) {
    values.push_back(form.about.value_name());
    help += " " + form.about.help();
  }
  return flags.AddParsed(main.about.flag(), fmt::format("{}", fmt::join(values, "|")),
                         unset.empty() ? help : help + " Default: " + unset + ".",
                         [=](const std::string& text) { return ParseForms(text, forms, *owner); });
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

void AddOptionFlags(Flags& flags, api::Message* options, std::string_view except) {
  const std::vector<api::Option> all = api::OptionsOf(*options->GetDescriptor());
  for (const api::Option& option : all) {
    if (option.path.front()->name() == except || option.form_of() != nullptr) continue;
    flags.Section(option.about.section());
    std::vector<api::Option> forms = {option};
    std::ranges::copy_if(all, std::back_inserter(forms),
                         [&](const auto& other) { return other.form_of() == &option.field(); });
    Flag flag = AddOptionFlag(flags, forms, &option.Owner(*options));
    if (!option.about.needs().empty()) flag.Needs(option.about.needs());
    const auto* rivals = option.field().real_containing_oneof();
    for (const api::Option* earlier = all.data(); rivals != nullptr && earlier != &option;
         ++earlier) {
      if (earlier->field().containing_oneof() == rivals) flag.Excludes(earlier->about.flag());
    }
  }
}

}  // namespace cotail::cli
