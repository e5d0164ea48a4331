// What comes before the margins: rows are put in the order of their times, sparse
// columns are set aside, rows become their changes, drifts are removed, each column is turned to
// its own tail, seasons are ranked apart, and each cell becomes the most extreme of its window.
#pragma once

#include <cstddef>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "cotail/core/check.h"
#include "cotail/core/control.h"
#include "cotail/core/margins.h"
#include "cotail/core/table.h"

namespace cotail::core {

enum class Changes { kNone, kDiff, kLog };
// The month or ISO week of the year, the day of the week, or the hour of the day.
enum class Season { kNone, kMonth, kWeek, kWeekday, kHour };

struct ColumnTail {
  std::string column;  // By TableView::name.
  Tail tail = Tail::kUpper;
};

struct PrepareOptions {
  MarginOptions margin;
  // The tails that differ from margin.tail.
  std::vector<ColumnTail> column_tails;
  // The first row then only starts the second one's change. A change across a hole
  // in the times is missing.
  Changes changes = Changes::kNone;
  // Ranks each value within its part of the cycle. Needs TableView::times.
  Season season = Season::kNone;
  // Instead, a cycle of this many rows, each place in it a part. 0: none.
  std::size_t season_rows = 0;
  // A column with a larger share of gaps is set aside, as an empty one always is.
  double max_missing = 1;
  // In place of `season`, several cycles at once. Each combination of their parts is one part.
  std::vector<Season> seasons;
  // Takes each column's Drift from its values, or from its changes.
  bool detrend = false;
  // Extremes up to this many rows apart count as together: a cell becomes the most extreme of
  // itself and those in that many rows before it. A missing cell stays missing.
  std::size_t within = 0;
  // Instead, a time. Needs TableView::times.
  double within_seconds = 0;

  bool has_season() const { return season != Season::kNone || season_rows > 0 || !seasons.empty(); }
  bool has_window() const { return within > 0 || within_seconds > 0; }
  // Whether the values that are ranked for Prepared::unwindowed differ from the table's.
  bool rewrites_cells() const {
    return changes != Changes::kNone || has_season() || !column_tails.empty() || detrend;
  }
  // Whether they are quantiles, within the parts of a season or else within the whole column.
  bool ranks_in_parts() const;
};

void Validate(const PrepareOptions& options);

// How far a column's level stood above that at the end of its table. It runs straight between its
// knots and is flat outside them. Without any it is 0.
struct Drift {
  // Rising. TableView::times if every row has one, and otherwise TableView::place.
  std::vector<double> knots;
  std::vector<double> levels;

  double At(double position) const;
};

// The library's own.
struct Outline;

// A table, prepared and standardized. Immutable.
class Prepared {
 public:
  // The table's blocks and times must outlive this object.
  Prepared(TableView table, PrepareOptions options, const Control& control = {});
  Prepared(Outline ranked, const Control& control);

  // An upper bound on what the constructor allocates with that many threads, and the part of that
  // which goes to Control::scratch.
  static std::size_t PeakBytes(std::size_t rows, std::size_t columns, const PrepareOptions& options,
                               std::size_t threads);
  static std::size_t ScratchBytes(std::size_t rows, std::size_t columns,
                                  const PrepareOptions& options);
  // What it allocates beyond that for rows with these times: nothing if they are in order.
  static std::size_t SortingBytes(std::span<const double> times);
  // What this object holds, the table aside.
  std::size_t bytes() const;

  // For any analysis. Its table has the columns that were kept.
  const Standardized& data() const { return data_; }
  // The same rows and columns before the window, or data() itself without one. A cell of data()
  // is then the highest quantile() here within its window, or value() for given margins.
  const Standardized& unwindowed() const { return unwindowed_ ? *unwindowed_ : data_; }
  // How many rows before its own a window usually holds. 0 without one.
  std::size_t within_rows() const { return data_.table().window_rows; }
  // And how many at most.
  std::size_t most_within_rows() const { return most_within_rows_; }
  // Column `j` in its own units, for each row of data(): its cells or their changes, less their
  // drift. No tail, season or window is applied. NaN where it is missing.
  std::vector<double> own_values(std::size_t j) const;
  // One for each column with `detrend`, and otherwise none.
  const std::vector<Drift>& drifts() const { return drifts_; }
  const PrepareOptions& options() const { return options_; }
  // Those columns as they were given, with the rows in the order of their times.
  const TableView& source() const { return source_; }
  const Survey& source_survey() const { return *source_survey_; }
  // What was put in order, set aside or left out, if anything was.
  const std::vector<Check>& checks() const { return checks_; }
  // How many of column `j`'s values equal its highest. With a season, that counts
  // within each part, and leaves out the parts whose highest value stands alone.
  std::size_t top_ties(std::size_t j) const;

 private:
  PrepareOptions options_;
  std::vector<Check> checks_;
  TableView source_;
  std::shared_ptr<const Survey> source_survey_;
  std::vector<std::size_t> season_top_ties_;
  std::vector<Drift> drifts_;
  std::shared_ptr<const Standardized> unwindowed_;
  std::size_t most_within_rows_ = 0;
  Standardized data_;
};

// A batch of rows to score. Without a time, a row has NaN.
struct NewRows {
  // Whole rows of raw values, in the order of the fit's columns.
  std::span<const double> cells;
  // One for each row, or none. Each is by the row's own clock, in the fit's calendar.
  std::span<const double> times;
  // The number that errors give to the first.
  std::size_t first_row = 0;
  // How many new rows came before these, and the last of them as far as they are known. Changes
  // need one, and a window as many more as FitEnd::window_rows.
  std::size_t rows_before = 0;
  std::span<const double> previous;
  // That of the last row in `previous`, and those of the rows before it or none.
  double previous_time = std::numeric_limits<double>::quiet_NaN();
  std::span<const double> earlier_times;
};

struct PreparedRows {
  // For a scorer of Prepared::data().
  std::vector<double> cells;
  // 1 where the batch's first row has none to change from, and is left out of `cells`.
  std::size_t skipped = 0;
};

// Prepares new rows as a fit's own were. The first change starts from the fit's last
// row only where the times show that it follows. A cycle of rows goes on from that
// row, by the times if they are evenly spaced and otherwise by count.
//
// Immutable: any number of threads may share one, and copies are cheap.
class RowPreparer {
 public:
  // Copies what it needs, so `fit` and its table may go. A window takes a FitScorer instead.
  explicit RowPreparer(const Prepared& fit, const Control& control = {});

  // An upper bound on what the constructor allocates for a fit of that size.
  static std::size_t PeakBytes(std::size_t rows, std::size_t columns,
                               const PrepareOptions& options);
  // What this object holds.
  std::size_t bytes() const;
  Calendar calendar() const;

  // Throws for the first row or cell that cannot be prepared.
  PreparedRows Prepare(const NewRows& rows, const Control& control = {}) const;

 private:
  class Reference;
  std::shared_ptr<const Reference> reference_;
};

// The number of rows that usually lie within `seconds` from one, that one counted.
// Throws for a table without times, and names the option `field`.
std::size_t RowsWithin(const Standardized& data, double seconds, const std::string& field);

}  // namespace cotail::core
