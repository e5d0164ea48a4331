#pragma once

#include <absl/status/statusor.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "proto/api/status_macros.h"
#include "server/store/sql/database.h"

namespace cotail::server {

// Lends up to `size` connections, in order of arrival, so that a caller who comes
// back at once cannot starve the others. A Link has `bool IsUsable()`.
template <typename Link>
class Pool {
 public:
  using Open = std::function<absl::StatusOr<std::unique_ptr<Link>>()>;
  using Clock = std::chrono::steady_clock;

  // With `patience`, a caller stops waiting once the database has answered no one for that long.
  Pool(std::size_t size, Open open, std::optional<Clock::duration> patience = std::nullopt)
      : size_(size), open_(std::move(open)), patience_(patience) {}

  absl::Status Use(absl::FunctionRef<absl::Status(Link&)> work) {
    Loan loan(*this);
    if (!loan.granted) {
      return absl::UnavailableError("the database is out of reach: no connection answers");
    }
    if (!loan.link || !loan.link->IsUsable()) {
      loan.link.reset();
      COTAIL_ASSIGN_OR_RETURN(loan.link, open_());
    }
    absl::Status status = work(*loan.link);
    // What has befallen one connection, such as a switchover, has likely befallen all.
    if (absl::IsUnavailable(status)) Renew();
    return status;
  }

  // Closes the idle connections, and those that are lent as they come back.
  void Renew() {
    const std::lock_guard lock(mutex_);
    ++generation_;
    idle_.clear();
  }

 private:
  struct Loan {
    explicit Loan(Pool& from) : pool(from) {
      std::unique_lock lock(pool.mutex_);
      pool.waiting_.push_back(this);
      granted = pool.WaitForTurn(this, lock);
      std::erase(pool.waiting_, this);
      if (!pool.waiting_.empty()) pool.changed_.notify_all();
      if (!granted) return;
      ++pool.lent_;
      generation = pool.generation_;
      if (pool.idle_.empty()) return;
      link = std::move(pool.idle_.back());
      pool.idle_.pop_back();
    }
    Loan(const Loan&) = delete;
    Loan& operator=(const Loan&) = delete;
    ~Loan() {
      if (!granted) return;
      const std::lock_guard lock(pool.mutex_);
      if (link && generation == pool.generation_) {
        pool.idle_.push_back(std::move(link));
        pool.last_answer_ = Clock::now();
      }
      link.reset();
      --pool.lent_;
      pool.changed_.notify_all();
    }

    Pool& pool;
    bool granted = false;
    std::size_t generation = 0;
    std::unique_ptr<Link> link;
  };

  bool WaitForTurn(const Loan* loan, std::unique_lock<std::mutex>& lock) {
    const Clock::time_point arrival = Clock::now();
    while (waiting_.front() != loan || lent_ == size_) {
      if (!patience_) {
        changed_.wait(lock);
        continue;
      }
      const Clock::time_point deadline = std::max(arrival, last_answer_) + *patience_;
      if (Clock::now() >= deadline) return false;
      changed_.wait_until(lock, deadline);
    }
    return true;
  }

  const std::size_t size_;
  const Open open_;
  const std::optional<Clock::duration> patience_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<const Loan*> waiting_;
  std::size_t lent_ = 0;
  std::size_t generation_ = 0;
  Clock::time_point last_answer_;
  std::vector<std::unique_ptr<Link>> idle_;
};

// Runs `work` between `begin` and COMMIT, and rolls back if anything fails.
inline absl::Status Transact(Connection& connection, const std::string& begin,
                             Database::Work work) {
  COTAIL_RETURN_IF_ERROR(connection.Run(begin));
  absl::Status status = work(connection);
  if (status.ok()) status = connection.Run("COMMIT");
  if (!status.ok()) connection.Run("ROLLBACK").IgnoreError();
  return status;
}

}  // namespace cotail::server
