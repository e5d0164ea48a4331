#include "server/jobs/leases.h"

#include <fmt/core.h>

#include <map>

#include "server/status/errors.h"

namespace cotail::server {

absl::Status JobLease::Check() const {
  const auto now = std::chrono::steady_clock::now();
  if (std::chrono::duration<double>(now - start_.value_or(now)).count() > most_seconds_) {
    return Refuse(Refusal::kJobSeconds,
                  fmt::format("the analysis was stopped after {:g} s, the most that the server "
                              "allows (--max-job-seconds); ask for less work",
                              most_seconds_));
  }
  if (!deleted_) return absl::OkStatus();
  return absl::NotFoundError(
      fmt::format("session {} was deleted during the analysis", Quoted(session_.name)));
}

std::shared_ptr<JobLease> JobLeases::Grant(const SessionKey& session, absl::Time expire_time,
                                           double most_seconds) {
  auto lease = std::make_shared<JobLease>(session, expire_time, most_seconds);
  if (session.uid.empty()) return lease;
  const std::lock_guard lock(mutex_);
  std::erase_if(leases_, [](const auto& earlier) { return earlier.expired(); });
  leases_.push_back(lease);
  return lease;
}

std::vector<std::shared_ptr<JobLease>> JobLeases::Held() {
  const std::lock_guard lock(mutex_);
  std::vector<std::shared_ptr<JobLease>> held;
  for (const auto& lease : leases_) {
    if (auto alive = lease.lock()) held.push_back(std::move(alive));
  }
  return held;
}

void JobLeases::End(const std::string& uid) {
  for (const auto& lease : Held()) {
    if (lease->session_.uid == uid) lease->deleted_ = true;
  }
}

void JobLeases::Review(Store& store) {
  // Replicas' clocks differ, so another may see a session expire a little early.
  constexpr absl::Duration kSkew = absl::Seconds(5);
  std::map<std::string, absl::StatusOr<SessionInfo>> by_uid;
  for (const auto& lease : Held()) {
    const auto [entry, is_new] = by_uid.try_emplace(lease->session_.uid);
    absl::StatusOr<SessionInfo>& found = entry->second;
    if (is_new) found = store.GetSession(lease->session_);
    if (absl::IsUnavailable(found.status())) return;
    const std::lock_guard lock(mutex_);
    if (found.ok()) lease->expire_time_ = found->expire_time();
    if (absl::IsNotFound(found.status()) && absl::Now() + kSkew < lease->expire_time_) {
      lease->deleted_ = true;
    }
  }
}

}  // namespace cotail::server
