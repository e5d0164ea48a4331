// Ranks each value among those of its own part of a cycle.
//
// A value becomes its quantile there, rank / (n + 1). The lowest of a part becomes 0,
// so that a dry day is as dry in every month and rows of zeros stay the lowest. For
// Tail::kEither the quantile is folded instead, and without a season all rows are one part.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "core/prepare/cycle.h"

namespace cotail::core {

class Ranker;

// The cycles of a preparation. A part is one of each, so without any all rows are one part.
class Seasons {
 public:
  explicit Seasons(const PrepareOptions& options);

  std::size_t parts() const;
  bool needs_times() const { return !cycles_.empty() && cycles_[0].season != Season::kNone; }
  void RequireTimesOf(const TableView& table) const;
  // Of the row with that place and that time in our calendar, or of row `i` of `table`.
  std::size_t PartOf(std::size_t place, double time) const;
  std::size_t PartOf(const TableView& table, std::size_t i) const;
  // For a message: "March, hour 14" and `season=month,hour`.
  std::string PartName(std::size_t part) const;
  std::string Option() const;

 private:
  std::vector<Cycle> cycles_;
};

// For each part, its rows.
using PartRows = std::vector<std::vector<std::uint32_t>>;

// Divides the `used` rows of `table`. Throws for a part that has rows, but too few.
PartRows DivideRows(const TableView& table, std::span<const std::uint32_t> used,
                    const PrepareOptions& options);

// Replaces the column's values in `parts`, and returns its Prepared::top_ties. With
// `shares_steps`, each quantile rises to one that the longest part has. Otherwise that part's top
// outranks the others' in every column, which windows would turn into dependence.
std::size_t RankWithinParts(const PartRows& parts, Tail tail, bool shares_steps, Ranker& ranker,
                            std::span<double> column);

}  // namespace cotail::core
