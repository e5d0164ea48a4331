#pragma once

#include <absl/time/time.h>

#include <cstdint>

namespace cotail::server {

// Into a google.protobuf.Duration or, counted from 1970, a Timestamp. `span` is not negative.
template <typename Message>
void WriteSpan(absl::Duration span, Message& message) {
  message.set_seconds(absl::IDivDuration(span, absl::Seconds(1), &span));
  message.set_nanos(static_cast<std::int32_t>(absl::ToInt64Nanoseconds(span)));
}

template <typename Timestamp>
void WriteTime(absl::Time time, Timestamp& message) {
  WriteSpan(time - absl::UnixEpoch(), message);
}

}  // namespace cotail::server
