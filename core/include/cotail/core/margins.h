// Brings columns to one scale: the tail, missing cells and ranks.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "cotail/core/check.h"
#include "cotail/core/control.h"
#include "cotail/core/table.h"

namespace cotail::core {

// kBoth goes by absolute values, and kEither by how far a rank is from the median's.
enum class Tail { kUpper, kLower, kBoth, kEither };
enum class Missing { kDrop, kRefuse, kNotExtreme };
enum class Margins { kRanks, kGiven };

struct MarginOptions {
  Tail tail = Tail::kUpper;
  Missing missing = Missing::kDrop;
  Margins margins = Margins::kRanks;

  bool operator==(const MarginOptions&) const = default;
};

void Validate(const MarginOptions& options);

// A column is high above this quantile of its own, for participation and for the
// dependence of pairs. A tenth of a few hundred rows is still enough to count.
inline constexpr double kHighQuantile = 0.9;

// `value` turned so that larger is more extreme. Tail::kEither is left to the ranks.
inline double Orient(double value, Tail tail) {
  if (tail == Tail::kUpper || tail == Tail::kEither) return value;
  return tail == Tail::kLower ? -value : std::abs(value);
}

// The unit Frechet value of `rank`, from 1 to n, among n values.
inline double FrechetOfRank(double rank, std::size_t n) {
  return -1.0 / std::log(rank / (static_cast<double>(n) + 1.0));
}

// The Euclidean norm, free of overflow and underflow in the squares. It is the
// one that Standardized::norms() holds, to the last bit.
double EuclideanNorm(std::span<const double> values);

// What ranking found in one column.
struct RankSummary {
  std::size_t present = 0;  // The cells that are not NaN.
  double lowest = 0;
  double highest = 0;
  // Doubled.
  std::uint32_t lowest_rank = 0;
  std::uint32_t highest_rank = 0;
};

// The library's own.
class DigestedRanks;
struct RankedTable;
struct Survey;

// A table on the standard scale. It holds 32-bit ranks, works values out on
// request, and is immutable, so any number of analyses may share one.
//
// Indices `i` count the rows used, and `j` the analysed columns. One that was combined from digests
// has neither raw() nor doubled_ranks(), and a rank that they left out reads as the lowest.
class Standardized {
 public:
  // The table's blocks must outlive this object; see TableView::owner.
  Standardized(TableView table, const MarginOptions& options, const Control& control = {});
  Standardized(RankedTable ranked, const Control& control);

  // An upper bound on what the constructor allocates with that many threads, and the part of that
  // which goes to Control::scratch.
  static std::size_t PeakBytes(std::size_t rows, std::size_t columns, std::size_t threads);
  static std::size_t ScratchBytes(std::size_t rows, std::size_t columns);
  // What this object holds, the table aside.
  std::size_t bytes() const;

  const TableView& table() const { return table_; }
  const MarginOptions& options() const { return options_; }
  std::size_t rows() const { return source_rows_.size(); }
  std::size_t columns() const { return summaries_.size(); }
  std::size_t dropped_rows() const { return table_.row_count() - rows(); }
  const std::vector<std::string>& warnings() const { return warnings_; }
  // Their messages are among the warnings.
  const std::vector<Check>& checks() const { return checks_; }

  // The row's number in the table, dropped rows and first_row counted.
  std::size_t source_row(std::size_t i) const { return table_.row_number(source_rows_[i]); }
  // Its position among the table's rows.
  std::size_t table_row(std::size_t i) const { return source_rows_[i]; }
  std::span<const std::uint32_t> table_rows() const { return source_rows_; }
  std::size_t place(std::size_t i) const { return table_.place(source_rows_[i]); }
  // Where the table has times.
  double time(std::size_t i) const { return table_.times[source_rows_[i]]; }
  // The cell as it was given, before the tail is applied.
  double raw(std::size_t i, std::size_t j) const { return cells_[i][table_.offset(j)]; }
  // Where the table has gaps, in the rows that were dropped too.
  const Survey& survey() const { return *survey_; }

  // The number of cells that column `j` is ranked over.
  std::size_t present(std::size_t j) const { return summaries_[j].present; }
  // Twice each row's average rank in column `j`, for given margins too. A
  // missing cell has the column's lowest.
  std::span<const std::uint32_t> doubled_ranks(std::size_t j) const {
    return {ranks_.get() + j * rows(), rows()};
  }
  // The same for any table. They may be written to `room`.
  std::span<const std::uint32_t> ranks(std::size_t j, std::vector<std::uint32_t>& room) const;
  std::uint32_t rank(std::size_t i, std::size_t j) const {
    return ranks_ ? doubled_ranks(j)[i] : DigestedRank(i, j);
  }
  // The least and the greatest of those.
  std::uint32_t lowest_rank(std::size_t j) const { return summaries_[j].lowest_rank; }
  std::uint32_t highest_rank(std::size_t j) const { return summaries_[j].highest_rank; }
  // u = rank / (n + 1).
  double quantile(std::size_t i, std::size_t j) const {
    return 0.5 * rank(i, j) / (static_cast<double>(present(j)) + 1.0);
  }
  // The standardized value y.
  double value(std::size_t i, std::size_t j) const {
    if (options_.margins == Margins::kGiven) {
      const double cell = raw(i, j);
      return std::isnan(cell) ? summaries_[j].lowest : Orient(cell, options_.tail);
    }
    const std::uint32_t doubled = rank(i, j);
    return is_tabled(j) ? frechet_.get()[doubled] : FrechetOfRank(0.5 * doubled, present(j));
  }
  // The Euclidean norm of each row of y. They are worked out when they are first asked for.
  std::span<const double> norms() const;
  std::span<const double> norms(const Control& control) const;

 private:
  struct Norms;

  bool is_tabled(std::size_t j) const { return frechet_ && present(j) == rows(); }
  std::uint32_t DigestedRank(std::size_t i, std::size_t j) const;
  std::vector<double> ComputeNorms(const Control& control) const;

  TableView table_;
  MarginOptions options_;
  std::shared_ptr<const Survey> survey_;
  std::vector<std::uint32_t> source_rows_;
  std::vector<std::string> warnings_;
  std::vector<Check> checks_;
  std::vector<RankSummary> summaries_;
  std::shared_ptr<const std::uint32_t> ranks_;                 // Column after column.
  std::shared_ptr<const std::vector<DigestedRanks>> digests_;  // In their place.
  std::vector<const double*> cells_;
  std::shared_ptr<double> frechet_;  // By doubled rank, for complete columns. May be null.
  std::shared_ptr<Norms> norms_;
};

}  // namespace cotail::core
