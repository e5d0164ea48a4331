// A snapshot's rows, from the cache where it has them, else from the store.
#pragma once

#include <absl/status/status.h>

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "core/time/row_times.h"
#include "cotail/core/control.h"
#include "cotail/core/table.h"
#include "server/jobs/cost.h"
#include "server/jobs/snapshot.h"

namespace cotail::server {

// Keeps its rows from being evicted. Each function takes the same snapshot.
class Rows {
 public:
  // None yet.
  Rows(const Backend& backend, const Snapshot& snapshot);

  // Takes those that the cache has. Rows with other columns too will do if they are all there, and
  // take no more than `spare_bytes`.
  void FindCached(const Snapshot& snapshot, std::size_t spare_bytes);
  // Of holding the others, taking their labels to be of the session's mean length.
  Cost CostOfRest(const Snapshot& snapshot) const;
  // Reads them into the cache, paying from `memory`.
  absl::Status LoadRest(Backend& backend, const Snapshot& snapshot, Reservation& memory,
                        const core::Control& control);

  // In place of those three: all rows go to `scratch` as core::Tiles, past the cache.
  Cost CostOfTiles(const Snapshot& snapshot, std::size_t chunk_bytes) const;
  absl::Status LoadTiles(const Snapshot& snapshot, std::size_t chunk_bytes,
                         const BlockRoom& scratch, const core::Control& control);

  // What either way of loading takes only while it lasts.
  Cost CostOfReading(const Snapshot& snapshot) const;

  // After loading. All three point into this object.
  core::TableView View(const Snapshot& snapshot, const core::RowTimes& times,
                       std::span<const std::size_t> numbers) const;
  std::string_view label(std::size_t row) const;
  core::RowTimes Times(const Snapshot& snapshot) const;

 private:
  // Consecutive blocks, cached as one item.
  struct Segment {
    std::size_t begin = 0;
    std::size_t end = 0;
    std::vector<std::pair<std::size_t, SharedBlock>> blocks;  // With their first rows.
  };

  // Rows of a block, counted from its first.
  using TakePiece = absl::FunctionRef<void(const Block& block, std::size_t begin, std::size_t end)>;

  absl::Status EndLoading(const Snapshot& snapshot, std::optional<std::size_t> job_bytes);
  CacheKey KeyOf(const Snapshot& snapshot, Snapshot::Run some) const;
  void ForEachPiece(const Snapshot& snapshot, TakePiece take) const;
  const std::pair<std::size_t, SharedBlock>& BlockWith(std::size_t row) const;
  void Add(std::shared_ptr<const Segment> segment);
  std::vector<std::pair<std::size_t, std::size_t>> Gaps(const Snapshot& snapshot) const;

  // Whether the store hands out its own blocks, which the budget counts already. Otherwise only the
  // analysed columns are kept.
  bool are_shared_;
  bool has_all_columns_ = false;
  // Where it is set, it has the cells, which need no loading.
  OwnTable* own_table_;
  // Where it is set, the blocks have only labels.
  std::optional<core::TableView> tiles_;
  // Their beginnings rise, and so do their ends. They may overlap.
  std::vector<std::shared_ptr<const Segment>> segments_;
};

}  // namespace cotail::server
