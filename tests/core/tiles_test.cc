#include "core/tiles.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "cotail/core/error.h"
#include "cotail/core/fit.h"
#include "cotail/core/prepare.h"
#include "tests/core/samples.h"

namespace cotail::core {
namespace {

// In three chunks, in each of which a column has several pages. Some bands have two columns.
Tiles TilesOf(const Matrix& table) {
  Tiles tiles(table.columns(), table.rows(), 4 * table.values().size(), nullptr);
  tiles.Add(TableView::Of(table));
  return tiles;
}

Matrix TableWithGaps() {
  Matrix table = GroupedTable(9000, 35, 3, 1);
  table(0, 0) = table(4000, 17) = table(8999, 34) = NAN;
  return table;
}

// Pages that were given back read as zeros.
double ShareOfZeros(const TableView& table) {
  std::size_t zeros = 0;
  for (const std::span<const double> block : table.blocks) {
    for (std::size_t j = 0; j < table.width; ++j)
      zeros += std::count(&block[0] + table.offset(j), &block.back() + table.offset(j) + 1, 0.0);
  }
  return static_cast<double>(zeros) / static_cast<double>(table.row_count() * table.width);
}

TEST(Tiles, TheLastViewGivesTheSameRanksAndLetsGoOfTheCells) {
  const Matrix table = TableWithGaps();
  for (const PrepareOptions& options :
       std::vector<PrepareOptions>{{},
                                   {.margin = {.missing = Missing::kNotExtreme}},
                                   {.changes = Changes::kLog, .within = 2}}) {
    const Tiles tiles = TilesOf(table);
    const Prepared plain(TableView::Of(table), options);
    const Prepared spent(tiles.LastView(), options);
    EXPECT_TRUE(std::ranges::equal(spent.data().table_rows(), plain.data().table_rows()));
    for (std::size_t j = 0; j < table.columns(); ++j)
      EXPECT_TRUE(std::ranges::equal(spent.data().doubled_ranks(j), plain.data().doubled_ranks(j)));
    EXPECT_EQ(spent.source().absent_rows, table.rows());
    EXPECT_TRUE(spent.source().blocks.empty() && spent.data().table().blocks.empty());
    EXPECT_GT(ShareOfZeros(tiles.View()), 0.5);
  }
}

TEST(Tiles, WhatNeedsCellsIsRefusedOnceTheyAreGone) {
  const Prepared spent(TilesOf(TableWithGaps()).LastView(), {});
  EXPECT_THROW(MakeFit(spent, {}), Error);
}

TEST(Tiles, GivenMarginsKeepTheCells) {
  const Matrix table = TableWithGaps();
  const Tiles tiles = TilesOf(table);
  const PrepareOptions options{.margin = {.margins = Margins::kGiven}};
  const Prepared plain(TableView::Of(table), options);
  const Prepared kept(tiles.LastView(), options);
  EXPECT_TRUE(std::ranges::equal(kept.data().norms(), plain.data().norms()));
  EXPECT_EQ(ShareOfZeros(tiles.View()), 0);
}

}  // namespace
}  // namespace cotail::core
