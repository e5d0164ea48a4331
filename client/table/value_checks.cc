#include "client/table/value_checks.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "absl/strings/str_split.h"
#include "client/table/failure.h"
#include "client/table/text/split.h"

namespace cotail::table {
namespace {

constexpr std::array kMissingCodes = {9.99,    99.0,    99.9,      99.99,   999.0,    999.9,
                                      999.99,  999.999, 7777.0,    8888.0,  9999.0,   9999.9,
                                      9999.99, 32767.0, 32768.0,   99999.0, 999999.0, 9999999.0,
                                      1e20,    1e30,    9.96921e36};

// No code lies between these.
constexpr double kLowestPlain = -9.9;
constexpr double kHighestPlain = 99;

// Single-precision files hold the codes rounded.
bool IsCode(double value, double code) {
  return value == code || (std::abs(code) < 1e38 && value == static_cast<float>(code));
}

bool IsLikelyCode(double value) {
  const double size = std::abs(value);
  const auto* near = std::ranges::lower_bound(kMissingCodes, size * (1 - 1e-6));
  return near != kMissingCodes.end() && IsCode(size, *near);
}

}  // namespace

ValueChecks::ValueChecks(std::size_t columns, const std::vector<std::string>& missing)
    : sums_(columns), lowest_(columns, kLowestPlain), highest_(columns, kHighestPlain) {
  for (const std::string& list : missing) {
    for (const auto word : absl::StrSplit(list, ',')) {
      const Cell cell = ReadCell(Trim({word.data(), word.size()}), {});
      if (cell.kind == Cell::kNumber) missing_.push_back(cell.value);
    }
  }
}

bool ValueChecks::Inspect(Rows& rows) {
  const std::size_t columns = sums_.size();
  auto* const cells = reinterpret_cast<double*>(rows.values.data());
  for (const double code : missing_) {
    std::replace_if(
        cells, cells + rows.rows * columns, [&](double value) { return IsCode(value, code); },
        std::numeric_limits<double>::quiet_NaN());
  }
  double* const sums = sums_.data();
  double* const lowest = lowest_.data();
  double* const highest = highest_.data();
  for (std::size_t i = 0; i < rows.rows; ++i) {
    const double* row = cells + i * columns;
    for (std::size_t j = 0; j < columns; ++j) {
      const double value = row[j];
      // A code above -99 matters only as its column's largest or smallest value.
      if (value > lowest[j] && value < highest[j]) {
        sums[j] += value;
      } else if (!std::isnan(value)) {
        sums[j] += value;
        const bool code = value != 99 && IsLikelyCode(value);
        if (code)
          ++codes_.try_emplace({value, j}, Occurrences{0, rows.lines[i]}).first->second.count;
        if (code && value < 999) continue;
        lowest[j] = std::clamp(value, -99.0, lowest[j]);
        highest[j] = std::max(highest[j], value);
      }
    }
  }
  rows_ += rows.rows;

  const double* last = cells + (rows.rows - 1) * columns;
  std::size_t matches = 0;
  for (std::size_t j = 0; j < columns; ++j) {
    if (std::isnan(last[j])) continue;
    if (!(std::abs(sums[j] - 2 * last[j]) <= 1e-3 * std::abs(last[j]))) return false;
    matches += last[j] != 0 ? 1 : 0;
  }
  return rows_ > 5 && matches >= 2;
}

void ValueChecks::Report(const std::vector<std::string>& names, const char* unit,
                         std::vector<Remark>& remarks) const {
  std::map<double, std::pair<Occurrences, std::vector<std::string>>> by_value;
  for (const auto& [key, seen] : codes_) {
    const auto [value, j] = key;
    const bool alone = value < 0 ? lowest_[j] == kLowestPlain : highest_[j] == kHighestPlain;
    if (value >= 999 ? value < highest_[j] : value > -99 && (!alone || seen.count < 2)) continue;
    auto& [all, columns] = by_value[value];
    all = {all.count + seen.count, all.count == 0 ? seen.line : std::min(all.line, seen.line)};
    columns.push_back(names[j]);
  }
  for (const auto& [value, found] : by_value) {
    Warn(remarks,
         "{0:.7g} looks like a code for a missing value, but was used as a number: {1} "
         "in {2}, first on {3} {4}. If it is one, give --na={0:.7g}.",
         value, Counted(found.first.count, "time"), QuotedList(found.second), unit,
         found.first.line);
  }
}

}  // namespace cotail::table
