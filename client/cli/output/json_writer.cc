#include "client/cli/output/json_writer.h"

#include <fmt/format.h>
#include <google/protobuf/reflection.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <utility>

#include "client/cli/output/console.h"

namespace cotail::cli {
namespace {

constexpr std::size_t kJsonChunkBytes = std::size_t{1} << 18;

void AppendJsonString(std::string_view text, std::string& out) {
  out += '"';
  while (!text.empty()) {
    utf8proc_int32_t code = static_cast<unsigned char>(text.front());
    utf8proc_ssize_t length = 1;
    if (code >= 0x80) {
      length = utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(text.data()),
                                static_cast<utf8proc_ssize_t>(text.size()), &code);
    }
    if (length < 0) {
      length = 1;
      out += "\\ufffd";
    } else if (code < 0x20 || (code >= 0x7f && code < 0xa0)) {
      out += fmt::format("\\u{:04x}", code);
    } else {
      if (code == '"' || code == '\\') out += '\\';
      out.append(text.data(), length);
    }
    text.remove_prefix(length);
  }
  out += '"';
}

}  // namespace

JsonWriter& JsonWriter::Open(char opener, char closer, Layout layout) {
  Separate();
  text_ += opener;
  levels_.push_back({closer, layout});
  return *this;
}

JsonWriter& JsonWriter::End() {
  const Level level = levels_.back();
  levels_.pop_back();
  if (level.layout == kLines && !level.is_empty) BreakLine();
  text_ += level.closer;
  if (levels_.empty()) text_ += '\n';
  if (text_.size() > kJsonChunkBytes) Flush().IgnoreError();  // The last Flush returns it.
  return *this;
}

JsonWriter& JsonWriter::Key(std::string_view key) {
  Separate();
  text_ += '"';
  text_ += key;
  text_ += "\": ";
  after_key_ = true;
  return *this;
}

JsonWriter& JsonWriter::Null() { return Literal("null"); }

JsonWriter& JsonWriter::Value(std::string_view text) {
  Separate();
  AppendJsonString(text, text_);
  return *this;
}

JsonWriter& JsonWriter::Value(double number) {
  if (!std::isfinite(number)) return Null();
  std::array<char, 32> digits{};
  return Literal({digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr});
}

void JsonWriter::Values(const api::Message& message, const api::Field& field) {
  const std::vector<api::Value> values = api::ValuesOf(message, field);
  if (field.is_repeated()) BeginArray();
  for (const api::Value& value : values) {
    std::visit(
        [&]<typename Held>(const Held& held) {
          if constexpr (std::is_same_v<Held, api::Word>) {
            Value(api::ValueText(value));
          } else {
            Value(held);
          }
        },
        value);
  }
  if (field.is_repeated()) {
    End();
  } else if (values.empty()) {
    Null();
  }
}

JsonWriter& JsonWriter::Members(const api::Message& message,
                                absl::Span<const std::string_view> except) {
  const auto& fields = *message.GetReflection();
  const Layout layout = levels_.back().layout;
  for (int n = 0; n < message.GetDescriptor()->field_count(); ++n) {
    const api::Field* field = message.GetDescriptor()->field(n);
    if (std::ranges::count(except, field->name()) > 0) continue;
    if (field->message_type() == nullptr) {
      Key(field->name()).Values(message, *field);
    } else if (field->is_repeated()) {
      Key(field->name()).BeginArray(layout);
      for (const auto& item : fields.GetRepeatedFieldRef<api::Message>(message, field)) Value(item);
      End();
    } else if (field->name() == "options") {
      Key("options").BeginObject();
      for (const api::Option& option : api::OptionsOf(*field->message_type())) {
        Key(option.about.name())
            .Values(option.Owner(fields.GetMessage(message, field)), option.field());
      }
      End();
    } else if (field->name() == "sample") {
      Members(fields.GetMessage(message, field), {"session", "session_uid", "range", "revision"});
    } else if (fields.HasField(message, field)) {
      Key(field->name()).Value(fields.GetMessage(message, field), layout);
    }
  }
  return *this;
}

absl::Status JsonWriter::Flush() {
  if (status_.ok()) status_ = Print(text_);
  text_.clear();
  return status_;
}

JsonWriter& JsonWriter::Literal(std::string_view text) {
  Separate();
  text_ += text;
  return *this;
}

void JsonWriter::Separate() {
  if (std::exchange(after_key_, false) || levels_.empty()) return;
  Level& level = levels_.back();
  const bool is_first = std::exchange(level.is_empty, false);
  if (!is_first) text_ += level.layout == kLines ? "," : ", ";
  if (level.layout == kLines) BreakLine();
}

void JsonWriter::BreakLine() {
  text_ += '\n';
  text_.append(2 * levels_.size(), ' ');
}

}  // namespace cotail::cli
