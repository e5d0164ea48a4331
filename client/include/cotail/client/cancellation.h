#pragma once

#include <atomic>
#include <functional>
#include <list>
#include <mutex>

namespace cotail::client {

// Stops calls from another thread. It must outlive them. Thread-safe, but not for a signal handler.
class Cancellation {
 public:
  // While it lives, has Cancel run an action: at once, if Cancel came first.
  class Hook {
   public:
    // `cancellation` may be null. The action must not use it.
    Hook(Cancellation* cancellation, std::function<void()> action);
    ~Hook();
    Hook(const Hook&) = delete;
    Hook& operator=(const Hook&) = delete;

   private:
    Cancellation* cancellation_;
    std::list<std::function<void()>>::iterator place_;
  };

  // Calls under way, and later ones, end with CANCELLED.
  void Cancel();
  bool cancelled() const { return cancelled_; }

 private:
  std::mutex mutex_;
  std::atomic<bool> cancelled_ = false;
  std::list<std::function<void()>> actions_;
};

}  // namespace cotail::client
