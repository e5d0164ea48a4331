#include <fmt/core.h>
#include <tbb/info.h>
#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include <deque>
#include <utility>

#include "client/table/failure.h"
#include "client/table/table.h"
#include "client/table/text/chunks.h"
#include "client/table/text/dialect.h"
#include "client/table/text/layout.h"
#include "client/table/text/row_parser.h"

namespace cotail::table {
namespace {

using OddKind = OddLine::Kind;

// How far one table has been read.
struct TableProgress {
  // The line at which it was looked for, and the first line of the next chunk.
  std::int64_t start = 0;
  std::int64_t line = 0;
  bool over = false;
  // Thrown once the rows above it are taken.
  std::optional<Failure> failure;

  std::size_t blanks = 0;
  std::size_t blanks_between = 0;
  std::size_t headers = 0;
  Tally gap_words;
  Tally suffixes;
  std::int64_t gap_line = -1;
  // The first of the lines of words since the last row.
  std::optional<OddLine> below;
  std::size_t lines_below = 0;
  bool another_table = false;
  // For a join: the text that was taken from there on, and its line if it starts a table.
  std::string below_text;
  std::optional<std::int64_t> next_table;
};

class TextTable final : public Table {
 public:
  TextTable(Text text, std::vector<Remark>& remarks)
      : text_(std::move(text)),
        chunks_(std::move(text_.source)),
        remarks_(remarks),
        arena_(text_.options.threads > 0
                   ? std::min(text_.options.threads, tbb::info::default_concurrency())
                   : tbb::task_arena::automatic) {
    Start(1);
  }

  const Heading& heading() const override { return layout_.heading; }
  const char* unit() const override { return text_.sheet ? "row" : "line"; }

  bool NextTable() override {
    if (!now_.next_table) return false;
    const std::int64_t line = *now_.next_table;
    chunks_.PutBack(now_.below_text);
    now_ = {};
    text_.options.skip_lines = 0;
    Start(line);
    return true;
  }

  std::optional<Rows> Next(const Selection& selection) override {
    while (!now_.over) {
      if (parsed_.empty() && !now_.failure) ParseMore(selection);
      if (parsed_.empty()) {
        End();
        break;
      }
      Rows rows = Accept(std::move(parsed_.front()));
      parsed_.pop_front();
      if (rows.rows > 0) return rows;
    }
    if (now_.failure) throw Failure(*now_.failure);
    return std::nullopt;
  }

 private:
  Sample SampleOfLongest(std::int64_t line) {
    const ReadOptions& options = text_.options;
    const std::size_t told = remarks_.size();
    Sample sample = TakeSample(chunks_, text_, remarks_, line);
    const bool is_open = line == 1 && options.skip_lines == 0 && options.header_rows < 0;
    const std::size_t end =
        is_open && options.rules.longest_table ? FindPreambleEnd(sample, options.join) : 0;
    if (end == 0) return sample;
    remarks_.resize(told);
    line = sample.rows[end].line;
    Note(remarks_, "Read the longest table, and passed over smaller ones in the first {}.",
         PlainCount(line - 1, unit()));
    chunks_.Drop(sample.rows[end].offset);
    return TakeSample(chunks_, text_, remarks_, line);
  }

  void Start(std::int64_t line) {
    layout_ = FindLayout(SampleOfLongest(line), text_.options.header_rows, remarks_);
    layout_.heading.format =
        text_.packing + (text_.sheet
                             ? "an .xlsx workbook"
                             : fmt::format("text separated by {}, with a decimal {}",
                                           DelimiterName(layout_.delimiter),
                                           layout_.style.decimal == ',' ? "comma" : "point"));
    now_.start = line;
    now_.line = layout_.line;
    chunks_.Drop(layout_.offset);
  }

  // Waits for one chunk, and takes a few more if they are at hand. A join takes one, and keeps it,
  // since another table may start in it.
  void ParseMore(const Selection& selection) {
    const RowParser parser(layout_, selection);
    if (text_.options.join) {
      chunk_ = chunks_.Take(layout_.delimiter, true);
      if (now_.below) now_.below_text += chunk_;
      if (!chunk_.empty()) parsed_.push_back(parser.Parse(chunk_));
      return;
    }
    arena_.execute([&] {
      const int threads = tbb::this_task_arena::max_concurrency();
      int taken = 0;
      const auto take = [&](tbb::flow_control& flow) {
        std::string chunk;
        try {
          if (taken < std::min(4 * threads, 32))
            chunk = chunks_.Take(layout_.delimiter, taken++ == 0);
        } catch (const Failure& failure) {
          now_.failure = failure;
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
      odd.line += now_.line;
      // Words in every column, directly below the data, are a bad row and not a footer.
      const bool adjoins = !now_.below && now_.gap_line + 1 != odd.line;
      if (odd.kind == OddKind::kBroken || (odd.kind == OddKind::kNames && odd.full && adjoins)) {
        if (TableContinues()) Stop(odd);
        break;
      }
      CountOddLine(std::move(odd));
    }
    if (!now_.over && rows.rows > kept && TableContinues()) kept = rows.rows;
    rows.KeepFirst(kept);
    for (std::int64_t& line : rows.lines) line += now_.line;
    now_.line += chunk.lines;
    now_.gap_words.Add(chunk.gap_words.first, chunk.gap_words.count);
    now_.suffixes.Add(chunk.suffixes.first, chunk.suffixes.count);
    return std::move(rows);
  }

  void CountOddLine(OddLine odd) {
    if (odd.kind == OddKind::kBlank || (odd.kind == OddKind::kHeader && !now_.below)) {
      ++(odd.kind == OddKind::kHeader ? now_.headers : now_.blanks);
      if (!now_.below && odd.kind == OddKind::kBlank) now_.gap_line = odd.line;
      return;
    }
    // Names alone, with no gap or title above them, may as well be a row of words.
    if (odd.kind == OddKind::kHeader ||
        (odd.kind == OddKind::kNames && (now_.below || now_.gap_line + 1 == odd.line)))
      now_.another_table = true;
    ++now_.lines_below;
    if (now_.below) return;
    if (text_.options.join) now_.below_text = chunk_.substr(odd.offset);
    now_.below = std::move(odd);
  }

  // Data comes after the odd lines so far. Returns whether it is this table's.
  bool TableContinues() {
    if (!now_.below) {
      now_.blanks_between += std::exchange(now_.blanks, 0);
      return true;
    }
    // A table that began in the same place would be this one again.
    if (!now_.another_table || now_.below->line == now_.start) {
      Stop(*now_.below);
      return false;
    }
    if (text_.options.join) {
      now_.next_table = now_.below->line;
    } else {
      WarnAdvising(remarks_,
                   {{" {} reads the next.", "--skip-lines", std::to_string(now_.below->line - 1)},
                    {" {} sets them all side by side.", "--join"}},
                   "Another table starts at {} {} ({}). Only the first was read.", unit(),
                   now_.below->line, Quoted(now_.below->summary));
    }
    now_.below.reset();
    End();
    return false;
  }

  void Stop(const OddLine& odd) {
    now_.failure = Failure{
        absl::InvalidArgumentError(fmt::format("{} {}{}", unit(), odd.line, odd.fault.text)),
        odd.fault.advice};
    now_.over = true;
  }

  void End() {
    now_.over = true;
    if (now_.another_table && !now_.below)
      now_.failure.reset();  // It was in text that is not this table's.
    const auto note = [&](std::size_t count, std::string_view what, std::string_view where) {
      if (count > 0) Note(remarks_, "Skipped {} {}.", PlainCount(count, what), where);
    };
    note(now_.blanks_between, "blank or comment line", "among the rows");
    note(now_.headers, "repeated header row", "among the rows");
    note(chunks_.padding(), "null byte", "after the last line");
    if (now_.gap_words.count > 0)
      Note(remarks_, "Read {} such as {} as missing.", PlainCount(now_.gap_words.count, "cell"),
           Quoted(now_.gap_words.first));
    if (now_.suffixes.count > 0)
      Note(remarks_, "Read {} such as {} as a number with a flag, or a count in short.",
           PlainCount(now_.suffixes.count, "cell"), Quoted(now_.suffixes.first));
    if (now_.below)
      note(now_.lines_below, "line",
           fmt::format("of footer or totals, from {} {} ({})", unit(), now_.below->line,
                       Quoted(now_.below->summary)));
  }

  Text text_;
  Chunks chunks_;
  Layout layout_;
  std::vector<Remark>& remarks_;
  tbb::task_arena arena_;
  std::deque<ParsedChunk> parsed_;
  std::string chunk_;
  TableProgress now_;
};

}  // namespace

std::unique_ptr<Table> OpenTextTable(Text text, std::vector<Remark>& remarks) {
  return std::make_unique<TextTable>(std::move(text), remarks);
}

}  // namespace cotail::table
