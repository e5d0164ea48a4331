// Tells titles, header rows and data apart at the top of a file.
#include <algorithm>
#include <array>
#include <map>
#include <optional>

#include "client/table/failure.h"
#include "client/table/roles/evidence.h"
#include "client/table/text/layout.h"
#include "client/table/text/top_row.h"

namespace cotail::table {
namespace {

// The length of the first few rows of numbers that agree, or else the commonest length.
std::size_t FindWidth(const Sample& sample) {
  std::map<std::size_t, std::size_t> weights;
  std::size_t run = 0;
  std::size_t length = 0;
  for (const SampleRow& row : sample.rows) {
    if (row.IsBlank() || row.record.comment) continue;
    const std::size_t numbers = row.Count(Cell::kNumber);
    weights[sample.padded ? row.record.filled() : row.cells.size()] += numbers > 0 ? 1000 : 1;
    run = numbers < 2 || numbers < row.Count(Cell::kText) ? 0
          : row.cells.size() == length                    ? run + 1
                                                          : 1;
    length = row.cells.size();
    if (run == 3 && !sample.padded) return length;
  }
  if (weights.empty()) return 0;
  const auto weight = [](const auto& each) { return each.second; };
  return sample.padded ? weights.rbegin()->first
                       : std::ranges::max_element(weights, {}, weight)->first;
}

// Goes down the rows until the data starts. Its state is whether the columns have names yet: a full
// row of names gives them, and a title below it takes them away again.
class HeaderSearch {
 public:
  HeaderSearch(const Sample& sample, std::size_t width)
      : sample_(sample), kinds_(FindColumnKinds(sample, 0, width)), top_{width} {}

  Top Run(std::vector<Remark>& remarks) && {
    while (top_.first_data < sample_.rows.size() && Step(top_.first_data, remarks))
      ++top_.first_data;
    if (first_sparse_) {
      top_.first_data = *first_sparse_;
      std::erase_if(top_.header, [&](std::size_t at) { return at > top_.first_data; });
    }
    // Without a full row, what stands above is a title, unless it is a header of the wrong length.
    if (!named_ && !top_.header.empty()) {
      const SampleRow& row = sample_.rows[top_.header.back()];
      const bool details = !row.Fits(top_.width, sample_.padded) && sample_.rules.station_details &&
                           row.Count(Cell::kDate) + row.Count(Cell::kNumber) > 0;
      if (details || row.Count(Cell::kText) < std::min<std::size_t>(2, top_.width))
        top_.header.clear();
    }
    return std::move(top_);
  }

 private:
  // kHeadedIds are numbers beside a heading such as "date". kSparse is mostly empty.
  enum class Role { kData, kTitle, kNames, kUnits, kHeadedIds, kBareIds, kSparse };

  Role RoleWithoutNames(const TopRow& row, std::size_t at) const {
    if (row.HasDate() || (row.IsRaggedWithoutText() && row.IsMostlyNumbers())) return Role::kData;
    if (!row.MayNameColumns()) return Role::kTitle;
    if (row.IsNames() || row.IsWordsOnly()) return Role::kNames;
    if (row.IsHeadedNumbers()) return Role::kHeadedIds;
    if (sample_.rules.year_headings && !first_sparse_ && row.IsYears()) return Role::kBareIds;
    if (sample_.rules.mixed_headers && row.IsNamesAndScale()) return Role::kBareIds;
    if (!row.IsDense()) return Role::kSparse;
    const bool ids = !first_sparse_ && row.IsLikeIds() &&
                     (row.HasWords() || IdsNameColumns(sample_, at, kinds_));
    return ids ? Role::kBareIds : Role::kData;
  }

  Role RoleBelowNames(const TopRow& row, std::size_t at) const {
    if (row.HasDate() || row.IsRaggedWithoutText()) return Role::kData;
    if (IsDetails(at)) return Role::kTitle;
    if (!row.MayNameColumns()) return row.IsMostlyNumbers() ? Role::kData : Role::kTitle;
    if (row.IsNames()) return !row.Fits() && MayExtendHeader(at) ? Role::kData : Role::kNames;
    if (top_.header.back() + 1 == at && row.IsUnitless()) return Role::kUnits;
    const bool ids = row.IsHeadedNumbers() && row.IsLikeIds() && top_.header.size() == 1 &&
                     std::ranges::count(kinds_, Cell::kDate) > 0;
    return ids ? Role::kHeadedIds : row.IsCaptioned() ? Role::kUnits : Role::kData;
  }

  // The rows of one header stand together, and only a lone one may be a cell short.
  bool MayExtendHeader(std::size_t at) const {
    return !top_.header.empty() &&
           sample_.rows[top_.header.back()].Fits(top_.width, sample_.padded) &&
           !sample_.rows[at - 1].IsBlank() && (named_ || top_.header.back() + 1 == at);
  }

  // Between spaces, a row of units has no cells for the columns without one.
  bool AreUnitsOfSome(const TopRow& row, std::size_t at) const {
    return sample_.delimiter == ' ' && !row.Fits() && row.IsWordsOnly() &&
           top_.header.back() + 1 == at && IsLabelHeading(sample_.rows[at - 1].record.cells[0]);
  }

  // A row without a date, then a gap and new names: it told of the station, in a table of its own.
  bool IsDetails(std::size_t at) const {
    if (!sample_.rules.station_details || kinds_[0] != Cell::kDate || at + 2 >= sample_.rows.size())
      return false;
    const TopRow next(sample_.rows[at + 2], kinds_, sample_.padded);
    return sample_.rows[at + 1].IsBlank() && next.Fits() && next.IsNames() && next.IsCaptioned();
  }

  // Returns false at the first row of data.
  bool Step(std::size_t at, std::vector<Remark>& remarks) {
    const TopRow row(sample_.rows[at], kinds_, sample_.padded);
    if (row.IsFiller()) return true;
    if ((at + 1 < sample_.rows.size() && sample_.rows[at + 1].formats) ||
        (sample_.rules.mixed_headers && row.IsTimeAndNames() && !(named_ && MayExtendHeader(at)))) {
      top_.header = {at};
      first_sparse_.reset();
      return named_ = true;
    }
    if (named_ && sample_.rules.partial_units && AreUnitsOfSome(row, at)) return true;
    switch (named_ ? RoleBelowNames(row, at) : RoleWithoutNames(row, at)) {
      case Role::kData:
        return false;
      case Role::kSparse:
        first_sparse_ = first_sparse_.value_or(at);
        return true;
      case Role::kTitle:
        top_.header.assign(!named_ && row.IsNamesOfWrongLength() ? 1 : 0, at);
        named_ = false;
        return true;
      case Role::kNames:
        if (!row.Fits() || !MayExtendHeader(at)) top_.header.clear();
        named_ = (named_ && !top_.header.empty()) || row.IsDense() || !row.Fits();
        break;
      case Role::kBareIds:
        Note(remarks,
             "Took the numbers on line {} as column names; --header-rows 0 makes them data.",
             sample_.rows[at].line);
        top_.header.clear();
        [[fallthrough]];
      case Role::kHeadedIds:
      case Role::kUnits:
        named_ = true;
    }
    top_.header.push_back(at);
    if (named_) first_sparse_.reset();
    return true;
  }

  const Sample& sample_;
  const std::vector<Cell::Kind> kinds_;
  Top top_;
  bool named_ = false;
  // Rows that are mostly empty are data, unless names follow.
  std::optional<std::size_t> first_sparse_;
};

}  // namespace

std::vector<Cell::Kind> FindColumnKinds(const Sample& sample, std::size_t first,
                                        std::size_t width) {
  std::vector<std::array<std::size_t, 5>> counts(width);
  for (std::size_t i = first, seen = 0; i < sample.rows.size(); ++i) {
    const SampleRow& row = sample.rows[i];
    const bool has_data = row.Count(Cell::kNumber) + row.Count(Cell::kDate) > 0;
    if (seen > 2 && !has_data && row.Count(Cell::kText) > 1) break;  // Another table's header.
    if (!has_data || !row.Fits(width, sample.padded)) continue;
    ++seen;
    for (std::size_t j = 0; j < std::min(width, row.cells.size()); ++j)
      ++counts[j][row.cells[j].kind];
  }
  std::vector<Cell::Kind> kinds;
  for (const auto& count : counts) {
    const std::size_t numbers = count[Cell::kNumber] + count[Cell::kInfinite];
    const std::size_t dates = count[Cell::kDate];
    const std::size_t words = count[Cell::kText];
    kinds.push_back(numbers + dates + words == 0        ? Cell::kMissing
                    : dates > numbers && dates >= words ? Cell::kDate
                    : 4 * numbers >= words              ? Cell::kNumber
                                                        : Cell::kText);
  }
  return kinds;
}

Top FindTop(const Sample& sample, int header_rows, std::vector<Remark>& remarks) {
  Top top{FindWidth(sample)};
  if (top.width == 0) Fail("it is empty");
  if (header_rows < 0) return HeaderSearch(sample, top.width).Run(remarks);
  for (; top.first_data < sample.rows.size(); ++top.first_data) {
    const SampleRow& row = sample.rows[top.first_data];
    if (row.IsBlank() || row.record.comment ||
        (top.header.empty() && row.record.filled() == 1 && row.Count(Cell::kText) == 1 &&
         top.width > 2))
      continue;
    if (std::ssize(top.header) == header_rows) break;
    top.header.push_back(top.first_data);
  }
  return top;
}

}  // namespace cotail::table
