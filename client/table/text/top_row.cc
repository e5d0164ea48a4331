#include "client/table/text/top_row.h"

#include <cmath>
#include <set>

#include "client/table/failure.h"
#include "client/table/roles/evidence.h"

namespace cotail::table {

TopRow::TopRow(const SampleRow& row, const std::vector<Cell::Kind>& kinds, bool padded)
    : row_(row), width_(kinds.size()), fits_(row.Fits(width_, padded)) {
  std::set<double> ids;
  for (std::size_t j = 0; j < width_; ++j) {
    const Cell cell = j < row.cells.size() ? row.cells[j] : Cell{Cell::kMissing, 0};
    const std::string_view text = j < row.cells.size() ? row.record.cells[j] : std::string_view();
    has_date_ |= kinds[j] == Cell::kDate && cell.kind == Cell::kDate;
    has_heading_ |= kinds[j] == Cell::kDate ? cell.kind != Cell::kDate
                                            : (j == 0 || !text.empty()) && IsLabelHeading(text);
    if (kinds[j] != Cell::kNumber) continue;
    ++number_columns_;
    numbers_ += cell.kind == Cell::kNumber || cell.kind == Cell::kInfinite ? 1 : 0;
    words_ += cell.kind == Cell::kText || cell.kind == Cell::kDate ? 1 : 0;
    if (cell.kind == Cell::kNumber && text.find_first_not_of("0123456789") == std::string::npos)
      ids.insert(cell.value);
  }
  like_ids_ = numbers_ >= 2 && ids.size() == numbers_;
  captioned_ = kinds[0] == Cell::kDate && !row.cells.empty() && row.cells[0].kind == Cell::kText &&
               row.record.cells[0].find_first_of("0123456789") == std::string::npos;
}

bool TopRow::IsFiller() const {
  const std::string line = row_.record.Summary();
  const bool rule =
      line.find_first_not_of("-=_+:|` ") == std::string::npos &&
      (line.find("---") != std::string::npos || line.find("===") != std::string::npos);
  return row_.IsBlank() || row_.record.comment || rule;
}

bool TopRow::IsYears() const {
  std::vector<double> years;
  for (const Cell& cell : row_.cells) {
    if (cell.kind == Cell::kNumber) years.push_back(cell.value);
  }
  const auto is_year = [](double x) { return x >= kFirstLikelyYear && x <= kLastLikelyYear; };
  if (!like_ids_ || !std::ranges::all_of(years, is_year) || !AreOrdered(years, 1)) return false;
  // Most follow each other, or come every five or ten years.
  std::size_t even = 0;
  for (std::size_t n = 1; n < years.size(); ++n) {
    const double step = std::abs(years[n] - years[n - 1]);
    even += step == 1 || (std::fmod(years[n], 5) == 0 && step <= 10) ? 1 : 0;
  }
  return 2 * even >= years.size() && (years.size() > 2 || row_.Count(Cell::kText) > 0);
}

bool TopRow::IsTimeAndNames() const {
  const std::set names(row_.record.cells.begin(), row_.record.cells.end());
  return fits_ && has_date_ && words_ >= 2 && words_ == number_columns_ &&
         names.size() == row_.cells.size();
}

bool TopRow::IsNamesAndScale() const {
  const auto scale = std::ranges::find(row_.cells, Cell::kNumber, &Cell::kind);
  const auto breaks = [](const Cell& a, const Cell& b) { return !(a.value < b.value); };
  return fits_ && words_ > 0 && numbers_ >= 2 && words_ + numbers_ >= 4 &&
         std::adjacent_find(scale, row_.cells.end(), breaks) == row_.cells.end();
}

bool TopRow::IsUnitless() const {
  return std::ranges::all_of(row_.record.cells, [](const std::string& cell) {
    return cell == "-" || IsLabelHeading(cell);
  });
}

bool IdsNameColumns(const Sample& sample, std::size_t at, const std::vector<Cell::Kind>& kinds) {
  const SampleRow& row = sample.rows[at];
  bool all_apart = true;   // Each lies outside its column's range.
  bool all_unlike = true;  // Each column holds mostly fractions.
  bool counting = true;
  for (std::size_t j = 0; j < std::min(kinds.size(), row.cells.size()); ++j) {
    if (kinds[j] != Cell::kNumber) continue;
    std::vector<double> below;
    for (std::size_t i = at + 1; i < sample.rows.size(); ++i) {
      const auto& cells = sample.rows[i].cells;
      if (j < cells.size() && cells[j].kind == Cell::kNumber) below.push_back(cells[j].value);
    }
    if (below.size() < 8) return false;
    const auto [least, most] = std::ranges::minmax(below);
    all_apart &=
        row.cells[j].value < least - (most - least) || row.cells[j].value > most + (most - least);
    all_unlike &= 4 * std::ranges::count_if(below, IsWhole) < std::ssize(below);
    counting &= j == 0 || row.cells[j].value == row.cells[j - 1].value + 1;
  }
  counting &= row.cells[0].value <= 1;
  if (all_unlike && (all_apart || counting || row.cells.size() >= 4)) return true;
  if (all_unlike || all_apart || counting) {
    FailAdvising({{"; for names, give {}", "--header-rows", "1"},
                  {"; for data, give {}", "--header-rows", "0"}},
                 "line {} ({}) could be column names or data", row.line,
                 Quoted(row.record.Summary()));
  }
  return false;
}

}  // namespace cotail::table
