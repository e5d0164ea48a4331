// The methods of cotail.v1.CotailService, and their handlers.
#pragma once

#include <absl/status/status.h>

#include <span>

namespace google::protobuf {
class ServiceDescriptor;
}

namespace cotail::server {

class Backend;
class Call;

struct Method {
  const char* name;
  // Whether a call counts as an open stream.
  bool streams;
  // May throw what CatchErrors catches.
  absl::Status (*handle)(Backend&, Call&);
};

std::span<const Method> Methods();

// Using it also keeps the service's schema in the program, where reflection finds it.
const google::protobuf::ServiceDescriptor& DescribeService();

}  // namespace cotail::server
