// A NetCDF variable over time as a table, with a column for each station or cell of its grid.
#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "absl/strings/str_split.h"
#include "client/table/binary/grid.h"
#include "client/table/binary/netcdf_file.h"
#include "client/table/failure.h"
#include "client/table/held/held_table.h"
#include "client/table/roles/evidence.h"

namespace cotail::table {
namespace {

using Variable = NetcdfFile::Variable;

class NetcdfReader {
 public:
  NetcdfReader(std::string bytes, const Rules& rules)
      : rules_(rules), file_(std::move(bytes), rules), all_(file_.Variables()) {}

  std::unique_ptr<Table> Read(const ReadOptions& options, std::vector<Remark>& remarks) {
    const std::vector<const Variable*> chosen = Choose(options.variable);
    const Variable& time = *TimeOf(*chosen[0]);
    const std::size_t rows = file_.DimensionOf(time.dimensions[0]).length;
    double columns = 0;
    for (const Variable* variable : chosen) {
      if (TimeOf(*variable) != &time)
        FailAdvising(Picking(chosen), "{} and {} have different times", Quoted(chosen[0]->name),
                     Quoted(variable->name));
      columns += CountColumns(*variable);
    }
    if (rows == 0 || columns == 0) Fail("it has no rows of numbers");
    CheckHeldSize(static_cast<double>(rows), columns);
    std::vector<std::string> labels =
        ReadCfTimes(CountsOf(time, *chosen[0], remarks), file_.TextAttribute(time, "units"),
                    file_.TextAttribute(time, "calendar"));
    for (const Variable* variable : chosen)
      AddColumns(*variable, ValuesOf(*variable, chosen.size() > 1, remarks), chosen.size() > 1);
    if (values_.empty()) Fail("it has no rows of numbers");
    if (options.grid && chosen.size() == 1) {
      std::vector<std::string> cells(heading_.columns.size());
      std::ranges::transform(heading_.columns, cells.begin(), &Column::name);
      options.grid->Copy(file_, *chosen[0], time.dimensions[0], Across(*chosen[0]),
                         std::move(cells));
    }
    Note(remarks, "Read {} over {}.", QuotedList(NamesOfVariables(chosen)), Quoted(time.name));
    return std::make_unique<HeldTable>(std::move(heading_), std::move(values_), std::move(labels),
                                       "time");
  }

 private:
  static std::vector<std::string> NamesOfVariables(const std::vector<const Variable*>& variables) {
    std::vector<std::string> names(variables.size());
    std::ranges::transform(variables, names.begin(), &Variable::name);
    return names;
  }

  static std::vector<Advice> Picking(const std::vector<const Variable*>& variables) {
    std::vector<Advice> advice;
    for (const std::string& name : NamesOfVariables(variables))
      advice.push_back({"; pick one, as with {}", "--variable", name});
    return advice;
  }

  bool CountsTime(const Variable& variable) const {
    const std::string units = file_.TextAttribute(variable, "units");
    return !variable.is_text &&
           (units.find(" since ") != std::string::npos || (rules_.cf_marks && AreTimeUnits(units)));
  }

  // The time along one of its dimensions, or null. A forecast has several: the best is one that
  // moves, then a dimension's own, then one that is marked as the time.
  const Variable* TimeOf(const Variable& variable) const {
    const Variable* found = nullptr;
    for (std::array<bool, 4> best{}; const Variable& time : all_) {
      if (time.dimensions.size() != 1 ||
          std::ranges::count(variable.dimensions, time.dimensions[0]) != 1 || !CountsTime(time))
        continue;
      const NetcdfFile::Dimension dimension = file_.DimensionOf(time.dimensions[0]);
      const std::array merit = {
          rules_.cf_marks && dimension.length > 1, time.name == dimension.name,
          rules_.cf_marks && file_.TextAttribute(time, "axis") == "T",
          rules_.cf_marks && file_.TextAttribute(time, "standard_name") == "time"};
      if (found != nullptr && merit <= best) continue;
      found = &time;
      best = merit;
    }
    return found;
  }

  // Some models stamp January's mean with 1 February, the end of its bounds. It gets their start.
  std::vector<double> CountsOf(const Variable& time, const Variable& variable,
                               std::vector<Remark>& remarks) const {
    std::vector<double> counts = file_.Numbers(time);
    const auto bounds =
        std::ranges::find(all_, file_.TextAttribute(time, "bounds"), &Variable::name);
    const std::string methods = file_.TextAttribute(variable, "cell_methods");
    if (!rules_.cf_marks || bounds == all_.end() || bounds->is_text ||
        bounds->dimensions.size() != 2 || bounds->dimensions[0] != time.dimensions[0] ||
        file_.DimensionOf(bounds->dimensions[1]).length != 2 ||
        methods.find(time.name + ": point") != std::string::npos)
      return counts;
    constexpr double kRoundingShare = 1e-3;  // Of a period, for bounds in single precision.
    const std::vector<double> ends = file_.Numbers(*bounds);
    std::size_t moved = 0;
    for (std::size_t i = 0; i < counts.size(); ++i) {
      const auto [start, end] = std::minmax(ends[2 * i], ends[2 * i + 1]);
      if (!(std::abs(counts[i] - end) < kRoundingShare * (end - start))) continue;
      counts[i] = start;
      ++moved;
    }
    if (moved > 0)
      Note(remarks, "The times end their periods, so rows are labelled with the starts in {}.",
           Quoted(bounds->name));
    return counts;
  }

  std::vector<double> ValuesOf(const Variable& variable, bool among_others,
                               std::vector<Remark>& remarks) const {
    std::size_t invalid = 0;
    std::vector<double> values = file_.Numbers(variable, &invalid);
    if (invalid == 0) return values;
    const char* range = file_.NumberAttribute(variable, "valid_range").empty()
                            ? "valid_min or valid_max"
                            : "valid_range";
    if (rules_.cf_marks && !among_others &&
        std::ranges::all_of(values, [](double x) { return std::isnan(x); }))
      Fail("the {} of {} masked every value; correct or remove that attribute", range,
           Quoted(variable.name));
    Note(remarks, "The {} of {} masked {}.", range, Quoted(variable.name),
         PlainCount(invalid, "value"));
    return values;
  }

  // ERA5 gives each time in one of two versions, the final or the early one. They are one column.
  bool IsOfVersions(int id) const {
    return rules_.cf_marks && file_.DimensionOf(id).name == "expver";
  }

  // The dimensions that its columns span, the slowest first.
  std::vector<int> Across(const Variable& variable) const {
    std::vector<int> others = variable.dimensions;
    std::erase(others, TimeOf(variable)->dimensions[0]);
    std::erase_if(others, [&](int id) { return IsOfVersions(id); });
    return others;
  }

  double CountColumns(const Variable& variable) const {
    double count = 1;
    for (const int id : Across(variable))
      count *= static_cast<double>(file_.DimensionOf(id).length);
    return count;
  }

  // Not a time, a coordinate, their bounds, or another variable's flags.
  std::vector<const Variable*> Measurements() const {
    std::map<std::string, int> serving;
    for (const Variable& variable : all_) {
      if (!file_.TextAttribute(variable, "sample_dimension").empty() ||
          !file_.TextAttribute(variable, "instance_dimension").empty())
        Fail("it holds its stations as ragged arrays; save them over time and station, or as CSV");
      for (const char* attribute :
           {"bounds", "climatology", "coordinates", "ancillary_variables"}) {
        const std::string names = file_.TextAttribute(variable, attribute);
        for (const auto name : absl::StrSplit(names, ' ')) ++serving[std::string(name)];
      }
    }
    std::vector<const Variable*> found;
    for (const Variable& variable : all_) {
      if (!variable.is_text && !serving.contains(variable.name) && !CountsTime(variable) &&
          !Name(variable.name).EndsWith("bnds bounds") &&
          file_.TextAttribute(variable, "flag_meanings").empty() && TimeOf(variable) != nullptr)
        found.push_back(&variable);
    }
    return found;
  }

  // The one variable over time and place, or all that are over time alone.
  std::vector<const Variable*> Choose(const std::string& wanted) const {
    std::vector<const Variable*> chosen = Measurements();
    if (chosen.empty() && wanted.empty())
      Fail("it has no variable over a time with units such as \"days since 2000-01-01\"");
    const std::string names = QuotedList(NamesOfVariables(chosen));
    if (wanted.empty()) {
      const auto is_series = [&](const Variable* each) { return CountColumns(*each) == 1; };
      if (std::ranges::all_of(chosen, is_series)) return chosen;
      std::erase_if(chosen, is_series);
      if (chosen.size() > 1) FailAdvising(Picking(chosen), "it has the variables {}", names);
      return chosen;
    }
    chosen.clear();
    for (const auto name : absl::StrSplit(wanted, ',')) {
      const auto found = std::ranges::find(all_, std::string(name), &Variable::name);
      if (found == all_.end() || found->is_text || TimeOf(*found) == nullptr)
        Fail("it has no variable {} over time, only {}", Quoted(std::string(name)), names);
      chosen.push_back(&*found);
    }
    return chosen;
  }

  // What the places along a dimension are called: by their ids, their coordinates, or from 0.
  std::vector<std::string> NamesAlong(int id) const {
    const NetcdfFile::Dimension dimension = file_.DimensionOf(id);
    const Variable* best = nullptr;
    for (int merit = 0; const Variable& variable : all_) {
      const int own = !file_.TextAttribute(variable, "cf_role").empty() ? 3
                      : variable.name == dimension.name                 ? 2
                      : variable.is_text                                ? 1
                                                                        : 0;
      if (variable.dimensions != std::vector{id} || own <= merit) continue;
      merit = own;
      best = &variable;
    }
    std::vector<std::string> names =
        best != nullptr ? file_.Texts(*best) : std::vector<std::string>(dimension.length);
    for (std::size_t n = 0; n < names.size(); ++n) {
      if (names[n].empty()) names[n] = std::to_string(n);
    }
    return names;
  }

  // A coordinate over some of the variable's other dimensions, with its values.
  struct Coordinate {
    std::vector<int> dimensions;
    std::vector<double> values;
  };
  Coordinate FindCoordinate(const std::vector<int>& among, std::string_view names,
                            std::string_view units) const {
    for (const Variable& variable : all_) {
      const bool suits = Name(variable.name).Is(names) ||
                         Name(file_.TextAttribute(variable, "standard_name")).Is(names) ||
                         Name(file_.TextAttribute(variable, "units")).Is(units);
      if (suits && !variable.is_text && std::ranges::all_of(variable.dimensions, [&](int id) {
            return std::ranges::count(among, id) > 0;
          }))
        return {variable.dimensions, file_.Numbers(variable)};
    }
    return {{}, {std::nan("")}};
  }

  void AddColumns(const Variable& variable, const std::vector<double>& values, bool among_others) {
    const int time = TimeOf(variable)->dimensions[0];
    const std::vector<int> others = Across(variable);
    std::map<int, std::vector<std::string>> names;
    for (const int id : others) names[id] = NamesAlong(id);
    std::map<int, std::size_t> lengths;
    int versions = -1;  // Their dimension.
    for (const int id : variable.dimensions) {
      lengths[id] = file_.DimensionOf(id).length;
      if (id != time && IsOfVersions(id)) versions = id;
    }
    if (lengths.size() < variable.dimensions.size())
      Fail("{} has a dimension twice", Quoted(variable.name));
    lengths.try_emplace(versions, 1);
    const auto spread = std::ranges::count_if(others, [&](int id) { return lengths[id] > 1; });
    const Coordinate latitude =
        FindCoordinate(others, "lat latitude", "degrees_north degree_north");
    const Coordinate longitude =
        FindCoordinate(others, "lon longitude", "degrees_east degree_east");
    const std::string units = PlainUnits(file_.TextAttribute(variable, "units"));
    const std::string measure =
        Quoted(variable.name) + (units.empty() ? " without units" : " in " + Quoted(units));

    std::map<int, std::size_t> index;
    const auto offset = [&](const std::vector<int>& dimensions) {
      std::size_t at = 0;
      for (const int id : dimensions) at = at * lengths[id] + index[id];
      return at;
    };
    index[time] = 1;
    const std::size_t stride = offset(variable.dimensions);
    index[time] = 0;
    for (std::size_t n = 0; n * lengths[versions] < values.size() / lengths[time]; ++n) {
      std::string name;
      for (std::size_t rest = n, k = others.size(); k-- > 0; rest /= lengths[others[k]]) {
        const int id = others[k];
        index[id] = rest % lengths[id];
        if (lengths[id] == 1) continue;
        name.insert(
            0, " " + (spread > 1 ? file_.DimensionOf(id).name + "=" : "") + names[id][index[id]]);
      }
      Column& column = heading_.columns.emplace_back(
          Column{among_others || spread == 0 ? variable.name + name : name.substr(1)});
      if (!IsUtf8(column.name)) Fail("the name {} is not valid UTF-8", Quoted(column.name));
      column.measure = measure;
      const Place place{longitude.values[offset(longitude.dimensions)],
                        latitude.values[offset(latitude.dimensions)]};
      if (std::abs(place.latitude) <= 90 && place.longitude >= -180 && place.longitude <= 360)
        column.place = place;
      std::vector<double>& series = values_.emplace_back(lengths[time], std::nan(""));
      for (index[versions] = 0; index[versions] < lengths[versions]; ++index[versions]) {
        for (std::size_t i = 0, at = offset(variable.dimensions); i < series.size();
             ++i, at += stride) {
          if (std::isnan(series[i])) series[i] = values[at];
          if (std::isinf(series[i]))
            Fail("time {}, column {}: the value is infinite", i + 1, Quoted(column.name));
        }
      }
    }
  }

  const Rules rules_;
  const NetcdfFile file_;
  const std::vector<Variable> all_;
  Heading heading_{.format = "NetCDF"};
  std::vector<std::vector<double>> values_;
};

}  // namespace

std::unique_ptr<Table> OpenNetcdf(SourcePointer source, const ReadOptions& options,
                                  std::vector<Remark>& remarks) {
  std::string bytes;
  source->ReadAll(bytes);
  return NetcdfReader(std::move(bytes), options.rules).Read(options, remarks);
}

}  // namespace cotail::table
