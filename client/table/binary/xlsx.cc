#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "absl/time/civil_time.h"
#include "client/table/binary/workbook.h"
#include "client/table/failure.h"
#include "client/table/limits.h"
#include "client/table/table.h"
#include "client/table/text/number.h"

namespace cotail::table {
namespace {

// To the nearest `grain` of milliseconds. `dated` says that days below 1 are no bare times of day.
std::string DateText(double days, bool from_1904, bool dated, int grain) {
  constexpr std::int64_t kDayMilliseconds = 86'400'000;
  const std::int64_t time = grain * std::llround(days * (86'400'000.0 / grain));
  const std::int64_t fraction = (time % 1000 + 1000) % 1000;
  // The 1900 system counts a 29 February that never was.
  const absl::CivilSecond origin =
      from_1904 ? absl::CivilSecond(1904)
                : absl::CivilSecond(1899, 12, days >= 0 && days < 60 ? 31 : 30);
  std::string text = absl::FormatCivilTime(origin + (time - fraction) / 1000);
  if (fraction > 0) text += fmt::format(".{:03}", fraction);
  if (days < 1 && !dated) return text.substr(11);
  return time % kDayMilliseconds == 0 ? text.substr(0, 10) : text.replace(10, 1, " ");
}

const Workbook::Sheet& ChooseSheet(const Workbook& workbook, const std::string& wanted,
                                   std::vector<Remark>& remarks) {
  const auto& sheets = workbook.sheets;
  std::vector<std::string> names(sheets.size());
  std::ranges::transform(sheets, names.begin(), &Workbook::Sheet::name);
  if (wanted.empty()) {
    const auto visible = std::ranges::find(sheets, false, &Workbook::Sheet::hidden);
    const Workbook::Sheet& sheet = visible == sheets.end() ? sheets[0] : *visible;
    if (sheets.size() > 1)
      Note(remarks, "Read sheet {} of {}; --sheet picks another.", Quoted(sheet.name),
           QuotedList(names));
    return sheet;
  }
  const auto named = std::ranges::find(names, wanted);
  const std::size_t position =
      named != names.end() ? named - names.begin() + 1 : ReadIndex(wanted).value_or(0);
  if (position < 1 || position > sheets.size())
    Fail("it has no sheet {}, only {}", Quoted(wanted), QuotedList(names));
  return sheets[position - 1];
}

class SheetSource final : public Source {
 public:
  SheetSource(std::string bytes, const ReadOptions& options, std::vector<Remark>& remarks)
      : package_(std::move(bytes)),
        workbook_(ReadWorkbook(package_, options.rules)),
        decimal_(options.decimal == DecimalMark::kComma ? ',' : '.'),
        rules_(options.rules),
        part_(ChooseSheet(workbook_, options.sheet, remarks).part),
        merged_(rules_.merged_cells ? MergedCells(package_, part_) : MergedCells()),
        reader_(package_, part_, kMostUnpackedBytes,
                {[this](const XmlElement& element) { Open(element); },
                 [this](std::string_view name, const std::string& text) { Close(name, text); }}) {}

  std::size_t Read(char* into, std::size_t size) override {
    while (taken_ == output_.size() && more_) {
      output_.clear();
      taken_ = 0;
      more_ = reader_.ReadMore();
    }
    const std::size_t count = output_.copy(into, size, taken_);
    taken_ += count;
    return count;
  }

 private:
  [[noreturn]] void Damaged(std::string_view why) const { Fail("row {}: {}", row_ + 1, why); }

  void Open(const XmlElement& element) {
    if (element.name == "row") {
      const std::size_t row = ReadIndex(element["r"]).value_or(row_ + 1);
      if (row <= row_ || row > kSheetRows) Damaged("the sheet's rows are out of order");
      output_.append(row - 1 - row_, '\n');
      row_ = row - 1;
      column_ = row_bytes_ = 0;
      cells_.clear();
    } else if (element.name == "c") {
      std::size_t column = ColumnOfReference(element["r"]);
      if (column == 0) column = column_ + 1;
      if (column <= column_ || column > kSheetColumns)
        Damaged("the sheet's cells are out of order");
      column_ = column;
      type_ = element["t"];
      style_ = ReadIndex(element["s"]).value_or(0);
      value_.clear();
      formula_ = false;
    }
    phonetic_ |= element.name == "rPh";
    formula_ |= element.name == "f";
  }

  void Close(std::string_view name, const std::string& text) {
    phonetic_ &= name != "rPh";
    if (name == "v" || (name == "t" && !phonetic_)) value_ += text;
    if (value_.size() > kMostCellBytes) Damaged("a cell is above the limit of 64 KiB");
    if (name == "row") WriteRow();
    if (name != "c" || column_ == 0) return;
    // A program that cannot work formulas out saves nothing for them, or 0.
    computed_ |= formula_ && !value_.empty() && value_ != "0";
    if (formula_ && (value_.empty() ? type_ != "str" : workbook_.uncomputed && !computed_))
      Damaged("a formula has no saved value; open the workbook in a spreadsheet and save it");
    if (value_.empty()) return;
    cells_.resize(column_);
    cells_.back() = CellText();
    value_.clear();
    row_bytes_ += cells_.back().size();
    if (row_bytes_ > kMostLineBytes) Damaged("the row is above the limit of 16 MiB");
  }

  void WriteRow() {
    merged_.Fill(row_ + 1, cells_);
    for (std::size_t j = 0; j < cells_.size(); ++j) {
      output_.append(j == 0 ? 0 : 1, '\t').append(cells_[j]);
      if (output_.size() > 4 * kMostLineBytes) Damaged("the row is above the limit of 16 MiB");
    }
    output_ += '\n';
    cells_.clear();
    ++row_;
  }

  std::string CellText() {
    if (type_.empty() || type_ == "n") {
      const auto shown =
          style_ < workbook_.styles.size() ? workbook_.styles[style_] : Workbook::Shown::kNumber;
      const double days = shown == Workbook::Shown::kNumber ? 0 : ReadCell(value_, {}).value;
      // From the year 1000 to 9839.
      if (shown == Workbook::Shown::kDate && days >= (rules_.exact_dates ? -3.28e5 : 0) &&
          days < 2.9e6) {
        if (days < 0) early_columns_.insert(column_);
        return DateText(days, workbook_.from_1904, early_columns_.contains(column_),
                        rules_.exact_dates ? 1 : 1000);
      }
      if (shown == Workbook::Shown::kDuration && std::isfinite(days))
        value_ = fmt::format("{}", std::round(days * 86'400'000) / 1000);
      std::ranges::replace(value_, '.', decimal_);
      if (value_.find_first_not_of("0123456789.,eE+-") == std::string::npos) return value_;
    } else if (type_ == "s") {
      const std::size_t index = ReadIndex(value_).value_or(workbook_.strings.size());
      if (index >= workbook_.strings.size()) Damaged("a cell refers to a string that is not there");
      value_ = workbook_.strings[index].substr(0, kMostCellBytes + 1);
    } else if (type_ == "b") {
      return value_ == "0" ? "FALSE" : "TRUE";
    }
    if (rules_.cell_escapes) value_ = DecodeEscapes(value_);
    std::string quoted = "\"";
    for (const char c : value_) quoted.append(c == '"' ? 2 : 1, c == '\n' || c == '\r' ? ' ' : c);
    return quoted + '"';
  }

  const Package package_;
  const Workbook workbook_;
  const char decimal_;
  const Rules rules_;
  const std::string part_;
  MergedCells merged_;
  PartReader reader_;
  std::string output_;
  std::size_t taken_ = 0;
  bool more_ = true;

  std::size_t row_ = 0;     // The rows finished.
  std::size_t column_ = 0;  // From 1.
  std::vector<std::string> cells_;
  std::size_t row_bytes_ = 0;
  std::set<std::size_t> early_columns_;  // Those with dates before 1900.
  bool computed_ = false;                // Whether a formula so far had a value other than 0.
  std::string type_;
  std::size_t style_ = 0;
  std::string value_;
  bool formula_ = false;
  bool phonetic_ = false;
};

}  // namespace

SourcePointer OpenSheet(SourcePointer workbook, const ReadOptions& options,
                        std::vector<Remark>& remarks) {
  std::string bytes;
  workbook->ReadAll(bytes);
  return std::make_unique<SheetSource>(std::move(bytes), options, remarks);
}

}  // namespace cotail::table
