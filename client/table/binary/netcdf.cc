// A NetCDF variable over time as a table, with a column for each station or cell of its grid.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "absl/strings/str_split.h"
#include "client/table/binary/netcdf_file.h"
#include "client/table/failure.h"
#include "client/table/held/held_table.h"
#include "client/table/roles/evidence.h"

namespace cotail::table {
namespace {

using Variable = NetcdfFile::Variable;

class NetcdfReader {
 public:
  explicit NetcdfReader(std::string bytes) : file_(std::move(bytes)), all_(file_.Variables()) {}

  std::unique_ptr<Table> Read(const std::string& wanted, std::vector<Remark>& remarks) {
    const std::vector<const Variable*> chosen = Choose(wanted);
    const Variable& time = *TimeOf(*chosen[0]);
    const std::size_t rows = file_.DimensionOf(time.dimensions[0]).length;
    double columns = 0;
    for (const Variable* variable : chosen) {
      if (TimeOf(*variable) != &time)
        Fail("{} and {} have different times; --variable picks one", Quoted(chosen[0]->name),
             Quoted(variable->name));
      columns += CountColumns(*variable);
    }
    if (rows == 0 || columns == 0) Fail("it has no rows of numbers");
    CheckHeldSize(static_cast<double>(rows), columns);
    std::vector<std::string> labels =
        ReadCfTimes(file_.Numbers(time), file_.TextAttribute(time, "units"),
                    file_.TextAttribute(time, "calendar"));
    for (const Variable* variable : chosen)
      AddColumns(*variable, time.dimensions[0], chosen.size() > 1);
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

  bool CountsTime(const Variable& variable) const {
    return !variable.is_text &&
           file_.TextAttribute(variable, "units").find(" since ") != std::string::npos;
  }

  // The time along one of its dimensions, or null.
  const Variable* TimeOf(const Variable& variable) const {
    const Variable* found = nullptr;
    for (const Variable& time : all_) {
      if (time.dimensions.size() != 1 ||
          std::ranges::count(variable.dimensions, time.dimensions[0]) != 1 || !CountsTime(time))
        continue;
      if (time.name == file_.DimensionOf(time.dimensions[0]).name) return &time;
      if (found == nullptr) found = &time;
    }
    return found;
  }

  double CountColumns(const Variable& variable) const {
    const int time = TimeOf(variable)->dimensions[0];
    double count = 1;
    for (const int id : variable.dimensions)
      count *= id == time ? 1 : static_cast<double>(file_.DimensionOf(id).length);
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
      if (chosen.size() > 1) Fail("it has the variables {}; --variable picks among them", names);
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

  void AddColumns(const Variable& variable, int time, bool among_others) {
    std::vector<int> others = variable.dimensions;
    std::erase(others, time);
    std::map<int, std::vector<std::string>> names;
    std::map<int, std::size_t> lengths = {{time, file_.DimensionOf(time).length}};
    for (const int id : others) lengths[id] = (names[id] = NamesAlong(id)).size();
    if (names.size() < others.size()) Fail("{} has a dimension twice", Quoted(variable.name));
    const auto spread = std::ranges::count_if(others, [&](int id) { return lengths[id] > 1; });
    const Coordinate latitude =
        FindCoordinate(others, "lat latitude", "degrees_north degree_north");
    const Coordinate longitude =
        FindCoordinate(others, "lon longitude", "degrees_east degree_east");
    const std::vector<double> values = file_.Numbers(variable);

    std::map<int, std::size_t> index;
    const auto offset = [&](const std::vector<int>& dimensions) {
      std::size_t at = 0;
      for (const int id : dimensions) at = at * lengths[id] + index[id];
      return at;
    };
    index[time] = 1;
    const std::size_t stride = offset(variable.dimensions);
    index[time] = 0;
    for (std::size_t n = 0; n < values.size() / lengths[time]; ++n) {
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
      const Place place{longitude.values[offset(longitude.dimensions)],
                        latitude.values[offset(latitude.dimensions)]};
      if (std::abs(place.latitude) <= 90 && place.longitude >= -180 && place.longitude <= 360)
        column.place = place;
      std::vector<double>& series = values_.emplace_back(lengths[time]);
      for (std::size_t i = 0, at = offset(variable.dimensions); i < series.size();
           ++i, at += stride) {
        series[i] = values[at];
        if (std::isinf(series[i]))
          Fail("time {}, column {}: the value is infinite", i + 1, Quoted(column.name));
      }
    }
  }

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
  return NetcdfReader(std::move(bytes)).Read(options.variable, remarks);
}

}  // namespace cotail::table
