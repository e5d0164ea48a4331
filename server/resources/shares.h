// How much of anything one tenant may hold.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>

namespace cotail::server {

// A tenant may hold a fixed part of what the others leave. Something is then left however many of
// them take all that they can, and nothing is set aside for a tenant that is idle. Thread-safe.
class Shares {
 public:
  explicit Shares(std::size_t percent) : percent_(percent) {}

  // For a server that has one tenant.
  static const Shares& Whole() {
    static const Shares kWhole(100);
    return kWhole;
  }

  void set_tenants(std::size_t count) { several_ = count > 1; }
  bool several() const { return several_; }
  bool limited() const { return several_ && percent_ < 100; }

  // The most of `total` for one tenant, while `others` of it is held elsewhere. The last unit goes
  // to whoever holds none.
  std::size_t Of(std::size_t total, std::size_t others = 0) const {
    const std::size_t left = total - std::min(total, others);
    if (!several_ || left == 0) return left;
    return std::max<std::size_t>(left / 100 * percent_ + left % 100 * percent_ / 100, 1);
  }

 private:
  const std::size_t percent_;
  std::atomic<bool> several_ = false;
};

}  // namespace cotail::server
