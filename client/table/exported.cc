#include "client/table/exported.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

#include "client/table/failure.h"
#include "client/table/limits.h"
#include "client/table/table.h"

namespace cotail::table {
namespace {

// The first column holds the labels, or else the rows' numbers, which are not read back.
constexpr std::string_view kLabelHeading = "cotail_label";
constexpr std::string_view kRowHeading = "cotail_row";

// Apostrophes, and then what a spreadsheet would run.
bool LooksGuarded(std::string_view text) {
  return text.starts_with('\'') &&
         StartsFormula(text.substr(std::min(text.find_first_not_of('\''), text.size())));
}

constexpr std::size_t kExportedBatchBytes = std::size_t{1} << 20U;

// Unlike other text, no cell is trimmed and no line is skipped.
class ExportedTable final : public Table {
 public:
  explicit ExportedTable(SourcePointer source) : source_(std::move(source)) {
    ReadRecord();
    labelled_ = cells_[0] == kLabelHeading;
    heading_ = {.named = true,
                .line = 1,
                .format = "an export of Cotail's",
                .all_variables = true,
                .is_exact = true};
    for (std::size_t j = 1; j < cells_.size(); ++j) heading_.columns.push_back({TextAt(j)});
  }

  const Heading& heading() const override { return heading_; }

  std::optional<Rows> Next(const Selection& selection) override {
    if (!selection.labels.empty()) Fail("it is an export, whose rows have their labels already");
    if (!fault_.ok()) throw Failure{fault_};
    Rows rows;
    try {
      while (rows.values.size() < kExportedBatchBytes && (rows.rows == 0 || !MustWait()) &&
             ReadRecord()) {
        AddRow(selection, rows);
      }
    } catch (const Failure& failure) {
      if (rows.rows == 0) throw;
      fault_ = failure.status;
    }
    return rows.rows > 0 ? std::optional(std::move(rows)) : std::nullopt;
  }

 private:
  bool MustWait() { return at_ == text_.size() && !source_->IsReady(0); }

  // Unset at the end.
  std::optional<char> Take() {
    if (at_ == text_.size()) {
      text_.resize(kExportedBatchBytes);
      text_.resize(source_->Read(text_.data(), text_.size()));
      at_ = 0;
    }
    return text_.empty() ? std::nullopt : std::optional(text_[at_++]);
  }

  // False at the end. Blank lines are passed over.
  bool ReadRecord() {
    cells_.assign(1, "");
    line_ = next_line_;
    bool quoted = false;
    std::size_t bytes = 0;
    char last = ',';
    while (const std::optional<char> next = Take()) {
      const char before = std::exchange(last, *next);
      if (++bytes > kMostLineBytes || cells_.size() > kMostColumns)
        Fail("line {} is too long", line_);
      if (*next == '\n') ++next_line_;
      if (*next == '"') {
        if (!quoted && before == '"') cells_.back() += '"';
        quoted = !quoted;
      } else if (quoted || (*next != ',' && *next != '\n' && *next != '\r')) {
        cells_.back() += *next;
      } else if (*next == ',') {
        cells_.emplace_back();
      } else if (*next == '\n') {
        if (!IsBlank()) return true;
        line_ = next_line_;
      }
    }
    if (quoted) Fail("line {}: a quote is opened and never closed", line_);
    return !IsBlank();
  }

  bool IsBlank() const { return cells_.size() == 1 && cells_[0].empty(); }

  std::string TextAt(std::size_t j) const {
    if (!IsUtf8(cells_[j])) Fail("line {} is not UTF-8, as an export is", line_);
    return cells_[j].substr(LooksGuarded(cells_[j]) ? 1 : 0);
  }

  void AddRow(const Selection& selection, Rows& rows) {
    if (cells_.size() != heading_.columns.size() + 1) {
      Fail("line {} has {}, and the header has {}", line_, PlainCount(cells_.size(), "cell"),
           heading_.columns.size() + 1);
    }
    values_.assign(selection.variables.size(), NAN);
    for (std::size_t n = 0; n < values_.size(); ++n) {
      const std::string& cell = cells_[selection.variables[n] + 1];
      if (cell.empty()) continue;
      const auto [end, error] = std::from_chars(cell.data(), cell.data() + cell.size(), values_[n]);
      if (error != std::errc() || end != cell.data() + cell.size() || std::isinf(values_[n])) {
        Fail(
            "line {}, column {}: {} is not a number as an export has them. To read an edited "
            "export as any other table, rename its first column",
            line_, Quoted(heading_.columns[selection.variables[n]].name), Quoted(cell));
      }
    }
    if (labelled_) rows.labels.push_back(TextAt(0));
    rows.values.append(reinterpret_cast<const char*>(values_.data()),
                       sizeof(double) * values_.size());
    rows.lines.push_back(line_);
    ++rows.rows;
  }

  SourcePointer source_;
  std::string text_;
  std::size_t at_ = 0;
  std::int64_t line_ = 1;
  std::int64_t next_line_ = 1;
  std::vector<std::string> cells_;
  std::vector<double> values_;
  // Told after the rows above it.
  absl::Status fault_;
  Heading heading_;
  bool labelled_ = false;
};

}  // namespace

ExportWriter::ExportWriter(const std::vector<std::string>& columns, bool labelled)
    : labelled_(labelled) {
  csv_.Text(labelled ? kLabelHeading : kRowHeading);
  for (const std::string& name : columns) AddText(name);
  csv_.EndRow();
}

void ExportWriter::Add(std::int64_t row, std::string_view label, std::span<const double> cells) {
  if (labelled_) {
    AddText(label);
  } else {
    csv_.Integer(row);
  }
  for (const double cell : cells) csv_.Number(cell);
  csv_.EndRow();
}

// CsvWriter puts an apostrophe before a formula. Text that looks as if it had done so gets one
// more, so that taking one off is always right.
void ExportWriter::AddText(std::string_view text) {
  csv_.Text(LooksGuarded(text) ? "'" + std::string(text) : std::string(text));
}

std::unique_ptr<Table> OpenExported(SourcePointer& source) {
  std::string start;
  source->ReadUpTo(start, kLabelHeading.size() + 1);
  const bool marked = start.starts_with(std::string(kLabelHeading) + ',') ||
                      start.starts_with(std::string(kRowHeading) + ',');
  source = Prepend(std::move(start), std::move(source));
  return marked ? std::make_unique<ExportedTable>(std::move(source)) : nullptr;
}

}  // namespace cotail::table
