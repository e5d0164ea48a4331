// The tests by which a row at the top of a file is told to be a title, a header or data.
#pragma once

#include <algorithm>
#include <vector>

#include "client/table/text/dialect.h"

namespace cotail::table {

class TopRow {
 public:
  // `kinds` are the table's columns. `row` must outlive it.
  TopRow(const SampleRow& row, const std::vector<Cell::Kind>& kinds, bool padded);

  // A blank line, a comment, or a rule such as -----.
  bool IsFiller() const;
  bool Fits() const { return fits_; }
  bool IsRaggedWithoutText() const { return !fits_ && row_.Count(Cell::kText) == 0; }
  bool IsMostlyNumbers() const {
    return row_.Count(Cell::kNumber) >= std::max<std::size_t>(row_.Count(Cell::kText), 2);
  }
  bool HasDate() const { return has_date_; }  // In a column of dates.
  bool HasWords() const { return words_ > 0; }
  bool IsWordsOnly() const { return numbers_ == 0 && row_.Count(Cell::kText) > 0; }
  bool IsDense() const { return 2 * (numbers_ + words_) > number_columns_; }

  // It fits, or is one cell short, as R writes a header.
  bool MayNameColumns() const {
    return fits_ || (row_.cells.size() + 1 == width_ && row_.Count(Cell::kNumber) == 0);
  }
  bool IsNames() const { return MayNameColumns() && (words_ > numbers_ || !fits_); }
  bool IsNamesOfWrongLength() const {
    return row_.Count(Cell::kText) >= 2 && width_ > 1 && row_.record.filled() >= width_ / 2;
  }
  // Units where no column has any, or only the labels' names, as pandas writes them.
  bool IsUnitless() const;
  // Its numbers count off years, as in "Country,2011,2012,2013".
  bool IsYears() const;
  // A time, and a different word over each column of numbers, as sar writes.
  bool IsTimeAndNames() const;
  // Words over columns of numbers, and then numbers that rise, as in "YY MM DD hh .05 .10 .15".
  bool IsNamesAndScale() const;
  // A word and no date, in a first column of dates: "Unit:" or "Multiplier:".
  bool IsCaptioned() const { return captioned_; }
  bool IsLikeIds() const { return like_ids_; }  // Its numbers are whole and all differ.
  // Numbers beside a heading, as in "date,2011,2018".
  bool IsHeadedNumbers() const {
    return has_heading_ && IsDense() && (like_ids_ || !row_.record.cells[0].empty());
  }

 private:
  const SampleRow& row_;
  std::size_t width_;
  bool fits_;
  // The columns of numbers, and what stands in them.
  std::size_t number_columns_ = 0;
  std::size_t numbers_ = 0;
  std::size_t words_ = 0;
  bool has_date_ = false;
  // A name such as "id", or anything but a date in a column of dates.
  bool has_heading_ = false;
  bool like_ids_ = false;
  bool captioned_ = false;
};

// Whether a row of distinct whole numbers is a header, going by the rows below it. Fails in doubt.
bool IdsNameColumns(const Sample& sample, std::size_t at, const std::vector<Cell::Kind>& kinds);

}  // namespace cotail::table
