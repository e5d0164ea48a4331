#include "server/jobs/job_plan.h"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "proto/api/status_macros.h"
#include "server/jobs/own_table.h"
#include "server/resources/scratch.h"
#include "server/status/errors.h"

namespace cotail::server {
namespace {

// For a chunk of replies on its way out.
constexpr std::size_t kReplyBytes = std::size_t{1} << 20U;
// A job's pages of scratch files get this part of the room, if the rest leaves it. With less than
// the least, each thread would lose its pages as soon as it had them.
constexpr std::size_t kPartsForPages = 4;
constexpr std::size_t kLeastResidentBytes = std::size_t{3} << 20U;

// A budget that leaves a job that much, beside the store and the part that is kept for requests.
std::string BudgetFor(const Backend& backend, std::size_t bytes) {
  const std::size_t all = TotalFor(bytes, backend.shares) + backend.store->MemoryBytes() +
                          (backend.own_table ? backend.own_table->MemoryBytes() : 0);
  return "--memory-budget " + SizeForFlag(all + std::min(all / 7, std::size_t{64} << 20U));
}

}  // namespace

// A chunk of tiles stays resident while it is written. Beyond the most, runs are long enough.
std::size_t JobPlan::chunk_bytes() const {
  return std::min(resident_bytes / 2, std::size_t{256} << 20U);
}

JobPlan PlanJob(const Snapshot& snapshot, const JobShape& shape, Cost cost, const Rows* rows,
                std::size_t resident_bytes) {
  JobPlan plan{.threads = shape.threads, .resident_bytes = resident_bytes};
  const bool on_disk = resident_bytes > 0;
  if (rows != nullptr) {
    cost = rows->CostOfReading(snapshot).Then(cost).Beside(
        on_disk ? rows->CostOfTiles(snapshot, plan.chunk_bytes()) : rows->CostOfRest(snapshot));
  }
  cost = cost.Beside(
      {kReplyBytes + (snapshot.runs.size() > 1 ? sizeof(std::size_t) * shape.rows : 0)});
  plan.memory_bytes = on_disk ? cost.kept_bytes + resident_bytes : cost.bytes;
  plan.scratch_bytes = on_disk ? ScratchSpace::WithWaste(cost.scratch_bytes) : 0;
  plan.seconds = cost.seconds;
  return plan;
}

absl::StatusOr<JobPlan> FitJob(Backend& backend, const Snapshot& snapshot, const JobShape& widest,
                               const CostOfShape& cost, std::size_t held) {
  const std::size_t room = std::max(backend.memory.room_for_a_job(), held) - held;
  const Rows none(backend, snapshot);
  JobPlan in_memory;
  JobPlan on_disk;
  std::optional<std::string> obstacle;
  for (JobShape shape = widest; shape.threads > 0; --shape.threads) {
    const Cost all = cost(shape);
    in_memory = PlanJob(snapshot, shape, all, &none, 0);
    if (in_memory.memory_bytes <= room) return in_memory;
    on_disk = PlanJob(snapshot, shape, all, &none, kLeastResidentBytes);
    if (on_disk.memory_bytes < room) {
      const std::size_t more = std::min(room - on_disk.memory_bytes, room / kPartsForPages);
      on_disk = PlanJob(snapshot, shape, all, &none, kLeastResidentBytes + more);
    }
    obstacle = backend.scratch->Obstacle(on_disk.scratch_bytes);
    if (on_disk.memory_bytes <= room && !obstacle) return on_disk;
  }
  if (const std::size_t before = backend.MovableBytes(); before > 0) {
    COTAIL_RETURN_IF_ERROR(backend.MoveSessionsToScratch());
    if (backend.MovableBytes() < before) return FitJob(backend, snapshot, widest, cost, held);
  }
  const bool files_help = !obstacle && on_disk.memory_bytes < in_memory.memory_bytes;
  const std::size_t needed = (files_help ? on_disk : in_memory).memory_bytes;
  std::string rest = fmt::format("{}, but there is room for {}; it would fit with {}. ",
                                 files_help ? " beside its scratch files" : "", DescribeBytes(room),
                                 BudgetFor(backend, held > 0 ? (needed + held) / 7 * 8 : needed));
  if (obstacle && on_disk.memory_bytes <= room) {
    rest += fmt::format("Or it needs {} of scratch files, but {}. ",
                        DescribeBytes(on_disk.scratch_bytes), *obstacle);
  }
  return RefuseForMemory(needed,
                         rest + "Fewer rows, columns or extremes (count, fraction) need less");
}

absl::Status RefuseForMemory(std::size_t needed, const std::string& rest) {
  return Refuse(Refusal::kMemory, fmt::format("the analysis needs up to {} of memory{}",
                                              DescribeBytes(needed), rest));
}

}  // namespace cotail::server
