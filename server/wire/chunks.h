#pragma once

#include <absl/status/status.h>

#include <cstddef>
#include <memory>

#include "proto/api/analyses.h"
#include "proto/api/status_macros.h"
#include "server/call.h"

namespace cotail::server {

// A chunk is sent once it has this many bytes. No item comes near the rest of a reply's 4 MiB.
inline constexpr std::size_t kChunkBytes = std::size_t{256} << 10U;

// Sends `count` items, in order, in as many copies of `reply` as they need.
// `items` is the repeated field inside `reply`, and fill(n, item) writes item n.
template <typename Reply, typename Items, typename Fill>
absl::Status SendInChunks(Call& call, const Reply& reply, Items& items, std::size_t count,
                          const Fill& fill) {
  std::size_t bytes = 0;
  for (std::size_t n = 0; n < count; ++n) {
    auto& item = *items.Add();
    fill(n, item);
    bytes += item.ByteSizeLong() + 4;
    if (bytes < kChunkBytes && n + 1 < count) continue;
    COTAIL_RETURN_IF_ERROR(call.Send(reply));
    items.Clear();
    bytes = 0;
  }
  return absl::OkStatus();
}

// Sends the items of an analysis's reply, each in the part that takes its type: alone, or with its
// neighbours in a chunk. api::Gather does the reverse.
class ItemSender {
 public:
  // `reply` is any message of the reply's type.
  ItemSender(Call& call, const api::Message& reply) : call_(call), reply_(reply.New()) {}

  void Send(api::Message&& item);
  // Sends the last chunk, and returns the first error. Nothing is sent after one.
  absl::Status Finish();

 private:
  Call& call_;
  std::unique_ptr<api::Message> reply_;
  const api::Type* held_type_ = nullptr;  // Of the items that wait in `reply_`.
  std::size_t held_bytes_ = 0;
  absl::Status status_;
};

}  // namespace cotail::server
