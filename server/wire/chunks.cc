#include "server/wire/chunks.h"

#include <stdexcept>

namespace cotail::server {

void ItemSender::Send(api::Message&& item) {
  const api::Type& type = *item.GetDescriptor();
  if (&type != held_type_ || held_bytes_ >= kChunkBytes) Finish().IgnoreError();
  for (int n = 0; n < reply_->GetDescriptor()->field_count(); ++n) {
    const api::Field* kind = reply_->GetDescriptor()->field(n);
    if (kind->message_type() == nullptr || kind->name() == "result") continue;
    const api::Field* list = api::ListFor(type, *kind->message_type());
    const bool is_chunk = list != nullptr && kind->message_type()->field_count() == 1;
    if (!is_chunk && kind->message_type() != &type) continue;
    api::Message* place = reply_->GetReflection()->MutableMessage(reply_.get(), kind);
    if (is_chunk) place = place->GetReflection()->AddMessage(place, list);
    held_type_ = &type;
    held_bytes_ += is_chunk ? item.ByteSizeLong() + 4 : kChunkBytes;  // With its tag and length.
    return item.GetReflection()->Swap(&item, place);
  }
  throw std::logic_error("no part of " + reply_->GetTypeName() + " takes a " + type.full_name());
}

absl::Status ItemSender::Finish() {
  if (held_bytes_ > 0 && status_.ok()) status_ = call_.Send(*reply_);
  reply_->Clear();
  held_bytes_ = 0;
  return status_;
}

}  // namespace cotail::server
