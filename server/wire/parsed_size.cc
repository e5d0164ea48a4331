#include "server/wire/parsed_size.h"

#include <google/protobuf/descriptor.h>
#include <google/protobuf/io/coded_stream.h>

#include <cstdint>

namespace cotail::server {
namespace {

using google::protobuf::FieldDescriptor;

enum WireType : std::uint32_t { kVarint = 0, kFixed64 = 1, kDelimited = 2, kFixed32 = 5 };

constexpr std::size_t kFieldOverhead = 64;
constexpr std::size_t kMessageOverhead = 128;

// Stops at malformed input, as the parser will. No message of the API holds its
// own type, so the depth is bounded.
std::size_t SizeOfFields(google::protobuf::io::CodedInputStream& input,
                         const google::protobuf::Descriptor& type) {
  std::size_t size = kMessageOverhead;
  while (const std::uint32_t tag = input.ReadTag()) {
    size += kFieldOverhead;
    const std::uint32_t wire_type = tag & 7U;
    if (wire_type != kDelimited) {
      std::uint64_t number = 0;
      if (wire_type == kVarint && !input.ReadVarint64(&number)) break;
      if (wire_type == kFixed64 && !input.Skip(8)) break;
      if (wire_type == kFixed32 && !input.Skip(4)) break;
      continue;
    }
    int length = 0;
    if (!input.ReadVarintSizeAsInt(&length)) break;
    const FieldDescriptor* field = type.FindFieldByNumber(static_cast<int>(tag >> 3U));
    if (field != nullptr && field->message_type() != nullptr) {
      const auto outer = input.PushLimit(length);
      size += SizeOfFields(input, *field->message_type());
      input.PopLimit(outer);
      continue;
    }
    if (!input.Skip(length)) break;
    // A repeated number's array doubles as it grows, and a varint takes up to 8 bytes there.
    std::size_t growth = 1;
    if (field != nullptr && field->is_packable()) {
      growth = field->type() == FieldDescriptor::TYPE_DOUBLE ? 2 : 16;
    }
    size += growth * static_cast<std::size_t>(length);
  }
  return size;
}

}  // namespace

std::size_t ParsedSize(google::protobuf::io::ZeroCopyInputStream& bytes,
                       const google::protobuf::Descriptor& type) {
  google::protobuf::io::CodedInputStream input(&bytes);
  return SizeOfFields(input, type);
}

}  // namespace cotail::server
