// The options of the analyses, as option.proto describes them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "cotail/v1/option.pb.h"

namespace cotail::api {

using Field = google::protobuf::FieldDescriptor;
using Message = google::protobuf::Message;

struct Option {
  // With its name, flag and section filled in.
  v1::Option about;
  // The messages that hold it, from the outermost in, and then its own field.
  std::vector<const Field*> path;

  const Field& field() const { return *path.back(); }
  // The field whose flag this one shares, or null.
  const Field* form_of() const;
  // As errors name it: "restarts", or "face.angle" where the field's name is not the option's.
  std::string field_name() const;
  // The message inside `options` that has the field.
  const Message& Owner(const Message& options) const;
  Message& Owner(Message& options) const;
};

// cotail.v1.CotailService.
const google::protobuf::ServiceDescriptor& DescribeService();

// At any depth of a message of that type.
std::vector<Option> OptionsOf(const google::protobuf::Descriptor& type);

// The rule that `value` breaks, such as "above 0 and at most 1".
std::optional<std::string> BrokenBound(const v1::Option& option, double value);

// An enum's value as flags and JSON spell it: MISSING_NOT_EXTREME is not-extreme. 0 is as 1.
std::string WordOf(const google::protobuf::EnumDescriptor& type, int value);
template <typename Enum>
std::string WordOf(Enum value) {
  return WordOf(*google::protobuf::GetEnumDescriptor<Enum>(), value);
}

// "a=b=lower" as its column, "a=b", and its value of `type`. Unset unless it has both.
std::optional<std::pair<std::string, int>> SplitPerColumn(
    std::string_view text, const google::protobuf::EnumDescriptor& type);

// "5d", "1h30m".
std::string DurationText(double seconds);

struct Word {
  const google::protobuf::EnumDescriptor* type;
  int number;
};
using Value = std::variant<bool, std::int64_t, std::uint64_t, double, std::string, Word>;

// Of a field that is no message. One that can be unset, and is, has none.
std::vector<Value> ValuesOf(const Message& message, const Field& field);
// Those that `options` sets, so none for a plain field that is 0.
std::vector<Value> GivenValues(const Message& options, const Option& option);
std::string ValueText(const Value& value);

template <typename Number>
Number NumberOf(const Value& value) {
  if (const auto* flag = std::get_if<bool>(&value)) return *flag;
  if (const auto* whole = std::get_if<std::int64_t>(&value)) return *whole;
  if (const auto* whole = std::get_if<std::uint64_t>(&value)) return *whole;
  return std::get<double>(value);
}

// Sets a field of text, or adds to it if it is a list.
void SetText(Message& message, const Field& field, std::string text);

// Sets a field of numbers, truth values or an enum, or adds to it if it is a list.
template <typename Number>
void SetNumber(Message& message, const Field& field, Number value) {
  using Reflection = google::protobuf::Reflection;
  const auto store = [&](auto set, auto add) {
    (message.GetReflection()->*(field.is_repeated() ? add : set))(&message, &field, value);
  };
  switch (field.cpp_type()) {
    case Field::CPPTYPE_BOOL:
      return store(&Reflection::SetBool, &Reflection::AddBool);
    case Field::CPPTYPE_INT32:
      return store(&Reflection::SetInt32, &Reflection::AddInt32);
    case Field::CPPTYPE_INT64:
      return store(&Reflection::SetInt64, &Reflection::AddInt64);
    case Field::CPPTYPE_UINT64:
      return store(&Reflection::SetUInt64, &Reflection::AddUInt64);
    case Field::CPPTYPE_ENUM:
      return store(&Reflection::SetEnumValue, &Reflection::AddEnumValue);
    default:
      return store(&Reflection::SetDouble, &Reflection::AddDouble);
  }
}

}  // namespace cotail::api
