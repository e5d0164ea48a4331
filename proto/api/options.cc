#include "proto/api/options.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "cotail/v1/cotail.pb.h"

namespace cotail::api {
namespace {

std::string Dashed(const std::string& name) {
  return absl::StrReplaceAll(absl::AsciiStrToLower(name), {{"_", "-"}});
}

// Entry `n` of a list, or the one value.
Value ValueAt(const Message& message, const Field& field, int n) {
  using Reflection = google::protobuf::Reflection;
  const Reflection& fields = *message.GetReflection();
  const auto get = [&](auto one, auto nth) {
    return field.is_repeated() ? (fields.*nth)(message, &field, n) : (fields.*one)(message, &field);
  };
  switch (field.cpp_type()) {
    case Field::CPPTYPE_BOOL:
      return get(&Reflection::GetBool, &Reflection::GetRepeatedBool);
    case Field::CPPTYPE_INT32:
      return std::int64_t{get(&Reflection::GetInt32, &Reflection::GetRepeatedInt32)};
    case Field::CPPTYPE_INT64:
      return get(&Reflection::GetInt64, &Reflection::GetRepeatedInt64);
    case Field::CPPTYPE_UINT64:
      return get(&Reflection::GetUInt64, &Reflection::GetRepeatedUInt64);
    case Field::CPPTYPE_DOUBLE:
      return get(&Reflection::GetDouble, &Reflection::GetRepeatedDouble);
    case Field::CPPTYPE_ENUM:
      return Word{field.enum_type(),
                  get(&Reflection::GetEnumValue, &Reflection::GetRepeatedEnumValue)};
    default:
      return get(&Reflection::GetString, &Reflection::GetRepeatedString);
  }
}

}  // namespace

std::string Option::field_name() const {
  if (about.name() == field().name()) return about.name();
  return path[path.size() - 2]->name() + "." + field().name();
}

const Field* Option::form_of() const {
  return field().containing_type()->FindFieldByName(about.form_of());
}

const Message& Option::Owner(const Message& options) const {
  const Message* owner = &options;
  for (std::size_t n = 0; n + 1 < path.size(); ++n) {
    owner = &owner->GetReflection()->GetMessage(*owner, path[n]);
  }
  return *owner;
}

Message& Option::Owner(Message& options) const {
  Message* owner = &options;
  for (std::size_t n = 0; n + 1 < path.size(); ++n) {
    owner = owner->GetReflection()->MutableMessage(owner, path[n]);
  }
  return *owner;
}

const google::protobuf::ServiceDescriptor& DescribeService() {
  return *v1::ErrorInfo::descriptor()->file()->service(0);
}

std::vector<Option> OptionsOf(const google::protobuf::Descriptor& type) {
  std::vector<Option> options;
  for (int n = 0; n < type.field_count(); ++n) {
    const Field* field = type.field(n);
    v1::Option about = field->options().GetExtension(v1::option);
    if (field->message_type() == nullptr) {
      if (about.name().empty()) about.set_name(field->name());
      if (about.flag().empty()) {
        about.set_flag("--" + Dashed(about.form_of().empty() ? about.name() : about.form_of()));
      }
      options.push_back({about, {field}});
      continue;
    }
    for (Option& inner : OptionsOf(*field->message_type())) {
      if (std::ranges::count(about.except(), inner.field().name()) > 0) continue;
      inner.about.set_section(about.section());
      inner.path.insert(inner.path.begin(), field);
      options.push_back(std::move(inner));
    }
  }
  return options;
}

std::optional<std::string> BrokenBound(const v1::Option& option, double value) {
  std::vector<std::string> rules;
  bool holds = true;
  const auto check = [&](bool is_set, const char* words, double bound, bool within) {
    if (is_set) rules.push_back(fmt::format("{} {}", words, bound));
    holds = holds && (within || !is_set);
  };
  check(option.has_above(), "above", option.above(), value > option.above());
  check(option.has_at_least(), "at least", option.at_least(), value >= option.at_least());
  check(option.has_below(), "below", option.below(), value < option.below());
  check(option.has_at_most(), "at most", option.at_most(), value <= option.at_most());
  if (holds) return std::nullopt;
  return fmt::format("{}", fmt::join(rules, " and "));
}

std::string WordOf(const google::protobuf::EnumDescriptor& type, int value) {
  const auto* known = type.FindValueByNumber(value == 0 ? 1 : value);
  if (known == nullptr) return "unknown";  // From a newer server.
  return Dashed(known->name().substr(known->name().find('_') + 1));
}

std::optional<std::pair<std::string, int>> SplitPerColumn(
    std::string_view text, const google::protobuf::EnumDescriptor& type) {
  const std::size_t mark = text.rfind('=');
  if (mark == 0 || mark == std::string_view::npos) return std::nullopt;
  for (int value = 1; value < type.value_count(); ++value) {
    if (text.substr(mark + 1) == WordOf(type, value)) {
      return std::pair(std::string(text.substr(0, mark)), value);
    }
  }
  return std::nullopt;
}

std::string DurationText(double seconds) {
  std::string text;
  for (const auto& [length, unit] : {std::pair(86400, 'd'), {3600, 'h'}, {60, 'm'}}) {
    if (seconds >= length) text += fmt::format("{}{}", std::floor(seconds / length), unit);
    seconds = std::fmod(seconds, length);
  }
  return seconds > 0 || text.empty() ? fmt::format("{}{:g}s", text, seconds) : text;
}

std::vector<Value> ValuesOf(const Message& message, const Field& field) {
  const auto& fields = *message.GetReflection();
  const bool is_set = field.is_repeated() || fields.HasField(message, &field);
  if (!is_set && field.has_presence()) return {};
  if (const v1::Option& about = field.options().GetExtension(v1::option);
      !is_set && about.has_unset()) {
    return {about.unset()};
  }
  std::vector<Value> values(field.is_repeated() ? fields.FieldSize(message, &field) : 1);
  for (int n = 0; n < std::ssize(values); ++n) values[n] = ValueAt(message, field, n);
  return values;
}

std::vector<Value> GivenValues(const Message& options, const Option& option) {
  const Message& owner = option.Owner(options);
  const Field& field = option.field();
  if (!field.is_repeated() && !owner.GetReflection()->HasField(owner, &field)) return {};
  return ValuesOf(owner, field);
}

void SetText(Message& message, const Field& field, std::string text) {
  const auto& fields = *message.GetReflection();
  field.is_repeated() ? fields.AddString(&message, &field, std::move(text))
                      : fields.SetString(&message, &field, std::move(text));
}

std::string ValueText(const Value& value) {
  const auto text = []<typename Held>(const Held& held) {
    if constexpr (std::is_same_v<Held, Word>) {
      return WordOf(*held.type, held.number);
    } else {
      return fmt::format("{}", held);
    }
  };
  return std::visit(text, value);
}

}  // namespace cotail::api
