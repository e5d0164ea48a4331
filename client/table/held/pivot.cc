#include <array>
#include <bit>
#include <cstring>
#include <unordered_set>
#include <utility>

#include "client/table/held/held_table.h"
#include "client/table/held/periods.h"
#include "client/table/held/reshape.h"
#include "client/table/roles/roles.h"
#include "client/table/where.h"

namespace cotail::table {
namespace {

void SelectPivot(Input& input, const ReadOptions& options) {
  input.Run([&](auto&) {
    const Heading& heading = input.table().heading();
    const std::vector<std::size_t> columns = Resolve(options.pivot, heading, "--pivot");
    if (columns.size() < 3)
      Fail("--pivot takes three different columns: the time, the name and the value");
    Selection& selection = input.selection() = {{columns.back()}};
    SetLabels(heading, {columns.begin(), columns.end() - 2}, options, selection);
    selection.AddKey(columns[columns.size() - 2]);
  });
}

// One row of the table that is pivoted.
struct Entry {
  Entry(const Rows& rows, std::size_t i, const char* unit_of_lines)
      : time(rows.labels[i].substr(0, rows.labels[i].rfind(Selection::kKeyMark))),
        name(rows.labels[i].substr(time.size() + 1)),
        unit(unit_of_lines),
        line(rows.lines[i]) {
    if (time.empty() || name.empty()) Fail("{} {}: the time or the name is empty", unit, line);
    std::memcpy(&value, &rows.values[i * sizeof(double)], sizeof(double));
  }

  std::string time;
  std::string name;
  double value = 0;
  const char* unit;
  std::int64_t line;
};

struct Pivoted {
  std::size_t ColumnOf(const std::string& name) {
    const std::size_t j = gathering.ColumnOf(name);
    if (j == heading.columns.size()) heading.columns.push_back({name});
    return j;
  }

  void Add(const Entry& entry) {
    const std::size_t j = ColumnOf(entry.name);
    double& cell = gathering.At(gathering.RowOf(entry.time), j);
    if (cell != Gathering::kNotGiven)
      FailOnSecondValue(entry.unit, entry.line, entry.name, entry.time, advice);
    cell = entry.value;
    ++values;
  }

  void NoteSize(std::vector<Remark>& remarks) const {
    Note(remarks, "Pivoted {} values into {} rows of {} columns.", values, gathering.rows(),
         heading.columns.size());
  }

  std::unique_ptr<Table> Finish() && { return std::move(gathering).Finish(heading, "pivoted row"); }

  Gathering gathering{false};
  Heading heading{.format = "a pivot"};
  std::size_t values = 0;
  std::vector<Advice> advice;  // For a second value.
};

// Whenever the pipe pauses, it passes on every time but the one in progress. A table that does not
// come time by time and oldest first, such as one name after another, is held until it ends.
class LivePivot final : public Table {
 public:
  LivePivot(std::unique_ptr<Input> input, const ReadOptions& options, std::vector<Remark>& remarks)
      : input_(std::move(input)), remarks_(remarks) {
    SelectPivot(*input_, options);
    Pivoted first = ReadToPause();
    std::vector<std::string> unseen;
    for (const std::string& name : ended_ ? std::vector<std::string>() : options.live_names) {
      const std::size_t seen = first.heading.columns.size();
      if (first.ColumnOf(name) == seen) unseen.push_back(name);
    }
    if (!unseen.empty()) Warn(remarks_, "No value has come yet for {}.", QuotedList(unseen));
    if (ended_) first.NoteSize(remarks_);
    held_ = std::move(first).Finish();
    heading_ = held_->heading();
    for (Column& column : heading_.columns) column.empty &= ended_;
  }

  const Heading& heading() const override { return heading_; }
  const char* unit() const override { return "pivoted row"; }

  std::optional<Rows> Next(const Selection& selection) override {
    std::optional<Rows> rows = held_->Next(selection);
    while (!rows && !ended_) {
      held_ = ReadToPause().Finish();
      rows = held_->Next(selection);
    }
    if (!rows) return rows;
    for (std::int64_t& line : rows->lines) line = ++rows_;
    // A value that is later still becomes a row of its own.
    constexpr std::size_t kMostTimesKnown = 1U << 20U;
    if (passed_.size() > kMostTimesKnown) passed_.clear();
    passed_.insert(rows->labels.begin(), rows->labels.end());
    return rows;
  }

 private:
  Pivoted ReadToPause() {
    // A pipe that never pauses gives larger batches than the first, and is not held past the
    // second.
    constexpr std::size_t kMostInPausedBatch = 4096;
    constexpr std::size_t kMostHeldValues = 1U << 22U;
    Pivoted pivoted;
    for (const Column& column : heading_.columns) pivoted.ColumnOf(column.name);
    while (const std::optional<Rows> rows = input_->Next()) {
      input_->Run([&](auto&) {
        for (std::size_t i = 0; i < rows->rows; ++i)
          Take({*rows, i, input_->table().unit()}, pivoted);
      });
      const bool comes_time_by_time =
          held_ != nullptr ||
          (2 * times_begun_ <= entries_ + 1 && !IsBefore(in_progress_[0].time, latest_));
      const bool pauses = rows->rows <= kMostInPausedBatch || pivoted.values > kMostHeldValues;
      if (pivoted.values > 0 && comes_time_by_time && pauses) return pivoted;
    }
    ended_ = true;
    input_->Run([&](auto&) { EndTime(pivoted); });
    return pivoted;
  }

  void Take(Entry entry, Pivoted& pivoted) {
    ++entries_;
    if (passed_.contains(entry.time)) {
      if (!std::has_single_bit(++late_)) return;
      Warn(
          remarks_,
          "Left out the value of {} on {} {}, since the row for {} had been passed on ({} so far). "
          "Sort the input by time, or give it as a file.",
          Quoted(entry.name), entry.unit, entry.line, Quoted(entry.time),
          PlainCount(late_, "late value"));
      return;
    }
    if (in_progress_.empty() || in_progress_[0].time != entry.time) {
      EndTime(pivoted);
      ++times_begun_;
      if (IsBefore(latest_, entry.time)) latest_ = entry.time;
    }
    in_progress_.push_back(std::move(entry));
  }

  // Right for ISO times and for whole numbers.
  static bool IsBefore(const std::string& a, const std::string& b) {
    return a.size() != b.size() ? a.size() < b.size() : a < b;
  }

  void EndTime(Pivoted& pivoted) {
    for (const Entry& entry : std::exchange(in_progress_, {})) pivoted.Add(entry);
  }

  std::unique_ptr<Input> input_;
  std::vector<Remark>& remarks_;
  Heading heading_;
  std::unique_ptr<Table> held_;
  std::vector<Entry> in_progress_;
  std::unordered_set<std::string> passed_;
  std::string latest_;
  std::size_t entries_ = 0;
  std::size_t times_begun_ = 0;
  std::size_t late_ = 0;
  std::int64_t rows_ = 0;
  bool ended_ = false;
};

}  // namespace

std::unique_ptr<Table> Pivot(const NextInput& next, const ReadOptions& options,
                             std::vector<Remark>& remarks) {
  Pivoted pivoted;
  std::optional<Periods> periods;
  if (!options.every.empty()) periods.emplace(options);
  const auto add = [&](const Entry& entry) {
    if (!periods) return pivoted.Add(entry);
    periods->Add(entry.time, std::array{pivoted.ColumnOf(entry.name)}, &entry.value, entry.unit,
                 entry.line);
  };
  while (const std::unique_ptr<Input> input = next()) {
    SelectPivot(*input, options);
    (periods ? periods->advice : pivoted.advice) =
        AdviseWhere(input->table().heading(), input->selection(),
                    periods ? " {} keeps one." : "; {} keeps one series");
    if (periods) periods->NextTable();
    while (const std::optional<Rows> rows = input->Next()) {
      input->Run([&](auto&) {
        for (std::size_t i = 0; i < rows->rows; ++i) add({*rows, i, input->table().unit()});
      });
    }
  }
  if (periods) return periods->Take(pivoted.heading, true, remarks);
  pivoted.NoteSize(remarks);
  return std::move(pivoted).Finish();
}

std::unique_ptr<Table> PivotLive(std::unique_ptr<Input> input, const ReadOptions& options,
                                 std::vector<Remark>& remarks) {
  return std::make_unique<LivePivot>(std::move(input), options, remarks);
}

}  // namespace cotail::table
