#include "core/scoring/learn.h"

#include <hwy/contrib/sort/vqsort.h>
#include <tbb/task_arena.h>

#include <array>
#include <numeric>
#include <optional>
#include <utility>

#include "core/parallel.h"
#include "core/prepare/columns.h"
#include "core/prepare/drift.h"
#include "core/prepare/seasons.h"
#include "core/prepare/window.h"
#include "core/random.h"
#include "core/ranks.h"
#include "core/rows.h"
#include "core/scoring/ladder.h"
#include "core/times.h"

namespace cotail::core {
namespace {

// The rows are cut into this many runs, and each is scored against the others. Longer runs would
// leave too few others, and shorter ones would have a lasting event vouch for itself.
constexpr std::size_t kRuns = 10;
// Up to here a fit takes some 20 MB at most, and is kept exact.
constexpr std::size_t kMostExactCells = std::size_t{1} << 21U;

struct HistoryCell {
  double value;
  std::uint32_t row;  // Among those used.
  std::uint32_t run;
};
// The cells of one column in one part of the season, rising.
using PartCells = std::vector<HistoryCell>;
using RunCounts = std::array<std::size_t, kRuns>;

// Where the tie that starts at `first` ends.
std::size_t EndOfTie(const PartCells& cells, std::size_t first) {
  std::size_t end = first + 1;
  while (end < cells.size() && cells[end].value == cells[first].value) ++end;
  return end;
}

// `values` are rising, and may repeat.
Ladder LadderOf(std::span<const double> values) {
  Ladder ladder;
  ladder.values.reserve(values.size());
  ladder.bounds.reserve(2 * values.size());
  std::uint32_t count = 0;
  for (const double value : values) {
    if (count == 0 || value != ladder.values.back()) {
      ladder.values.push_back(value);
      ladder.bounds.insert(ladder.bounds.end(), 2, count);
    }
    ladder.bounds.back() = ++count;
  }
  if (ladder.values.size() == count) ladder.bounds.clear();
  return ladder;
}

void ShrinkToFit(Ladder& ladder) {
  ladder.values.shrink_to_fit();
  ladder.bounds.shrink_to_fit();
  ladder.ranks.shrink_to_fit();
}

// What the columns share while they are learnt.
class History {
 public:
  History(const Standardized& data, const Prepared* table, const PortableFit& fit)
      : data_(data),
        table_(table),
        options_(fit.options),
        tails_(ColumnTails(data.table(), options_)) {
    const Seasons seasons(options_);
    rows_.resize(seasons.parts());
    for (std::uint32_t i = 0; i < data.rows(); ++i) {
      rows_[seasons.PartOf(data.table(), data.table_row(i))].push_back(i);
    }
    if (options_.has_window()) windows_ = Windows::Of(data.table(), data.table_rows(), options_);
  }

  const Standardized& data() const { return data_; }
  Tail tail(std::size_t j) const { return tails_[j]; }
  // Whether the column's standardized values follow from its ranks as a whole.
  bool is_plain(std::size_t j) const { return !options_.has_season() && tail(j) != Tail::kEither; }

  std::vector<PartCells> SortedParts(std::size_t j, const Control& control) const {
    const hwy::Sorter sorter;
    const std::vector<double> own =
        table_ != nullptr ? table_->own_values(j) : std::vector<double>();
    std::vector<PartCells> parts;
    std::vector<hwy::uint128_t> keys;
    for (const std::vector<std::uint32_t>& rows : rows_) {
      control.ThrowIfCancelled();
      keys.clear();
      keys.reserve(rows.size());
      RunCounts in_run{};
      for (const std::uint32_t i : rows) {
        const double value = own.empty() ? data_.raw(i, j) : own[i];
        if (std::isnan(value)) continue;
        const std::size_t run = kRuns * i / data_.rows();
        keys.push_back({.lo = run << 32U | i, .hi = OrderedBits(Orient(value, tail(j)))});
        ++in_run[run];
      }
      // Such as a month that came but once. It is cut into runs of its own.
      for (std::size_t n = 0; 2 * std::ranges::max(in_run) > keys.size() && n < keys.size(); ++n) {
        keys[n].lo = (kRuns * n / keys.size()) << 32U | static_cast<std::uint32_t>(keys[n].lo);
      }
      if (!keys.empty()) sorter(keys.data(), keys.size(), hwy::SortAscending());
      PartCells& cells = parts.emplace_back();
      cells.reserve(keys.size());
      for (const hwy::uint128_t& key : keys) {
        cells.push_back({FromOrderedBits(key.hi), static_cast<std::uint32_t>(key.lo),
                         static_cast<std::uint32_t>(key.lo >> 32U)});
      }
      const auto tie = [&](std::size_t first, std::size_t end) {
        for (std::size_t n = first; n < end; ++n) cells[n].value = cells[first].value;
      };
      for (std::size_t n = 0; n < keys.size();) {
        n = TieRounded(
            n, keys.size(), [&](std::size_t at) { return keys[at].hi; }, tie);
      }
    }
    return parts;
  }

  // For each row, the doubled rank of its own cell as the most extreme of a window. Empty where
  // that is its rank among the column's values.
  std::vector<std::uint32_t> Ranks(std::size_t j) const {
    if (!windows_ && is_plain(j)) return {};
    const auto own = (windows_ ? table_->unwindowed() : data_).doubled_ranks(j);
    std::vector<std::uint32_t> ranks(own.begin(), own.end());
    if (!windows_) return ranks;
    std::vector<std::uint32_t> through(2 * data_.present(j) + 1);  // The windows up to each rank.
    const auto is_present = [&](std::size_t i) { return !std::isnan(data_.raw(i, j)); };
    windows_->Slide(
        [&](std::size_t i) { return is_present(i) ? static_cast<double>(own[i]) : NAN; },
        [&](std::size_t i, std::size_t k) { through[own[k]] += is_present(i) ? 1 : 0; });
    std::partial_sum(through.begin(), through.end(), through.begin());
    for (std::uint32_t& rank : ranks) rank = std::max(through[rank - 1] + through[rank] + 1, 2U);
    return ranks;
  }

  // Each value as the highest of its window, if there is one.
  std::vector<float> Windowed(const std::vector<float>& by_row) const {
    std::vector<float> highest = by_row;
    if (!windows_) return highest;
    windows_->Slide([&](std::size_t i) { return by_row[i]; },
                    [&](std::size_t i, std::size_t k) {
                      if (!std::isnan(by_row[i])) highest[i] = by_row[k];
                    });
    return highest;
  }

 private:
  const Standardized& data_;
  const Prepared* table_;
  const PrepareOptions& options_;
  std::vector<Tail> tails_;
  PartRows rows_;
  std::optional<Windows> windows_;
};

// Half the spread of the top tenth of a plain column's different values. Others rank few
// values together, or on two sides, and set many slight records. They take the whole column's
// range.
double HalfUnit(const std::vector<PartCells>& parts, bool is_plain, std::size_t without_run) {
  std::vector<double> values;
  for (const PartCells& cells : parts) {
    for (const HistoryCell& cell : cells) {
      if (cell.run != without_run && (values.empty() || cell.value != values.back())) {
        values.push_back(cell.value);
      }
    }
  }
  if (values.empty()) return 1;
  const auto [lowest, highest] = std::ranges::minmax(values);
  const double spread =
      highest / 2 - (is_plain ? values[(values.size() - 1) * 9 / 10] : lowest) / 2;
  return spread > 0 ? spread : 1;
}

// Where the bottom tenth of a column's different values ends.
double LowTenth(const std::vector<PartCells>& parts) {
  std::vector<double> values;
  for (const PartCells& cells : parts) {
    for (const HistoryCell& cell : cells) values.push_back(cell.value);
  }
  hwy::Sorter()(values.data(), values.size(), hwy::SortAscending());
  const std::size_t last = std::unique(values.begin(), values.end()) - values.begin() - 1;
  return values[last - last * 9 / 10];
}

// Half the spread of that tenth, for Tail::kEither. Most measures have a short lower tail, and by
// their whole range a fall to 0 would be a bare record.
double LowHalfUnit(const std::vector<PartCells>& parts, double tenth, std::size_t without_run) {
  double lowest = tenth;
  for (const PartCells& cells : parts) {
    const auto first =
        std::ranges::find_if(cells, [&](auto& cell) { return cell.run != without_run; });
    if (first != cells.end()) lowest = std::min(lowest, first->value);
  }
  const double spread = tenth / 2 - lowest / 2;
  return spread > 0 ? spread : HalfUnit(parts, false, without_run);
}

// Gives each cell of a column the standardized value that it would have had as a new one.
class AsIfNew {
 public:
  AsIfNew(const History& history, std::size_t j, const std::vector<PartCells>& parts)
      : parts_(parts),
        tail_(history.tail(j)),
        is_plain_(history.is_plain(j)),
        low_tenth_(tail_ == Tail::kEither ? LowTenth(parts) : 0),
        random_(0, Stream::kAsIfNew, j) {}

  // At the column's high end or its low one. kRuns leaves no run out.
  double HalfUnitWithout(std::size_t run, bool is_high) {
    const bool is_low = !is_high && tail_ == Tail::kEither;
    std::optional<double>& unit = half_units_[run][is_low ? 1 : 0];
    if (!unit)
      unit = is_low ? LowHalfUnit(parts_, low_tenth_, run) : HalfUnit(parts_, is_plain_, run);
    return *unit;
  }

  void Standardize(const PartCells& cells, std::span<float> by_row) {
    RunCounts in_run{};
    for (const HistoryCell& cell : cells) ++in_run[cell.run];
    RunCounts below_in_run{};
    for (std::size_t first = 0, end = 0; first < cells.size(); first = end) {
      end = EndOfTie(cells, first);
      const auto tie = std::span(cells).subspan(first, end - first);
      RunCounts through_in_run = below_in_run;
      for (const HistoryCell& cell : tie) ++through_in_run[cell.run];
      for (const HistoryCell& cell : tie) {
        const std::size_t below = first - below_in_run[cell.run];
        const std::size_t through = end - through_in_run[cell.run];
        // A value that keeps coming back will get just this rank when it comes again.
        const Standing standing =
            through - below > kHandfulOfRows
                ? Standing{PartQuantile(static_cast<double>(first + end + 1), cells.size(), tail_)}
                : AmongOthers(cells, cell, below, through, cells.size() - in_run[cell.run]);
        by_row[cell.row] = static_cast<float>(standing.Frechet(standing.in_part));
      }
      below_in_run = through_in_run;
    }
  }

 private:
  // A new value meets all the cells, and this one only the `others` outside its run. So its place
  // among those is scaled up, and rounded at random, which makes each place as likely as for a new
  // value. Without that, a wide table would seem to set a ninth more records than it will.
  Standing AmongOthers(const PartCells& cells, const HistoryCell& cell, std::size_t below,
                       std::size_t through, std::size_t others) {
    const double scale = static_cast<double>(cells.size() + 1) / static_cast<double>(others + 1);
    const double shift = random_.Uniform();
    const auto scaled = [&](std::size_t count) {
      return std::min(static_cast<std::size_t>((static_cast<double>(count) + shift) * scale),
                      cells.size());
    };
    const std::size_t doubled = scaled(below) + scaled(through) + 1;
    Standing standing{PartQuantile(static_cast<double>(doubled), cells.size(), tail_)};
    const bool is_highest = doubled == 2 * cells.size() + 1;
    const bool is_record = is_highest || (doubled == 1 && tail_ == Tail::kEither);
    if (others == 0 || !is_record) return standing;

    const auto is_other = [&](const HistoryCell& each) { return each.run != cell.run; };
    const double record = is_highest ? std::find_if(cells.rbegin(), cells.rend(), is_other)->value
                                     : std::ranges::find_if(cells, is_other)->value;
    standing.stretch = Stretch(record, cell.value, HalfUnitWithout(cell.run, is_highest));
    return standing;
  }

  const std::vector<PartCells>& parts_;
  Tail tail_;
  bool is_plain_;
  double low_tenth_;
  Random random_;
  std::array<std::array<std::optional<double>, 2>, kRuns + 1> half_units_;
};

Ladder LadderOfPart(const Standardized& data, std::size_t j, const PartCells& cells,
                    std::span<const std::uint32_t> ranks, bool thins, double threshold) {
  // Twice what thinning can move a norm. Rows that near the threshold keep their exact ranks.
  constexpr double kNear = 0.002;
  std::vector<double> values(cells.size());
  std::ranges::transform(cells, values.begin(), &HistoryCell::value);
  Ladder ladder = LadderOf(values);
  std::vector<std::size_t> kept;
  for (std::size_t n = 0; n < ladder.values.size(); ++n) {
    const auto tie = std::span(cells).first(ladder.through(n)).subspan(ladder.below(n));
    if (!ranks.empty()) ladder.ranks.push_back(ranks[tie[0].row]);
    const auto is_near = [&](const HistoryCell& cell) {
      return std::abs(data.norms()[cell.row] - threshold) < kNear * threshold;
    };
    if (thins && std::ranges::any_of(tie, is_near)) kept.push_back(n);
  }
  if (thins) Thin(ladder, data.present(j), kept);
  ShrinkToFit(ladder);
  return ladder;
}

// Sets the column's scale. Returns its values as if new, with NaN for a missing cell.
std::vector<float> LearnColumn(const History& history, std::size_t j, bool thins, PortableFit& fit,
                               const Control& control) {
  const Standardized& data = history.data();
  const std::vector<PartCells> parts = history.SortedParts(j, control);
  // In a column of under twenty cells, only a record is above that level.
  const double record = FrechetOfRank(static_cast<double>(data.present(j)) + 0.5, data.present(j));
  const double threshold = EpisodeThreshold(data, j);
  AsIfNew as_if_new(history, j, parts);
  ColumnScale& column = fit.columns[j];
  column = {.present = data.present(j),
            .lowest = FrechetOfRank(0.5 * data.lowest_rank(j), data.present(j)),
            .episode_threshold = threshold > 0 ? threshold : record,
            .half_unit = as_if_new.HalfUnitWithout(kRuns, true),
            .low_half_unit = as_if_new.HalfUnitWithout(kRuns, false)};
  column.parts.reserve(parts.size());
  const std::vector<std::uint32_t> ranks = history.Ranks(j);
  std::vector<float> by_row(data.rows(), NAN);
  for (const PartCells& cells : parts) {
    control.ThrowIfCancelled();
    column.parts.push_back(LadderOfPart(data, j, cells, ranks, thins, fit.findings.threshold));
    as_if_new.Standardize(cells, by_row);
  }
  return history.Windowed(by_row);
}

// Sets the columns' scales. Returns each row's magnitude as if new.
std::vector<double> LearnRanks(const History& history, bool thins, PortableFit& fit,
                               const Control& control) {
  const std::size_t d = fit.columns.size();
  const std::vector<GroupMembers>& groups = fit.findings.groups;
  std::vector<double> magnitudes(history.data().rows());
  std::vector<std::vector<float>> as_if_new(d);
  // A few columns at a time, so that a norm needs no more, and its squares are added in order.
  const auto threads = static_cast<std::size_t>(tbb::this_task_arena::max_concurrency());
  for (std::size_t first = 0; first < d; first += threads) {
    control.Report("fit", first, d);
    const std::size_t end = std::min(d, first + threads);
    ParallelFor(first, end, [&](std::size_t j) {
      as_if_new[j] = LearnColumn(history, j, thins, fit, control);
    });
    for (std::size_t j = first; j < end && groups.empty(); ++j) {
      const std::vector<float> values = std::move(as_if_new[j]);
      for (std::size_t i = 0; i < values.size(); ++i) {
        const double value = std::isnan(values[i]) ? fit.columns[j].lowest : values[i];
        magnitudes[i] += value * value;
      }
    }
  }
  ParallelFor(tbb::blocked_range<std::size_t>(0, magnitudes.size(), 1024), [&](const auto& rows) {
    GroupInRow row;
    for (std::size_t i = rows.begin(); i < rows.end(); ++i) {
      if (i % 1024 == 0) control.ThrowIfCancelled();
      const auto value_of = [&](std::size_t j) { return as_if_new[j][i]; };
      magnitudes[i] =
          groups.empty() ? std::sqrt(magnitudes[i]) : LargestGroup(groups, value_of, row);
    }
  });
  return magnitudes;
}

FitEnd EndOf(const Prepared& table) {
  const TableView& source = table.source();
  const PrepareOptions& options = table.options();
  const std::size_t last = source.row_count() - 1;
  FitEnd end{.next_place = source.place(last) + 1,
             .calendar = source.clock.calendar,
             .window_rows = table.most_within_rows(),
             .has_times = HasTimes(source)};
  std::size_t first = last;  // Of the rows that are kept.
  while (first > 0 && last - first < end.window_rows &&
         source.place(first - 1) + 1 == source.place(first))
    --first;
  if (options.changes != Changes::kNone || options.has_window()) {
    const std::vector<const double*> rows = RowPointers(source);
    for (const double* row : std::span(rows).subspan(first)) {
      for (std::size_t j = 0; j < source.column_count(); ++j) {
        end.last_rows.push_back(row[source.offset(j)]);
      }
    }
  }
  if (!(options.rewrites_cells() || options.has_window()) || !end.has_times || last == 0)
    return end;
  end.hole_step = kMostUsualSteps * UsualStep(source);
  if (!std::ranges::is_sorted(source.times)) return end;
  const std::vector<double> steps = SortedSteps(source.times);
  for (std::size_t i = first; i < last; ++i) end.earlier_times.push_back(WrittenTime(source, i));
  end.last_time = WrittenTime(source, last);
  end.longest_step = std::min(steps.back(), end.hole_step);
  if (steps.front() == steps.back()) end.even_step = steps.front();
  return end;
}

}  // namespace

Findings FindingsOf(const Clustering& clustering) {
  const std::vector<Cluster>& clusters = clustering.clusters;
  Findings findings{Matrix(clusters.size(), clusters.at(0).centroid.size()), clustering.threshold};
  for (std::size_t c = 0; c < clusters.size(); ++c) {
    std::ranges::copy(clusters[c].centroid, findings.centroids.row(c).begin());
  }
  return findings;
}

Findings FindingsOf(const Grouping& grouping) {
  Findings findings;
  for (const TailGroup& group : grouping.groups) findings.groups.push_back(group.members);
  if (grouping.common_factor) findings.groups.push_back(grouping.common_factor->members);
  return findings;
}

PortableFit OutlineFit(const Prepared& table, Findings findings) {
  return {.findings = std::move(findings),
          .options = table.options(),
          .names = table.data().table().names,
          .columns = std::vector<ColumnScale>(table.data().columns()),
          .end = EndOf(table),
          .drifts = table.drifts()};
}

void LearnScales(const Standardized& data, const Prepared* table, bool thins, PortableFit& fit,
                 const Control& control) {
  for (const GroupMembers& group : fit.findings.groups) Validate(group, data.columns());
  fit.columns.resize(data.columns());
  // Groups go by the ranks, whatever the margins.
  if (fit.findings.of_groups()) fit.options.margin.margins = Margins::kRanks;
  std::vector<double> magnitudes;
  if (fit.options.margin.margins == Margins::kRanks) {
    magnitudes = LearnRanks(History(data, table, fit), thins, fit, control);
  } else {
    magnitudes.assign(data.norms().begin(), data.norms().end());
    for (std::size_t j = 0; j < data.columns(); ++j) {
      control.ThrowIfCancelled();
      const auto doubled = data.doubled_ranks(j);
      fit.columns[j].present = data.present(j);
      fit.columns[j].lowest = data.value(std::ranges::min_element(doubled) - doubled.begin(), j);
    }
  }
  hwy::Sorter()(magnitudes.data(), magnitudes.size(), hwy::SortAscending());
  fit.magnitudes = LadderOf(magnitudes);
  if (thins) Thin(fit.magnitudes, magnitudes.size(), {});
  ShrinkToFit(fit.magnitudes);
}

PortableFit MakeFit(const Prepared& table, Findings findings, const Control& control) {
  const Standardized& data = table.data();
  RequireCells(data.table());
  PortableFit fit = OutlineFit(table, std::move(findings));
  LearnScales(data, &table, data.rows() * data.columns() > kMostExactCells, fit, control);
  return fit;
}

std::size_t PortableFit::bytes() const {
  const auto bytes_of = [](const Ladder& ladder) {
    return sizeof(ladder) + 8 * ladder.values.capacity() +
           4 * (ladder.bounds.capacity() + ladder.ranks.capacity());
  };
  std::size_t total = bytes_of(magnitudes) + findings.centroids.values().size_bytes();
  for (const ColumnScale& column : columns) {
    total += sizeof(column) + sizeof(double);
    for (const Ladder& ladder : column.parts) total += bytes_of(ladder);
  }
  for (const std::string& name : names) total += sizeof(std::string) + name.size();
  for (const GroupMembers& group : findings.groups) total += 48 + 16 * group.columns.size();
  return total + end.last_rows.size() * sizeof(double) + kDriftBytes * drifts.size();
}

std::size_t FitBytes(std::size_t rows, std::size_t columns, const PrepareOptions& options) {
  // Thinning leaves under 2500 values of a smooth column for each end that is a tail, and those of
  // the rows near the threshold.
  constexpr std::size_t kValuesOfAnEnd = 2500;
  constexpr std::size_t kRowsPerKeptValue = 1000;
  // The ranks of windows rise in coarser steps, so more of them stay.
  constexpr std::size_t kEndsOfWindows = 8;
  const bool has_two = options.margin.tail == Tail::kEither || !options.column_tails.empty();
  const std::size_t ends = (has_two ? 2 : 1) * (options.has_window() ? kEndsOfWindows : 1);
  const std::size_t parts = std::min(rows, Seasons(options).parts());
  const std::size_t values =
      rows * columns > kMostExactCells
          ? std::min(rows, parts * ends * kValuesOfAnEnd + rows / kRowsPerKeptValue)
          : rows;
  return (columns + 1) * (20 * values + 128 * parts + 512);
}

std::size_t FitWorkBytes(std::size_t rows, std::size_t columns, bool of_groups,
                         std::size_t threads) {
  constexpr std::size_t kSorterBytes = std::size_t{1} << 16U;
  return rows * (40 + (of_groups ? 4 * columns : 0)) +
         std::min(threads, columns) * (96 * rows + kSorterBytes);
}

}  // namespace cotail::core
