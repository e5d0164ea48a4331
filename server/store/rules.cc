#include "server/store/rules.h"

#include <absl/strings/escaping.h>
#include <fmt/core.h>

#include <algorithm>
#include <random>

#include "api/status_macros.h"

namespace cotail::server {
namespace {

std::string Named(std::string_view name) {
  return '"' + absl::Utf8SafeCEscape({name.data(), name.size()}) + '"';
}

absl::Time WholeMicroseconds(absl::Time time) {
  return absl::FromUnixMicros(absl::ToUnixMicros(time));
}

}  // namespace

SessionInfo NewSession(const std::string& name, const std::vector<std::string>& columns,
                       std::optional<absl::Duration> ttl, absl::Time now) {
  std::random_device random;
  if (ttl) ttl = absl::Ceil(*ttl, absl::Microseconds(1));
  return {.name = name,
          .uid = fmt::format("{:08x}{:08x}{:08x}{:08x}", random(), random(), random(), random()),
          .columns = columns,
          .column_count = columns.size(),
          .create_time = WholeMicroseconds(now),
          .update_time = WholeMicroseconds(now),
          .ttl = ttl};
}

absl::Status CheckMeant(const SessionKey& key, const SessionInfo& session, absl::Time now) {
  if (session.expire_time() <= now) return NoSuchSession(key.name);
  if (key.uid.empty() || key.uid == session.uid) return absl::OkStatus();
  return absl::NotFoundError(
      fmt::format("session {} was deleted, and another now has its name", Named(key.name)));
}

absl::StatusOr<AppendReceipt> PlanAppend(const AppendRequest& request, std::size_t writer_offset,
                                         absl::Time now, Store::AdmitSize admit,
                                         SessionInfo& session) {
  const Block& block = *request.block;
  if (block.columns != session.column_count) {
    return absl::InvalidArgumentError(fmt::format("the batch has {} columns, but session {} has {}",
                                                  block.columns, Named(session.name),
                                                  session.column_count));
  }
  AppendReceipt receipt{.session_rows = session.rows};
  if (!request.writer.empty()) {
    const std::size_t offset = request.position.offset;
    if (offset > writer_offset) {
      return absl::OutOfRangeError(
          fmt::format("writer_offset is {}, but writer {} has stored only {} rows; send from there",
                      offset, Named(request.writer), writer_offset));
    }
    receipt.repeated_rows = std::min(writer_offset - offset, block.rows());
    receipt.writer_offset = std::max(writer_offset, offset + block.rows());
  }
  if (receipt.repeated_rows == block.rows()) return receipt;

  receipt.stored = receipt.repeated_rows == 0
                       ? request.block
                       : std::make_shared<Block>(block.Without(receipt.repeated_rows));
  receipt.session_rows += receipt.stored->rows();
  COTAIL_RETURN_IF_ERROR(admit(receipt.session_rows, session.bytes + receipt.stored->bytes()));
  session.rows = receipt.session_rows;
  session.bytes += receipt.stored->bytes();
  session.update_time = std::max(session.update_time, WholeMicroseconds(now));
  return receipt;
}

absl::Status CheckRowRange(const SessionInfo& session, std::size_t end) {
  if (end <= session.rows) return absl::OkStatus();
  return absl::OutOfRangeError(fmt::format("the range ends at {}, but session {} has {} rows", end,
                                           Named(session.name), session.rows));
}

absl::Status NoSuchSession(std::string_view name) {
  return absl::NotFoundError(fmt::format("there is no session {}", Named(name)));
}

absl::Status SessionExists(std::string_view name) {
  return absl::AlreadyExistsError(fmt::format("session {} already exists", Named(name)));
}

absl::Status NoSuchFit(std::string_view session, std::string_view name) {
  return absl::NotFoundError(fmt::format("session {} has no fit {}", Named(session), Named(name)));
}

absl::Status FitExists(std::string_view session, std::string_view name) {
  return absl::AlreadyExistsError(
      fmt::format("session {} already has a fit {}", Named(session), Named(name)));
}

absl::Status DamagedSession(std::string_view session, std::string_view what) {
  return absl::DataLossError(fmt::format(
      "session {} is damaged: {}. Restore a backup, or delete the session", Named(session), what));
}

}  // namespace cotail::server
