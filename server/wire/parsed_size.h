#pragma once

#include <cstddef>

namespace google::protobuf {
class Descriptor;
namespace io {
class ZeroCopyInputStream;
}
}  // namespace google::protobuf

namespace cotail::server {

// About the most memory that parsing `bytes` as a `type` takes, found without
// allocating it. Two bytes on the wire can become a string or a whole message.
std::size_t ParsedSize(google::protobuf::io::ZeroCopyInputStream& bytes,
                       const google::protobuf::Descriptor& type);

}  // namespace cotail::server
