// Tells small tables about a station from the table of its measurements below them.
#include <algorithm>

#include "client/table/text/layout.h"

namespace cotail::table {
namespace {

// A longer table may well be the one that is meant.
constexpr std::size_t kMostPreambleRows = 30;

// Rows of values, with only blank lines and comments among them.
struct Stretch {
  std::size_t first = 0;
  std::size_t end = 0;
  std::size_t rows = 0;
};

std::vector<Stretch> FindStretches(const Sample& sample, std::size_t start) {
  std::vector<Stretch> stretches;
  bool goes_on = false;
  for (std::size_t at = start; at < sample.rows.size(); ++at) {
    const SampleRow& row = sample.rows[at];
    if (row.IsBlank() || row.record.comment) continue;
    const bool has_values = row.Count(Cell::kNumber) + row.Count(Cell::kDate) > 0;
    if (has_values && !goes_on) stretches.push_back({at});
    goes_on = has_values;
    if (!has_values) continue;
    stretches.back().end = at + 1;
    ++stretches.back().rows;
  }
  return stretches;
}

}  // namespace

std::size_t FindPreambleEnd(const Sample& sample, bool join) {
  std::vector<Stretch> stretches = FindStretches(sample, 0);
  if (stretches.size() < 2) return 0;
  // What is taken for titles and headers anyway is no table.
  std::vector<Remark> unused;
  stretches = FindStretches(sample, FindTop(sample, -1, unused).first_data);
  const auto longest = std::ranges::max_element(stretches, {}, &Stretch::rows);
  if (longest == stretches.begin()) return 0;

  const auto width = [&](std::size_t at) { return sample.rows[at].record.filled(); };
  const std::size_t end = (longest - 1)->end;
  const auto row = [&](std::size_t at) { return sample.rows.begin() + static_cast<int>(at); };
  // Words that adjoin the rows above them may be a bad row.
  if (width(end) > 1 && !row(end)->record.comment) return 0;
  const Record& head = row(longest->first - 1)->record;
  const bool has_own_header = !join && head.filled() >= width(longest->first) &&
                              std::none_of(row(0), row(end), [&](const SampleRow& above) {
                                return above.record.cells == head.cells;
                              });
  const auto is_small = [&](const Stretch& stretch) {
    return stretch.rows <= kMostPreambleRows && 2 * stretch.rows < longest->rows &&
           (has_own_header ||
            row(stretch.first)->cells.size() != row(longest->first)->cells.size());
  };
  return std::all_of(stretches.begin(), longest, is_small) ? end : 0;
}

}  // namespace cotail::table
