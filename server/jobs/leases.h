// Lets a job go on for as long as its session exists and its time lasts.
#pragma once

#include <absl/status/status.h>
#include <absl/time/time.h>

#include <atomic>
#include <chrono>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "server/store/store.h"

namespace cotail::server {

class JobLease {
 public:
  JobLease(SessionKey session, absl::Time expire_time, double most_seconds)
      : session_(std::move(session)), expire_time_(expire_time), most_seconds_(most_seconds) {}

  // These two are for the job's own thread. Time in the queue does not count.
  void StartClock() { start_ = std::chrono::steady_clock::now(); }
  absl::Status Check() const;

 private:
  friend class JobLeases;

  const SessionKey session_;
  absl::Time expire_time_;  // Under the lock of JobLeases.
  const double most_seconds_;
  std::optional<std::chrono::steady_clock::time_point> start_;
  std::atomic<bool> deleted_ = false;
};

// Thread-safe.
class JobLeases {
 public:
  // `session` has its uid, and `most_seconds` may be infinite.
  std::shared_ptr<JobLease> Grant(const SessionKey& session, absl::Time expire_time,
                                  double most_seconds);

  // Ends the leases on a session that has been deleted.
  void End(const std::string& uid);
  // Ends those on sessions that other replicas have deleted. A job outlives its session's time to
  // live, which the clients set on the sessions that they make for one analysis.
  void Review(Store& store);

 private:
  std::vector<std::shared_ptr<JobLease>> Held();

  std::mutex mutex_;
  std::vector<std::weak_ptr<JobLease>> leases_;
};

}  // namespace cotail::server
