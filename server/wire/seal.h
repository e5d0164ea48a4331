// For messages that one server gives a caller to pass on to another.
#pragma once

#include <google/protobuf/message_lite.h>

#include <string>
#include <string_view>

#include "server/digest.h"
#include "server/version.h"

namespace cotail::server {

inline std::string SealOf(std::string_view subject, std::string_view payload) {
  return Digest(kVersion + Digest(subject) + Digest(payload));
}

// `subject` describes all that the message depends on.
inline std::string Seal(std::string_view subject, const google::protobuf::MessageLite& message) {
  const std::string payload = message.SerializeAsString();
  return SealOf(subject, payload) + payload;
}

// False if it is damaged, or comes from another subject or version. A seal is no signature, so
// what it holds must still be checked. A caller who forges one spoils only its own result.
inline bool Unseal(std::string_view subject, std::string_view sealed,
                   google::protobuf::MessageLite& message) {
  if (sealed.size() < kDigestBytes) return false;
  const std::string_view payload = sealed.substr(kDigestBytes);
  return sealed.starts_with(SealOf(subject, payload)) &&
         message.ParseFromArray(payload.data(), static_cast<int>(payload.size()));
}

}  // namespace cotail::server
