// What a column's name and first values show. Python's _evidence.py has the same tests.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace cotail::table {

// With fewer values than this, their order says nothing. The widest table's sample has as many.
inline constexpr std::size_t kFewestTelling = 8;

// A heading in small letters, and its words: "Date/Time (UTC)" has date, time and utc.
class Name {
 public:
  explicit Name(std::string_view heading);

  // `list` has a space between its entries, and _ between the words of one.
  bool Is(std::string_view list) const;
  bool Has(std::string_view list) const;
  bool StartsWith(std::string_view list) const;
  bool EndsWith(std::string_view list) const;

  const std::vector<std::string>& words() const { return words_; }
  // The words with _ between them.
  const std::string& text() const { return text_; }

 private:
  std::vector<std::string> words_;
  std::string text_;
};

inline constexpr std::string_view kTimeNames =
    "date datetime timestamp time year yyyy yr month week day hour minute datum zeit jahr monat";
inline constexpr std::string_view kRemarkNames = "remark remarks comment comments note notes";

// Nothing, or what pandas calls a column without a heading: "Unnamed: 3".
bool IsNameless(std::string_view heading);
// Whether it usually heads labels: date, id, nothing, and the like.
bool IsLabelHeading(std::string_view heading);

bool AreWhole(const std::vector<double>& values);
std::size_t CountDistinct(std::vector<double> values);
// Whether at least that share of the steps that change the value go the same way.
bool AreOrdered(const std::vector<double>& values, double share);
// Whether most steps are the same. There must be two values.
bool AreRegular(const std::vector<double>& values);
// Whether there is one value, or each comes several times, as a station's number does.
bool AreSteady(const std::vector<double>& values);

}  // namespace cotail::table
