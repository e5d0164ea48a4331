#include <algorithm>
#include <cmath>

#include "proto/api/status_macros.h"
#include "server/handlers/methods.h"
#include "server/jobs/snapshot.h"
#include "server/wire/chunks.h"

namespace cotail::server::handlers {
namespace {

// A store reads this much at a time, and the largest batch besides.
constexpr std::size_t kReadBytes = std::size_t{8} << 20U;

absl::StatusOr<bool> HasLabels(const Snapshot& snapshot, Call& call) {
  bool found = false;
  absl::Status status =
      snapshot.ForEachRow(call, [&](std::size_t, const Block& block, std::size_t i) {
        found = !block.label(i).empty();
        return found ? absl::CancelledError() : absl::OkStatus();
      });
  if (found || status.ok()) return found;
  return status;
}

// Gathers consecutive rows into replies.
class RowSender {
 public:
  RowSender(Call& call, const Snapshot& snapshot, bool labelled)
      : call_(call), snapshot_(snapshot), labelled_(labelled) {}

  absl::Status Add(std::size_t row, const Block& block, std::size_t i) {
    if (row != next_row_ || bytes_ >= kChunkBytes) COTAIL_RETURN_IF_ERROR(Flush());
    if (bytes_ == 0) reply_.mutable_rows()->set_first_row(row);
    next_row_ = row + 1;
    const std::span<const double> stored = block.row(i);
    for (std::size_t j = 0; j < snapshot_.names.size(); ++j) {
      const std::size_t position = snapshot_.positions.empty() ? j : snapshot_.positions[j];
      cells_.push_back(position < stored.size() ? stored[position] : NAN);
    }
    if (labelled_) reply_.mutable_rows()->mutable_batch()->add_labels(std::string(block.label(i)));
    bytes_ += sizeof(double) * snapshot_.names.size() + block.label(i).size();
    return absl::OkStatus();
  }

  absl::Status Flush() {
    if (std::exchange(bytes_, 0) == 0) return absl::OkStatus();
    v1::Batch& batch = *reply_.mutable_rows()->mutable_batch();
    batch.set_packed_values(cells_.data(), sizeof(double) * cells_.size());
    COTAIL_RETURN_IF_ERROR(call_.Send(reply_));
    batch.Clear();
    cells_.clear();
    return absl::OkStatus();
  }

 private:
  Call& call_;
  const Snapshot& snapshot_;
  const bool labelled_;
  v1::ExportRowsResponse reply_;
  std::vector<double> cells_;
  std::size_t bytes_ = 0;
  std::size_t next_row_ = 0;
};

}  // namespace

absl::Status ExportRows(Backend& backend, Call& call, const v1::ExportRowsRequest& request) {
  if (backend.own_table) return absl::InternalError("the table was kept only for analyses");
  COTAIL_ASSIGN_OR_RETURN(const Snapshot snapshot,
                          Snapshot::TakeAny(backend, call, request.snapshot()));
  COTAIL_ASSIGN_OR_RETURN(
      const Reservation memory,
      backend.ReserveForRequest(call.tenant(),
                                std::min(kReadBytes, snapshot.rows() * snapshot.mean_row_bytes)));
  COTAIL_ASSIGN_OR_RETURN(const bool labelled, HasLabels(snapshot, call));
  v1::ExportRowsResponse reply;
  *reply.mutable_head()->mutable_sample() = snapshot.Describe();
  reply.mutable_head()->mutable_sample()->set_observations(snapshot.rows());
  reply.mutable_head()->set_labelled(labelled);
  COTAIL_RETURN_IF_ERROR(call.Send(reply));
  RowSender sender(call, snapshot, labelled);
  COTAIL_RETURN_IF_ERROR(
      snapshot.ForEachRow(call, [&](std::size_t row, const Block& block, std::size_t i) {
        return sender.Add(row, block, i);
      }));
  return sender.Flush();
}

}  // namespace cotail::server::handlers
