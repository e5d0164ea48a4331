// The analyses of the service and their replies, by the conventions of cotail.proto.
#pragma once

#include <google/protobuf/reflection.h>

#include <memory>
#include <string>
#include <vector>

#include "proto/api/options.h"

namespace cotail::api {

using Rpc = google::protobuf::MethodDescriptor;
using Type = google::protobuf::Descriptor;

// The calls whose reply has a `result`, in the service's order.
std::vector<const Rpc*> Analyses();
// By the full name of its request. Null if there is none.
const Rpc* AnalysisFor(const std::string& request);
const Type& ResultTypeOf(const Rpc& analysis);

std::unique_ptr<Message> NewMessage(const Type& type);

// Fields that the messages of all analyses have under one name, such as `sample`. Like the
// generated accessors, Get gives the default of one that is unset. The field must exist.
const Field& FieldOf(const Message& message, const std::string& name);
inline bool Has(const Message& message, const std::string& name) {
  return message.GetReflection()->HasField(message, &FieldOf(message, name));
}
template <typename T = Message>
const T& Get(const Message& message, const std::string& name) {
  return dynamic_cast<const T&>(
      message.GetReflection()->GetMessage(message, &FieldOf(message, name)));
}
template <typename T = Message>
T& Mutable(Message& message, const std::string& name) {
  return dynamic_cast<T&>(
      *message.GetReflection()->MutableMessage(&message, &FieldOf(message, name)));
}
template <typename T>
std::vector<T> ListOf(const Message& message, const std::string& name) {
  const auto list =
      message.GetReflection()->GetRepeatedFieldRef<T>(message, &FieldOf(message, name));
  std::vector<T> items;
  items.reserve(list.size());
  for (const T& item : list) items.push_back(item);
  return items;
}

// The first list in `holder` whose items are of that type. Null if there is none.
const Field* ListFor(const Type& item, const Type& holder);

// Moves what one message of a reply holds into the whole result. Messages must come in their order.
void Gather(Message& reply, Message& result);

}  // namespace cotail::api
