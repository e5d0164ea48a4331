// What a preparation decides for the table as a whole. It reads no cell, so it is the same whether
// the columns are then ranked here or come as digests.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/digest/digested_ranks.h"
#include "core/prepare/column_facts.h"
#include "core/prepare/seasons.h"
#include "core/prepare/window.h"
#include "core/rows.h"

namespace cotail::core {

// What a Standardized is made of.
struct RankedTable {
  TableView table;
  MarginOptions options;
  std::shared_ptr<const Survey> survey;
  UsedRows used;
  // Once it is ranked: a summary for each column, and either their ranks or their digests.
  std::vector<RankSummary> summaries;
  std::shared_ptr<const std::uint32_t> ranks;
  std::shared_ptr<const std::vector<DigestedRanks>> digests;
};

struct Outline {
  // `table` has only the columns to keep, and its rows in order. `found` are the checks so far.
  // `dropped` are rows to leave out besides, as DigestBrief has them. Throws for the first cell
  // that cannot be used, and where the rows do not suit the options.
  Outline(TableView table, Survey survey, PrepareOptions asked, std::vector<Check> found,
          const Control& control, std::span<const std::uint32_t> dropped = {});

  // Takes those of each column. Throws for the first fault among them.
  void TakeFacts(std::vector<ColumnFacts> found);

  PrepareOptions options;
  TableView source;
  std::shared_ptr<const Survey> source_survey;
  std::vector<Check> checks;
  // The table that is ranked and, with a window, the one that is made of it. Both use the same
  // rows. One that is not `source` has no cells until they are made.
  std::vector<RankedTable> stages;
  PartRows parts;
  std::optional<Windows> windows;
  std::size_t most_within_rows = 0;
  std::vector<ColumnFacts> facts;
};

// For cells that a preparation has made, in which larger is more extreme.
CellRules RulesForRewritten(const PrepareOptions& options);

}  // namespace cotail::core
