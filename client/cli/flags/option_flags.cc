#include "client/cli/flags/option_flags.h"

#include <fmt/format.h>

#include "api/status_macros.h"

namespace cotail::cli {
namespace {

template <typename Number>
absl::Status ParseNumbers(const std::string& text, const api::Option& option, api::Message& owner) {
  const api::Field& field = option.field();
  std::vector<Number> values(field.is_repeated() ? 0 : 1);
  COTAIL_RETURN_IF_ERROR(field.is_repeated() ? ParseValue(text, option.about, &values)
                                             : ParseValue(text, option.about, values.data()));
  for (const Number value : values) api::SetNumber(owner, field, value);
  const int most = option.about.most_values();
  if (most == 0 || owner.GetReflection()->FieldSize(owner, &field) <= most) return absl::OkStatus();
  return absl::InvalidArgumentError(fmt::format("takes at most {} values", most));
}

// A list of an enum's values is given as one of them, or as "both".
Flag AddEnumFlag(Flags& flags, const api::Option& option, api::Message* owner) {
  const api::Field* field = &option.field();
  const int count = field->enum_type()->value_count() - 1;
  std::vector<std::string> words;
  for (int n = 1; n <= count; ++n) words.push_back(api::WordOf(*field->enum_type(), n));
  if (field->is_repeated()) words.emplace_back("both");
  const std::string help = option.about.help() + " Default: " + words[0] + ".";
  return flags.AddWord(option.about.flag(), words, help, [=](int chosen) {
    owner->GetReflection()->ClearField(owner, field);
    for (int n = 0; n < count; ++n) {
      if (chosen == n || chosen == count) api::SetNumber(*owner, *field, n + 1);
    }
  });
}

Flag AddNumberFlag(Flags& flags, const api::Option& option, api::Message* owner) {
  const v1::Option& about = option.about;
  const api::Field::CppType type = option.field().cpp_type();
  const auto parse = type == api::Field::CPPTYPE_INT32    ? ParseNumbers<int>
                     : type == api::Field::CPPTYPE_INT64  ? ParseNumbers<std::int64_t>
                     : type == api::Field::CPPTYPE_UINT64 ? ParseNumbers<std::uint64_t>
                                                          : ParseNumbers<double>;
  return flags.AddParsed(
      about.flag(), about.value_name(),
      about.help() + (about.has_unset() ? fmt::format(" Default: {}.", about.unset()) : ""),
      [=](const std::string& text) { return parse(text, option, *owner); });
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
    if (option.path.front()->name() == except) continue;
    flags.Section(option.about.section());
    Flag flag = (option.field().enum_type() != nullptr ? AddEnumFlag : AddNumberFlag)(
        flags, option, &option.Owner(*options));
    if (!option.about.needs().empty()) flag.Needs(option.about.needs());
    const auto* rivals = option.field().real_containing_oneof();
    for (const api::Option* earlier = all.data(); rivals != nullptr && earlier != &option;
         ++earlier) {
      if (earlier->field().containing_oneof() == rivals) flag.Excludes(earlier->about.flag());
    }
  }
}

}  // namespace cotail::cli
