#include "server/resources/storage_quota.h"

#include <fmt/core.h>

#include <cstdint>

#include "proto/api/status_macros.h"
#include "server/status/errors.h"

namespace cotail::server {

absl::StatusOr<StorageQuota::Claim> StorageQuota::Admit(const std::string& tenant,
                                                        std::size_t bytes, std::string_view what) {
  if (bytes == 0 || (!most_bytes_ && !shares_.limited())) return Claim();
  if (absl::StatusOr<Claim> claim = TryClaim(tenant, bytes, what); claim.ok()) return claim;
  COTAIL_RETURN_IF_ERROR(Refresh());
  return TryClaim(tenant, bytes, what);
}

absl::StatusOr<StorageQuota::Claim> StorageQuota::TryClaim(const std::string& tenant,
                                                           std::size_t bytes,
                                                           std::string_view what) {
  std::unique_lock lock(mutex_);
  if (latest_reading_ == 0) return absl::UnavailableError("the store has not been read yet");
  Account& account = accounts_[tenant];
  const std::size_t wanted = account.stored + (account.claimed - account.read) + bytes;
  const std::size_t most =
      most_bytes_.value_or(free_bytes_ ? shares_.Of(account.stored + *free_bytes_) : SIZE_MAX);
  if (wanted > most) {
    std::string message = fmt::format(
        "with this {}, the tenant's sessions would hold {} bytes; {} {} (--max-tenant-bytes). ",
        what, wanted, most_bytes_ ? "its quota is" : "its allowance of the store is", most);
    if (account.fits > 0) {
      message += fmt::format(
          "Its saved fits take {} bytes, and trimmed rows that fits or analyses still hold {}. ",
          account.fits, account.held);
    }
    return Refuse(Refusal::kTenantBytes,
                  message + (account.fits > 0 ? "Delete rows, fits or sessions to make room"
                                              : "Delete rows or sessions to make room"));
  }
  account.claimed += bytes;
  lock.unlock();
  return Claim(this, [this, &account, bytes](const void*) {
    const std::lock_guard ending(mutex_);
    account.ended += bytes;
  });
}

absl::Status StorageQuota::Refresh() {
  std::unique_lock lock(mutex_);
  const std::size_t number = ++readings_begun_;
  std::map<std::string, Account> before = accounts_;
  lock.unlock();
  COTAIL_ASSIGN_OR_RETURN(Reading reading, read_());
  lock.lock();
  if (number < latest_reading_) return absl::OkStatus();
  latest_reading_ = number;
  free_bytes_ = reading.free_bytes;
  for (const auto& [tenant, bytes] : reading.tenant_bytes) accounts_.try_emplace(tenant);
  for (auto& [tenant, account] : accounts_) {
    account.stored = reading.tenant_bytes[tenant];
    account.fits = reading.fit_bytes[tenant];
    account.held = reading.held_bytes[tenant];
    account.read = before[tenant].ended;
  }
  return absl::OkStatus();
}

}  // namespace cotail::server
