#include <fmt/core.h>
#include <tbb/info.h>
#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include <deque>
#include <utility>

#include "client/table/failure.h"
#include "client/table/table.h"
#include "client/table/text/chunks.h"
#include "client/table/text/layout.h"
#include "client/table/text/row_parser.h"

namespace cotail::table {
namespace {

using OddKind = OddLine::Kind;

class TextTable final : public Table {
 public:
  TextTable(Text text, std::vector<Remark>& remarks)
      : chunks_(std::move(text.source)),
        layout_(FindLayout(TakeSample(chunks_, text, remarks), text.options.header_rows, remarks)),
        remarks_(remarks),
        arena_(text.options.threads > 0
                   ? std::min(text.options.threads, tbb::info::default_concurrency())
                   : tbb::task_arena::automatic),
        line_(layout_.line) {
    chunks_.Drop(layout_.offset);
  }

  const Heading& heading() const override { return layout_.heading; }
  const char* unit() const override { return layout_.sheet ? "row" : "line"; }

  std::optional<Rows> Next(const Selection& selection) override {
    while (!over_) {
      if (parsed_.empty() && !failure_) ParseMore(selection);
      if (parsed_.empty()) {
        End();
        break;
      }
      Rows rows = Accept(std::move(parsed_.front()));
      parsed_.pop_front();
      if (rows.rows > 0) return rows;
    }
    if (failure_) throw Failure(*failure_);
    return std::nullopt;
  }

 private:
  // Waits for one chunk, and takes a few more if they are at hand.
  void ParseMore(const Selection& selection) {
    const RowParser parser(layout_, selection);
    arena_.execute([&] {
      const int threads = tbb::this_task_arena::max_concurrency();
      int taken = 0;
      const auto take = [&](tbb::flow_control& flow) {
        std::string chunk;
        try {
          if (taken < std::min(4 * threads, 32))
            chunk = chunks_.Take(layout_.delimiter, taken++ == 0);
        } catch (const Failure& failure) {
          failure_ = failure;
        }
        if (chunk.empty()) flow.stop();
        return chunk;
      };
      tbb::parallel_pipeline(
          threads + 1,
          tbb::make_filter<void, std::string>(tbb::filter_mode::serial_in_order, take) &
              tbb::make_filter<std::string, ParsedChunk>(
                  tbb::filter_mode::parallel,
                  [&](const std::string& chunk) { return parser.Parse(chunk); }) &
              tbb::make_filter<ParsedChunk, void>(
                  tbb::filter_mode::serial_in_order,
                  [&](ParsedChunk parsed) { parsed_.push_back(std::move(parsed)); }));
    });
  }

  // The rows of a chunk that belong to the table.
  Rows Accept(ParsedChunk chunk) {
    Rows& rows = chunk.rows;
    std::size_t kept = 0;
    for (OddLine& odd : chunk.odd) {
      if (odd.rows_before > kept && !TableContinues()) break;
      kept = odd.rows_before;
      odd.line += line_;
      // Words in every column, directly below the data, are a bad row and not a footer.
      const bool adjoins = !below_ && gap_line_ + 1 != odd.line;
      if (odd.kind == OddKind::kBroken || (odd.kind == OddKind::kNames && odd.full && adjoins)) {
        if (TableContinues()) Stop(odd);
        break;
      }
      CountOddLine(std::move(odd));
    }
    if (!over_ && rows.rows > kept && TableContinues()) kept = rows.rows;
    rows.KeepFirst(kept);
    for (std::int64_t& line : rows.lines) line += line_;
    line_ += chunk.lines;
    return std::move(rows);
  }

  void CountOddLine(OddLine odd) {
    if (odd.kind == OddKind::kBlank || (odd.kind == OddKind::kHeader && !below_)) {
      ++(odd.kind == OddKind::kHeader ? headers_ : blanks_);
      if (!below_ && odd.kind == OddKind::kBlank) gap_line_ = odd.line;
      return;
    }
    // Names alone, with no gap or title above them, may as well be a row of words.
    if (odd.kind == OddKind::kHeader ||
        (odd.kind == OddKind::kNames && (below_ || gap_line_ + 1 == odd.line)))
      another_table_ = true;
    ++lines_below_;
    if (!below_) below_ = std::move(odd);
  }

  // Data comes after the odd lines so far. Returns whether it is this table's.
  bool TableContinues() {
    if (!below_) {
      blanks_between_ += std::exchange(blanks_, 0);
      return true;
    }
    if (another_table_) {
      Warn(remarks_,
           "Another table starts at {} {} ({}). Only the first was read; "
           "--skip-lines {} reads the next.",
           unit(), below_->line, Quoted(below_->summary), below_->line - 1);
      below_.reset();
      End();
    } else {
      Stop(*below_);
    }
    return false;
  }

  void Stop(const OddLine& odd) {
    failure_ =
        Failure{absl::InvalidArgumentError(fmt::format("{} {}{}", unit(), odd.line, odd.fault))};
    over_ = true;
  }

  void End() {
    over_ = true;
    if (another_table_ && !below_) failure_.reset();  // It was in text that is not this table's.
    const auto note = [&](std::size_t count, std::string_view what, std::string_view where) {
      if (count > 0) Note(remarks_, "Skipped {} {}.", Counted(count, what), where);
    };
    note(blanks_between_, "blank or comment line", "among the rows");
    note(headers_, "repeated header row", "among the rows");
    if (below_)
      note(lines_below_, "line",
           fmt::format("of footer or totals, from {} {} ({})", unit(), below_->line,
                       Quoted(below_->summary)));
  }

  Chunks chunks_;
  const Layout layout_;
  std::vector<Remark>& remarks_;
  tbb::task_arena arena_;
  std::deque<ParsedChunk> parsed_;
  // The first line of the next chunk.
  std::int64_t line_;
  bool over_ = false;
  // Thrown once the rows above it are taken.
  std::optional<Failure> failure_;

  std::size_t blanks_ = 0;
  std::size_t blanks_between_ = 0;
  std::size_t headers_ = 0;
  std::int64_t gap_line_ = -1;
  // The first of the lines of words since the last row.
  std::optional<OddLine> below_;
  std::size_t lines_below_ = 0;
  bool another_table_ = false;
};

}  // namespace

std::unique_ptr<Table> OpenTextTable(Text text, std::vector<Remark>& remarks) {
  return std::make_unique<TextTable>(std::move(text), remarks);
}

}  // namespace cotail::table
