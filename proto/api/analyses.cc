#include "proto/api/analyses.h"

#include <stdexcept>

namespace cotail::api {
namespace {

void MoveToList(Message& item, Message& result) {
  const Field* list = ListFor(*item.GetDescriptor(), *result.GetDescriptor());
  item.GetReflection()->Swap(&item, result.GetReflection()->AddMessage(&result, list));
}

}  // namespace

std::vector<const Rpc*> Analyses() {
  std::vector<const Rpc*> analyses;
  for (int n = 0; n < DescribeService().method_count(); ++n) {
    const Rpc* rpc = DescribeService().method(n);
    if (rpc->output_type()->FindFieldByName("result") != nullptr) analyses.push_back(rpc);
  }
  return analyses;
}

const Rpc* AnalysisFor(const std::string& request) {
  for (const Rpc* rpc : Analyses()) {
    if (rpc->input_type()->full_name() == request) return rpc;
  }
  return nullptr;
}

const Type& ResultTypeOf(const Rpc& analysis) {
  return *analysis.output_type()->FindFieldByName("result")->message_type();
}

std::unique_ptr<Message> NewMessage(const Type& type) {
  return std::unique_ptr<Message>(
      google::protobuf::MessageFactory::generated_factory()->GetPrototype(&type)->New());
}

const Field& FieldOf(const Message& message, const std::string& name) {
  const Field* field = message.GetDescriptor()->FindFieldByName(name);
  if (field == nullptr) throw std::logic_error(message.GetTypeName() + " has no " + name);
  return *field;
}

const Field* ListFor(const Type& item, const Type& holder) {
  for (int n = 0; n < holder.field_count(); ++n) {
    const Field* field = holder.field(n);
    if (field->is_repeated() && field->message_type() == &item) return field;
  }
  return nullptr;
}

void Gather(Message& reply, Message& result) {
  const Field* kind =
      reply.GetReflection()->GetOneofFieldDescriptor(reply, reply.GetDescriptor()->oneof_decl(0));
  if (kind == nullptr || kind->name() == "progress") return;  // A newer server may send others.
  if (kind->type() == Field::TYPE_BYTES) {
    return SetText(result, FieldOf(result, kind->name()),
                   reply.GetReflection()->GetString(reply, kind));
  }
  Message& part = *reply.GetReflection()->MutableMessage(&reply, kind);
  const google::protobuf::Reflection& fields = *part.GetReflection();
  if (kind->name() == "result") {
    fields.Swap(&part, &result);
  } else if (ListFor(*part.GetDescriptor(), *result.GetDescriptor()) != nullptr) {
    MoveToList(part, result);
  } else {
    const Field* chunk = part.GetDescriptor()->field(0);
    for (int n = 0; n < fields.FieldSize(part, chunk); ++n) {
      MoveToList(*fields.MutableRepeatedMessage(&part, chunk, n), result);
    }
  }
}

}  // namespace cotail::api
