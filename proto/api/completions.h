// Blocking operations on gRPC's generic API, which is asynchronous.
#pragma once

#include <grpcpp/completion_queue.h>

#include <future>
#include <thread>
#include <vector>

namespace cotail::api {

// The tag of one operation.
using Completion = std::promise<bool>;

// Starts an operation by start(tag), and waits. Returns whether it succeeded.
template <typename Start>
bool Await(const Start& start) {
  Completion tag;
  std::future<bool> outcome = tag.get_future();
  start(&tag);
  return outcome.get();
}

// Completes the operations of a queue, on threads of its own. They must all have ended before
// it is destroyed.
class Completer {
 public:
  explicit Completer(grpc::CompletionQueue& queue, int threads = 1) : queue_(queue) {
    for (int n = 0; n < threads; ++n) threads_.emplace_back([this] { Run(); });
  }
  ~Completer() { queue_.Shutdown(); }

 private:
  void Run() {
    void* tag = nullptr;
    for (bool ok = false; queue_.Next(&tag, &ok);) {
      // Moved first, since whoever waits destroys the tag as soon as it is set.
      Completion(std::move(*static_cast<Completion*>(tag))).set_value(ok);
    }
  }

  grpc::CompletionQueue& queue_;
  std::vector<std::jthread> threads_;
};

}  // namespace cotail::api
