#pragma once

#include <absl/status/statusor.h>

#include <condition_variable>
#include <cstddef>
#include <functional>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "api/status_macros.h"
#include "server/store/sql/database.h"

namespace cotail::server {

// Lends up to `size` connections, in order of arrival, so that a caller who comes
// back at once cannot starve the others. A Link has `bool IsUsable()`.
template <typename Link>
class Pool {
 public:
  using Open = std::function<absl::StatusOr<std::unique_ptr<Link>>()>;

  Pool(std::size_t size, Open open) : size_(size), open_(std::move(open)) {}

  absl::Status Use(absl::FunctionRef<absl::Status(Link&)> work) {
    Loan loan(*this);
    if (!loan.link || !loan.link->IsUsable()) {
      loan.link.reset();
      COTAIL_ASSIGN_OR_RETURN(loan.link, open_());
    }
    return work(*loan.link);
  }

 private:
  struct Loan {
    explicit Loan(Pool& from) : pool(from) {
      std::unique_lock lock(pool.mutex_);
      const std::size_t ticket = pool.tickets_++;
      pool.changed_.wait(lock, [&] { return ticket < pool.returns_ + pool.size_; });
      if (pool.idle_.empty()) return;
      link = std::move(pool.idle_.back());
      pool.idle_.pop_back();
    }
    Loan(const Loan&) = delete;
    Loan& operator=(const Loan&) = delete;
    ~Loan() {
      const std::lock_guard lock(pool.mutex_);
      if (link) pool.idle_.push_back(std::move(link));
      ++pool.returns_;
      pool.changed_.notify_all();
    }

    Pool& pool;
    std::unique_ptr<Link> link;
  };

  const std::size_t size_;
  const Open open_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::size_t tickets_ = 0;
  std::size_t returns_ = 0;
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
