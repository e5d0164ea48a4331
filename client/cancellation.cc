#include "cotail/client/cancellation.h"

#include <utility>

namespace cotail::client {

Cancellation::Hook::Hook(Cancellation* cancellation, std::function<void()> action)
    : cancellation_(cancellation) {
  if (cancellation_ == nullptr) return;
  const std::lock_guard lock(cancellation_->mutex_);
  if (cancellation_->cancelled_) action();
  place_ = cancellation_->actions_.insert(cancellation_->actions_.end(), std::move(action));
}

Cancellation::Hook::~Hook() {
  if (cancellation_ == nullptr) return;
  const std::lock_guard lock(cancellation_->mutex_);
  cancellation_->actions_.erase(place_);
}

void Cancellation::Cancel() {
  const std::lock_guard lock(mutex_);
  if (cancelled_.exchange(true)) return;
  for (const auto& action : actions_) action();
}

}  // namespace cotail::client
