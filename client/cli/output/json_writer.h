#pragma once

#include <concepts>
#include <cstdint>
#include <optional>
#include <ranges>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/types/span.h"
#include "proto/api/options.h"

namespace cotail::cli {

// Writes JSON to standard output as it goes, so that a million elements need no tree. Numbers read
// back exactly.
class JsonWriter {
 public:
  // Whether each member of an object or array gets a line of its own.
  enum Layout { kInline, kLines };

  JsonWriter& BeginObject(Layout layout = kInline) { return Open('{', '}', layout); }
  JsonWriter& BeginArray(Layout layout = kInline) { return Open('[', ']', layout); }
  // Closes the innermost of those. The outermost ends its line.
  JsonWriter& End();

  // `key` is one of ours, and needs no escapes.
  JsonWriter& Key(std::string_view key);
  JsonWriter& Null();
  JsonWriter& Value(std::string_view text);
  JsonWriter& Value(double number);

  JsonWriter& Value(const api::Message& message, Layout layout = kInline) {
    return BeginObject(layout).Members(message).End();
  }

  template <std::integral T>
  JsonWriter& Value(T number) {
    if constexpr (std::same_as<T, bool>) {
      return Literal(number ? "true" : "false");
    } else {
      return Literal(std::to_string(number));
    }
  }

  template <typename T>
  JsonWriter& Value(const std::optional<T>& value) {
    return value ? Value(*value) : Null();
  }

  template <std::ranges::range List>
    requires(!std::convertible_to<List, std::string_view>)
  JsonWriter& Value(const List& list) {
    BeginArray();
    for (const auto& value : list) Value(value);
    return End();
  }

  template <typename T>
  JsonWriter& Field(std::string_view key, const T& value) {
    return Key(key).Value(value);
  }

  // Null unless `present`.
  template <typename T>
  JsonWriter& FieldIf(bool present, std::string_view key, const T& value) {
    return present ? Field(key, value) : Key(key).Null();
  }

  // A message's fields under their names, less those in `except`. An unset number is null, and an
  // unset message is left out. `options` become one object under the options' names, and a
  // `sample` gives its columns and its counts of rows.
  JsonWriter& Members(const api::Message& message, absl::Span<const std::string_view> except = {});

  // Prints what is pending, and returns the first error of printing.
  absl::Status Flush();

 private:
  struct Level {
    char closer;
    Layout layout;
    bool is_empty = true;
  };

  JsonWriter& Open(char opener, char closer, Layout layout);
  JsonWriter& Literal(std::string_view text);
  void Values(const api::Message& message, const api::Field& field);
  void Separate();
  void BreakLine();

  std::string text_;
  std::vector<Level> levels_;
  bool after_key_ = false;
  absl::Status status_;
};

}  // namespace cotail::cli
