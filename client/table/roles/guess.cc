// What each column is, where no flag says.
#include <algorithm>
#include <map>
#include <optional>
#include <set>

#include "client/table/roles/evidence.h"
#include "client/table/roles/roles.h"

namespace cotail::table {
namespace {

constexpr std::string_view kStationWords =
    "station stations stn sta site gauge gage poste estacion climate wmo location sensor device";
constexpr std::string_view kStationNames =
    "station stn site gauge gage staid stationid siteid wban usaf wmo ticker symbol";
constexpr std::string_view kLatitudeWords = "lat latitude";
constexpr std::string_view kLongitudeWords = "lon long lng longitude";
constexpr std::string_view kHeightWords = "elevation elev altitude alt alti height";

// Hours and days start again, so fewer of their steps go one way than of a whole time's.
constexpr double kOrderedCounts = 0.75;
// Fewer whole numbers may well be in order by chance, if many are equal.
constexpr std::size_t kFewestCounted = 20;
// No agency's scale of quality has more grades.
constexpr std::size_t kMostGrades = 10;

Verdict Doubted(const char* what) { return {Role::kVariable, what, true}; }

class RoleGuess {
 public:
  RoleGuess(const Heading& heading, const TimeColumns& time) : heading_(heading), time_(time) {
    bool latitude = false;
    bool longitude = false;
    for (const Column& column : heading.columns) {
      const Name name(column.name);
      names_.insert(name.text());
      latitude |= name.Has(kLatitudeWords) && IsWithin(column, -90, 90);
      longitude |= name.Has(kLongitudeWords) && IsWithin(column, -180, 360);
      has_station_ |= NamesStation(name);
    }
    has_place_ = latitude && longitude;
  }

  Verdict Of(std::size_t j) const {
    const Column& column = heading_.columns[j];
    const Name name(column.name);
    if (std::ranges::count(time_.others, j) > 0 || column.kind == Cell::kDate)
      return {Role::kTime, "it holds times"};
    if (name.Is("hh_mm hhmm")) return {Role::kTime, "by its name"};
    if (name.Is(kRemarkNames)) return {Role::kRemark, "by its name"};
    if (IsNameless(column.name)) return {Role::kName, "it has no name"};
    if (name.Is(kTimeNames)) return OfTimeName(column, name);
    if (name.Is("id index row")) return OfRowName(column, name);
    if (const std::optional<Verdict> verdict = AsFlag(column, name)) return *verdict;
    if (const std::optional<Verdict> verdict = AsId(j, name)) return *verdict;
    if (column.kind == Cell::kText) return {Role::kName, "it holds text"};
    if (IsCoordinate(column, name)) return {Role::kCoordinate, "by its name and values"};
    const std::vector<double>& values = column.values;
    const bool dated = name.Has("date datum time year");
    if (values.size() < (dated ? kFewestTelling : kFewestCounted) || !AreOrdered(values, 1) ||
        values.front() == values.back())
      return {Role::kVariable, "it holds numbers"};
    if (dated && IsWithin(column, kFirstLikelyYear, kLastLikelyYear))
      return {Role::kTime, "it holds years"};
    if (dated || (j == 0 && AreWhole(values)))
      return Doubted(values.front() < values.back() ? "only rises, like a time or a counter"
                                                    : "only falls, like a time or a counter");
    return {Role::kVariable, "it holds numbers"};
  }

 private:
  static bool IsWithin(const Column& column, double least, double most) {
    return std::ranges::all_of(column.values, [&](double x) { return x >= least && x <= most; });
  }

  static bool NamesStation(const Name& name) {
    return name.Is(kStationNames) || (name.words().size() == 2 && name.Has(kStationWords) &&
                                      name.Has("id no nr num number code name"));
  }

  static bool IsUnordered(const Column& column) {
    return column.values.size() >= kFewestTelling && !AreOrdered(column.values, kOrderedCounts);
  }

  // Labels are not left out of most rows.
  static bool IsSparse(const Column& column) {
    return column.gaps >= kFewestTelling && column.gaps > column.texts.size();
  }

  static Verdict OfTimeName(const Column& column, const Name& name) {
    static const std::map<std::string, double> kLargest = {
        {"month", 12}, {"week", 53}, {"day", 31}, {"hour", 24}, {"minute", 60}};
    const auto largest = kLargest.find(name.text());
    const bool counted = largest != kLargest.end();
    const bool measured =
        column.fractions
            ? name.Is("month week day minute") || (name.Is("time hour") && IsUnordered(column))
            : counted && (IsSparse(column) ||
                          (IsUnordered(column) && !IsWithin(column, 0, largest->second)));
    if (measured && column.kind != Cell::kText)
      return {Role::kVariable, "its values are measurements, despite its name"};
    return {Role::kTime, "by its name"};
  }

  Verdict OfRowName(const Column& column, const Name& name) const {
    if (column.kind == Cell::kText) return {Role::kName, "it holds text"};
    const bool unordered = !name.Is("id") && IsUnordered(column);
    if (column.fractions || (!name.Is("id") && IsSparse(column)) ||
        (unordered && CountDistinct(column.values) < column.values.size()))
      return {Role::kVariable, "its values are measurements, despite its name"};
    if (unordered && !time_.columns.empty()) return Doubted("is named like a row's number");
    return {Role::kName, "by its name"};
  }

  std::optional<Verdict> AsFlag(const Column& column, const Name& name) const {
    if (!AreWhole(column.values) || name.words().empty()) return std::nullopt;
    const std::string& text = name.text();
    const bool few = CountDistinct(column.values) <= kMostGrades;
    if (name.EndsWith("flag flags qc qualifier qualifiers attributes") ||
        name.StartsWith("flag qc") || (name.EndsWith("cd") && (few || column.values.empty())))
      return Verdict{Role::kFlag, "by its name and values"};
    // Q_RR, QRR or "RR quality" beside RR. Q alone is a river's discharge.
    const std::string& last = name.words().back();
    const bool of_another =
        (text[0] == 'q' && names_.contains(text.substr(text.starts_with("q_") ? 2 : 1)) &&
         text.size() > 1) ||
        (name.words().size() > 1 && name.EndsWith("q qa qual quality status code symbol") &&
         names_.contains(text.substr(0, text.size() - last.size() - 1)));
    const bool graded = name.StartsWith("qn") ||
                        name.Is("quality qual qa data_quality quality_code quality_level status");
    if ((of_another || graded) && few) return Verdict{Role::kFlag, "by its name and values"};
    if (graded && column.kind == Cell::kNumber) return Doubted("is named like a quality flag");
    return std::nullopt;
  }

  std::optional<Verdict> AsId(std::size_t j, const Name& name) const {
    const Column& column = heading_.columns[j];
    const std::vector<double>& values = column.values;
    if (column.kind == Cell::kText)
      return NamesStation(name) ? std::optional(Verdict{Role::kStation, "by its name"})
                                : std::nullopt;
    if (values.empty() || !AreWhole(values)) return std::nullopt;
    const bool like_ids = AreSteady(values) || !IsUnordered(column);
    if (NamesStation(name) && (like_ids || name.words().size() > 1))
      return Verdict{Role::kStation, "by its name and values"};
    if (NamesStation(name) || name.EndsWith("id souid")) {
      return like_ids || column.name.ends_with("_id")
                 ? Verdict{Role::kName, "by its name and values"}
                 : Doubted("is named like an id");
    }
    // Agencies put a station's number just before the time.
    constexpr std::size_t kMostBeforeTime = 3;
    if (!time_.columns.empty() && j < time_.columns[0] && time_.columns[0] <= kMostBeforeTime &&
        values.size() >= kFewestTelling && values[0] > 0 && CountDistinct(values) == 1)
      return Verdict{Role::kName, "it is one number, before the time"};
    return std::nullopt;
  }

  // "lat" alone may be a latency, and a height that changes a lake's level.
  bool IsCoordinate(const Column& column, const Name& name) const {
    if (name.StartsWith("latitude longitude easting northing"))
      return name.words().size() <= 2 || AreSteady(column.values);
    if (has_place_ && (name.Has(kLatitudeWords) || name.Has(kLongitudeWords)))
      return name.words().size() == 1 || AreSteady(column.values);
    return (has_place_ || has_station_) && name.StartsWith(kHeightWords) &&
           !column.values.empty() &&
           (has_place_ ? AreSteady(column.values) : CountDistinct(column.values) == 1);
  }

  const Heading& heading_;
  const TimeColumns& time_;
  std::set<std::string> names_;
  bool has_place_ = false;
  bool has_station_ = false;
};

}  // namespace

void GuessRoles(const Heading& heading, const std::vector<std::size_t>& open,
                const TimeColumns& time, std::vector<Verdict>& verdicts) {
  const RoleGuess guess(heading, time);
  for (const std::size_t j : open)
    verdicts[j] =
        heading.all_variables ? Verdict{Role::kVariable, "it holds numbers"} : guess.Of(j);
  const auto is_variable = [](const Verdict& verdict) { return verdict.role == Role::kVariable; };
  if (!time.columns.empty() || std::ranges::any_of(verdicts, is_variable)) return;
  // A list of places has no other numbers.
  for (Verdict& verdict : verdicts) {
    if (verdict.role == Role::kCoordinate) verdict = Doubted("is named like a coordinate");
  }
}

}  // namespace cotail::table
