#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "core/message.h"
#include "core/prepare/changes.h"
#include "core/prepare/seasons.h"
#include "core/times.h"
#include "cotail/core/prepare.h"

namespace cotail::core {

class RowPreparer::Reference {
 public:
  Reference(const Prepared& fit, const Control& control)
      : options_(fit.options()),
        calendar_(fit.source().clock.calendar),
        columns_(fit.data().columns()),
        rewriter_({.width = columns_, .names = fit.data().table().names}, options_),
        end_row_(fit.source().place(fit.source().row_count() - 1) + 1) {
    const TableView& source = fit.source();
    const auto last = std::ranges::find_if(source.blocks.rbegin(), source.blocks.rend(),
                                           [](const auto& block) { return !block.empty(); });
    for (std::size_t j = 0; j < columns_; ++j) {
      last_row_.push_back(last->last(source.width)[source.position(j)]);
    }
    if (options_.rewrites_cells() && HasTimes(source)) MeasureSteps(source);
    if (!options_.has_season()) return;
    const Matrix cells = RewriteRows(source, options_, control);
    for (const auto& rows : DivideRows(cells, source, options_)) {
      control.ThrowIfCancelled();
      scales_.emplace_back(cells, rows);
    }
  }

  Calendar calendar() const { return calendar_; }

  std::size_t bytes() const {
    std::size_t total = 64 * columns_;
    for (const PartScale& scale : scales_) total += scale.bytes();
    return total;
  }

  PreparedRows Prepare(const NewRows& rows, const Control& control) const {
    const std::size_t count = CountRows(rows);
    if (!options_.rewrites_cells()) return {{rows.cells.begin(), rows.cells.end()}};
    const auto time = [&](std::size_t i) { return rows.times.empty() ? kNoTime : rows.times[i]; };
    const double* before = nullptr;
    if (!rows.previous.empty()) {
      before = rows.previous.data();
      rewriter_.Inspect(before, rows.first_row);
    } else if (rows.rows_before == 0 && count > 0 && Follows(time(0))) {
      before = last_row_.data();
    }
    const bool skips = options_.changes != Changes::kNone && before == nullptr && count > 0;
    PreparedRows prepared{.skipped = skips ? 1U : 0U};
    prepared.cells.resize((count - prepared.skipped) * columns_);
    for (std::size_t i = 0; i < count; before = &rows.cells[i++ * columns_]) {
      if (i % 256 == 0) control.ThrowIfCancelled();
      const double* row = &rows.cells[i * columns_];
      rewriter_.Inspect(row, rows.first_row + i);
      if (i < prepared.skipped) continue;
      const std::span values(&prepared.cells[(i - prepared.skipped) * columns_], columns_);
      rewriter_.Rewrite(row, before, values);
      if (!options_.has_season()) continue;
      const PartScale& scale = ScaleFor(rows.first_row + i, rows.rows_before + i, time(i));
      for (std::size_t j = 0; j < columns_; ++j) values[j] = scale.Quantile(j, values[j]);
    }
    return prepared;
  }

 private:
  static constexpr double kNoTime = std::numeric_limits<double>::quiet_NaN();

  void MeasureSteps(const TableView& source) {
    const std::span<const double> times = source.times;
    const std::vector<double> steps = SortedSteps(times);
    if (steps.empty() || !std::ranges::is_sorted(times)) return;
    last_time_ = WrittenTime(source, times.size() - 1);
    longest_step_ = std::min(steps.back(), kMostUsualSteps * steps[steps.size() / 2]);
    if (steps.front() > 0 && steps.front() == steps.back()) even_step_ = steps.front();
  }

  bool Follows(double time) const {
    return time > last_time_ && time - last_time_ <= longest_step_;
  }

  std::size_t CountRows(const NewRows& rows) const {
    const std::size_t count = rows.cells.size() / columns_;
    const auto require = [](bool holds, const char* what, std::size_t value, const char* rule) {
      RequireOption(holds, what, static_cast<double>(value), rule);
    };
    require(rows.cells.size() % columns_ == 0, "the number of cells", rows.cells.size(),
            "a multiple of the fit's columns");
    require(rows.times.empty() || rows.times.size() == count, "the number of times",
            rows.times.size(), "0 or the number of rows");
    require(rows.previous.empty() || rows.previous.size() == columns_,
            "the length of the previous row", rows.previous.size(), "0 or the number of columns");
    return count;
  }

  const PartScale& ScaleFor(std::size_t row, std::size_t rows_before, double time) const {
    const Cycle cycle{options_.season, options_.season_rows};
    const bool has_time = std::isfinite(time);
    if (cycle.season != Season::kNone && !has_time) throw NoTimeError(row, cycle.Option());
    std::size_t number = end_row_ + rows_before;
    if (cycle.rows > 0 && even_step_ && has_time) {
      const auto length = static_cast<double>(cycle.rows);
      const double steps = std::fmod(std::round((time - last_time_) / *even_step_), length);
      number = end_row_ - 1 + static_cast<std::size_t>(steps + length);
    }
    const std::size_t part = cycle.Locate(number, InGregorian(time, calendar_)).part;
    if (!scales_[part].empty()) return scales_[part];
    throw RowError(row,
                   "the fit ranks by " + cycle.Option() + ", and has no row of " +
                       cycle.PartName(part) + " to compare this one with",
                   "SHORT_SEASON");
  }

  PrepareOptions options_;
  Calendar calendar_;
  std::size_t columns_;
  RowRewriter rewriter_;
  std::vector<PartScale> scales_;
  // Where the fit's rows end. The times count only if they rise.
  std::size_t end_row_;
  std::vector<double> last_row_;
  double last_time_ = kNoTime;
  double longest_step_ = 0;
  std::optional<double> even_step_;
};

RowPreparer::RowPreparer(const Prepared& fit, const Control& control)
    : reference_(std::make_shared<Reference>(fit, control)) {}

std::size_t RowPreparer::PeakBytes(std::size_t rows, std::size_t columns,
                                   const PrepareOptions& options) {
  const std::size_t parts = std::min(rows, Cycle{options.season, options.season_rows}.parts());
  return 256 * columns + (options.rewrites_cells() ? 32 * rows : 0) +
         (options.has_season() ? 16 * rows * columns + parts * (8 * columns + 256) : 0);
}

Calendar RowPreparer::calendar() const { return reference_->calendar(); }

std::size_t RowPreparer::bytes() const { return reference_->bytes(); }

PreparedRows RowPreparer::Prepare(const NewRows& rows, const Control& control) const {
  return reference_->Prepare(rows, control);
}

}  // namespace cotail::core
