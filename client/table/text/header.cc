#include "client/table/text/header.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>

#include "client/table/failure.h"
#include "client/table/roles.h"

namespace cotail::table {
namespace {

bool IsBlank(const SampleRow& row) { return row.record.filled() == 0; }

bool Fits(const SampleRow& row, std::size_t width, bool sheet) {
  return !row.record.comment && row.record.filled() <= width &&
         (sheet || row.cells.size() >= width);
}

// The length of the first few rows of numbers that agree, or else the commonest length.
std::size_t FindWidth(const Sample& sample, bool sheet) {
  std::map<std::size_t, std::size_t> weights;
  std::size_t run = 0;
  std::size_t length = 0;
  for (const SampleRow& row : sample.rows) {
    if (IsBlank(row) || row.record.comment) continue;
    const std::size_t numbers = row.Count(Cell::kNumber);
    weights[sheet ? row.record.filled() : row.cells.size()] += numbers > 0 ? 1000 : 1;
    run = numbers < 2 || numbers < row.Count(Cell::kText) ? 0
          : row.cells.size() == length                    ? run + 1
                                                          : 1;
    length = row.cells.size();
    if (run == 3 && !sheet) return length;
  }
  if (weights.empty()) return 0;
  return sheet ? weights.rbegin()->first
               : std::ranges::max_element(weights, {}, [](const auto& each) {
                   return each.second;
                 })->first;
}

// A row's cells, counted over the columns of numbers.
struct Look {
  std::size_t numbers = 0;
  std::size_t words = 0;
  bool dense = false;     // At least half are filled.
  bool dated = false;     // It has a date in a column of dates.
  bool undated = false;   // It has something else there, or a label's heading in a column of text.
  bool like_ids = false;  // Its numbers are whole and all differ.
};

Look LookAt(const SampleRow& row, const std::vector<Cell::Kind>& kinds) {
  Look look;
  std::size_t columns = 0;
  std::set<double> ids;
  for (std::size_t j = 0; j < kinds.size(); ++j) {
    const Cell cell = j < row.cells.size() ? row.cells[j] : Cell{Cell::kMissing, 0};
    const std::string_view text = j < row.cells.size() ? row.record.cells[j] : std::string_view();
    if (kinds[j] == Cell::kDate) (cell.kind == Cell::kDate ? look.dated : look.undated) = true;
    if (kinds[j] != Cell::kDate && (j == 0 || !text.empty()) && IsLabelHeading(text))
      look.undated = true;
    if (kinds[j] != Cell::kNumber) continue;
    ++columns;
    look.numbers += cell.kind == Cell::kNumber || cell.kind == Cell::kInfinite ? 1 : 0;
    look.words += cell.kind == Cell::kText || cell.kind == Cell::kDate ? 1 : 0;
    if (cell.kind == Cell::kNumber &&
        text.find_first_not_of("0123456789") == std::string_view::npos)
      ids.insert(cell.value);
  }
  look.dense = 2 * (look.numbers + look.words) > columns;
  look.like_ids = look.numbers >= 2 && ids.size() == look.numbers;
  return look;
}

// Whether a first row of distinct whole numbers names the columns, going by the rows below it.
bool AreIdsAHeader(const Sample& sample, std::size_t at, const std::vector<Cell::Kind>& kinds) {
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
    all_unlike &=
        4 * std::ranges::count_if(below, [](double value) { return value == std::floor(value); }) <
        std::ssize(below);
    counting &= j == 0 || row.cells[j].value == row.cells[j - 1].value + 1;
  }
  counting &= row.cells[0].value <= 1;
  if (all_unlike && (all_apart || counting || row.cells.size() >= 4)) return true;
  if (all_unlike || all_apart || counting) {
    Fail("line {} ({}) could be column names or data; give --header-rows 1 or --header-rows 0",
         row.line, Quoted(row.record.Summary()));
  }
  return false;
}

bool IsRule(const SampleRow& row) {
  const std::string line = row.record.Summary();
  return line.find_first_not_of("-=_+:|` ") == std::string::npos &&
         (line.find("---") != std::string::npos || line.find("===") != std::string::npos);
}

// A row of units in which no column has any, or one that only names the labels, as pandas writes.
bool IsUnitless(const SampleRow& row) {
  return std::ranges::all_of(row.record.cells, [](const std::string& cell) {
    return cell == "-" || IsLabelHeading(cell);
  });
}

Top GuessTop(const Sample& sample, std::size_t width, bool sheet, std::vector<Remark>& remarks) {
  const std::vector<Cell::Kind> kinds = FindColumnKinds(sample, 0, width, sheet);
  Top top{width};
  bool named = false;               // Whether the header has a full row.
  std::vector<std::size_t> sparse;  // Rows that are data unless a header follows.
  for (; top.first_data < sample.rows.size(); ++top.first_data) {
    const std::size_t at = top.first_data;
    const SampleRow& row = sample.rows[at];
    if (IsBlank(row) || row.record.comment || IsRule(row)) continue;
    const Look look = LookAt(row, kinds);
    const bool fits = Fits(row, width, sheet);
    const bool may_name = fits || (row.cells.size() + 1 == width && row.Count(Cell::kNumber) == 0);
    const std::size_t words = row.Count(Cell::kText);
    if (look.dated || (!fits && words == 0 && (named || row.Count(Cell::kNumber) >= 2))) break;
    if (!may_name) {
      if (named && row.Count(Cell::kNumber) >= std::max<std::size_t>(words, 2)) break;
      top.header.assign(
          words >= 2 && !named && width > 1 && row.record.filled() >= width / 2 ? 1 : 0, at);
      named = false;
    } else if (look.words > look.numbers || !fits || (look.numbers == 0 && words > 0 && !named)) {
      // The rows of one header stand together, and only a lone one may be a cell short.
      if (!top.header.empty()) {
        const SampleRow& above = sample.rows[top.header.back()];
        if (named && !fits && Fits(above, width, sheet) && !IsBlank(sample.rows[at - 1])) break;
        if (IsBlank(sample.rows[at - 1]) || !fits || !Fits(above, width, sheet) ||
            (!named && top.header.back() + 1 != at))
          top.header.clear();
      }
      named &= !top.header.empty();
      top.header.push_back(at);
      named |= look.dense || !fits;
      if (named) sparse.clear();
    } else if (named && top.header.back() + 1 == at && IsUnitless(row)) {
      top.header.push_back(at);
    } else if (look.undated && look.dense &&
               (!named || (look.like_ids && top.header.size() == 1 &&
                           std::ranges::count(kinds, Cell::kDate) > 0)) &&
               (look.like_ids || !row.record.cells[0].empty())) {
      top.header.push_back(at);
      named = true;
      sparse.clear();
    } else if (!named && !look.dense) {
      sparse.push_back(at);
    } else if (!named && sparse.empty() && look.like_ids &&
               (look.words > 0 || AreIdsAHeader(sample, at, kinds))) {
      Note(remarks, "Took the numbers on line {} as column names; --header-rows 0 makes them data.",
           row.line);
      top.header.assign(1, at);
      named = true;
    } else {
      break;
    }
  }
  if (!sparse.empty()) {
    top.first_data = sparse[0];
    std::erase_if(top.header, [&](std::size_t at) { return at > sparse[0]; });
  }
  // Without a full row, what stands above is a title, unless it looks like a header of the wrong
  // length.
  if (!named && !top.header.empty() &&
      sample.rows[top.header.back()].Count(Cell::kText) < std::min<std::size_t>(2, width))
    top.header.clear();
  return top;
}

}  // namespace

std::vector<Cell::Kind> FindColumnKinds(const Sample& sample, std::size_t first, std::size_t width,
                                        bool sheet) {
  std::vector<std::array<std::size_t, 5>> counts(width);
  for (std::size_t i = first, seen = 0; i < sample.rows.size(); ++i) {
    const SampleRow& row = sample.rows[i];
    const bool has_data = row.Count(Cell::kNumber) + row.Count(Cell::kDate) > 0;
    if (seen > 2 && !has_data && row.Count(Cell::kText) > 1) break;  // Another table's header.
    if (!has_data || !Fits(row, width, sheet)) continue;
    ++seen;
    for (std::size_t j = 0; j < std::min(width, row.cells.size()); ++j)
      ++counts[j][row.cells[j].kind];
  }
  std::vector<Cell::Kind> kinds;
  for (const auto& count : counts) {
    const std::size_t numbers = count[Cell::kNumber] + count[Cell::kInfinite];
    if (numbers + count[Cell::kDate] + count[Cell::kText] == 0) {
      kinds.push_back(Cell::kMissing);
    } else if (count[Cell::kDate] > numbers && count[Cell::kDate] >= count[Cell::kText]) {
      kinds.push_back(Cell::kDate);
    } else {
      kinds.push_back(4 * numbers >= count[Cell::kText] ? Cell::kNumber : Cell::kText);
    }
  }
  return kinds;
}

Top FindTop(const Sample& sample, int header_rows, bool sheet, std::vector<Remark>& remarks) {
  Top top{FindWidth(sample, sheet)};
  if (top.width == 0) Fail("it is empty");
  if (header_rows < 0) return GuessTop(sample, top.width, sheet, remarks);
  for (; top.first_data < sample.rows.size(); ++top.first_data) {
    const SampleRow& row = sample.rows[top.first_data];
    if (IsBlank(row) || row.record.comment ||
        (top.header.empty() && row.record.filled() == 1 && row.Count(Cell::kText) == 1 &&
         top.width > 2))
      continue;
    if (std::ssize(top.header) == header_rows) break;
    top.header.push_back(top.first_data);
  }
  return top;
}

}  // namespace cotail::table
