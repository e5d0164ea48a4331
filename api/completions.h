// Blocking operations on gRPC's generic API, which is asynchronous.
#pragma once

#include <grpcpp/completion_queue.h>

#include <future>
#include <thread>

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

// Completes the operations of a queue, on a thread of its own. They must all have ended before
// it is destroyed.
class Completer {
 public:
  explicit Completer(grpc::CompletionQueue& queue) : queue_(queue), thread_([this] { Run(); }) {}
  ~Completer() {
    queue_.Shutdown();
    thread_.join();
  }

 private:
  void Run() {
    void* tag = nullptr;
    for (bool ok = false; queue_.Next(&tag, &ok);) {
      // Moved first, since whoever waits destroys the tag as soon as it is set.
      Completion(std::move(*static_cast<Completion*>(tag))).set_value(ok);
    }
  }

  grpc::CompletionQueue& queue_;
  std::thread thread_;
};

}  // namespace cotail::api
