#include "client/table/binary/grid.h"

#include <netcdf.h>
#include <netcdf_mem.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <memory>
#include <numeric>

#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "client/table/failure.h"
#include "client/table/limits.h"

// Calls a function of the library on the new file.
#define COTAIL_ON_GRID(function, ...) CheckGrid(COTAIL_NETCDF(function)(id_, __VA_ARGS__))

namespace cotail::table {
namespace {

void CheckGrid(int code) {
  if (code != NC_NOERR) Fail("the grid cannot be written: {}", COTAIL_NETCDF(nc_strerror)(code));
}

}  // namespace

// NOLINTNEXTLINE(bugprone-exception-escape): Copy has loaded the library.
Grid::~Grid() {
  if (id_ >= 0) COTAIL_NETCDF(nc_close)(id_);
}

void Grid::Copy(const NetcdfFile& file, const NetcdfFile::Variable& variable, int time,
                const std::vector<int>& across, std::vector<std::string> cells) {
  if (!cells_.empty()) return;
  // Whatever opened the input must open this too, and some programs know only the classic formats.
  int format = 0;
  CheckNetcdf(COTAIL_NETCDF(nc_inq_format)(file.id(), &format));
  const bool is_classic = format == NC_FORMAT_CLASSIC || format == NC_FORMAT_64BIT_OFFSET;
  CheckGrid(
      COTAIL_NETCDF(nc_create_mem)("grid", is_classic ? NC_64BIT_OFFSET : NC_NETCDF4, 0, &id_));
  for (const int dimension : across) dimensions_.push_back(CopyDimension(file, dimension));
  for (const NetcdfFile::Variable& other : file.Variables()) CopyVariable(file, other.id, time);
  for (const char* attribute : {"coordinates", "grid_mapping"}) {
    std::vector<std::string> names = absl::StrSplit(file.TextAttribute(variable, attribute), ' ');
    std::erase_if(names, [&](const std::string& name) { return !Holds(name); });
    if (!names.empty()) ties_.emplace_back(attribute, absl::StrJoin(names, " "));
  }
  cells_ = std::move(cells);
}

int Grid::CopyDimension(const NetcdfFile& file, int dimension) {
  const auto [name, length] = file.DimensionOf(dimension);
  int copy = 0;
  if (COTAIL_NETCDF(nc_inq_dimid)(id_, name.c_str(), &copy) != NC_NOERR) {
    COTAIL_ON_GRID(nc_def_dim, name.c_str(), length, &copy);
  }
  return copy;
}

void Grid::CopyVariable(const NetcdfFile& file, int variable, int time) {
  std::array<char, NC_MAX_NAME + 1> name{};
  std::vector<int> dimensions(NC_MAX_VAR_DIMS);
  int type = 0;
  int rank = 0;
  int attributes = 0;
  CheckNetcdf(COTAIL_NETCDF(nc_inq_var)(file.id(), variable, name.data(), &type, &rank,
                                        dimensions.data(), &attributes));
  dimensions.resize(rank);
  double count = 1;
  for (const int id : dimensions) count *= static_cast<double>(file.DimensionOf(id).length);
  // A pointer has room for a value of any type.
  if (std::ranges::count(dimensions, time) > 0 || count == 0 ||
      count * sizeof(char*) > kMostHeldBytes)
    return;

  for (int& dimension : dimensions) dimension = CopyDimension(file, dimension);
  int copy = 0;
  COTAIL_ON_GRID(nc_def_var, name.data(), type, rank, dimensions.data(), &copy);
  for (int n = 0; n < attributes; ++n) {
    CheckNetcdf(COTAIL_NETCDF(nc_inq_attname)(file.id(), variable, n, name.data()));
    // This fails for an attribute of a type that the file defines, which is then left out.
    COTAIL_NETCDF(nc_copy_att)(file.id(), variable, name.data(), id_, copy);
  }
  std::vector<char*> values(static_cast<std::size_t>(count));
  CheckNetcdf(COTAIL_NETCDF(nc_get_var)(file.id(), variable, values.data()));
  CheckGrid(COTAIL_NETCDF(nc_enddef)(id_));
  COTAIL_ON_GRID(nc_put_var, copy, values.data());
  if (type == NC_STRING) COTAIL_NETCDF(nc_free_string)(values.size(), values.data());
  CheckGrid(COTAIL_NETCDF(nc_redef)(id_));
}

bool Grid::Holds(const std::string& name) const {
  int found = 0;
  return COTAIL_NETCDF(nc_inq_varid)(id_, name.c_str(), &found) == NC_NOERR ||
         COTAIL_NETCDF(nc_inq_dimid)(id_, name.c_str(), &found) == NC_NOERR;
}

void Grid::AddLayer(const Layer& layer) {
  std::string name = layer.name;
  while (Holds(name)) name.insert(0, "cotail_");
  const int type = layer.classes ? NC_INT : NC_DOUBLE;
  const double fill = layer.classes ? -1 : std::nan("");
  int variable = 0;
  COTAIL_ON_GRID(nc_def_var, name.c_str(), type, static_cast<int>(dimensions_.size()),
                 dimensions_.data(), &variable);
  COTAIL_ON_GRID(nc_put_att_double, variable, "_FillValue", type, 1, &fill);
  auto texts = ties_;
  texts.emplace_back("long_name", layer.meaning);
  if (layer.classes && !layer.classes->empty()) {
    std::vector<int> codes(layer.classes->size());
    std::iota(codes.begin(), codes.end(), 0);
    COTAIL_ON_GRID(nc_put_att_int, variable, "flag_values", type, codes.size(), codes.data());
    texts.emplace_back("flag_meanings", absl::StrJoin(*layer.classes, " "));
  }
  for (const auto& [attribute, text] : texts) {
    COTAIL_ON_GRID(nc_put_att_text, variable, attribute, text.size(), text.data());
  }
  std::vector<double> values = layer.values;
  std::ranges::replace_if(
      values, [](double value) { return std::isnan(value); }, fill);
  CheckGrid(COTAIL_NETCDF(nc_enddef)(id_));
  COTAIL_ON_GRID(nc_put_var_double, variable, values.data());
  CheckGrid(COTAIL_NETCDF(nc_redef)(id_));
}

absl::StatusOr<std::string> Grid::Finish(const std::vector<Layer>& layers) {
  return CatchFailure([&]() -> absl::StatusOr<std::string> {
    for (const Layer& layer : layers) AddLayer(layer);
    NC_memio made{};
    CheckGrid(COTAIL_NETCDF(nc_close_memio)(std::exchange(id_, -1), &made));
    const std::unique_ptr<char, decltype(&std::free)> bytes(static_cast<char*>(made.memory),
                                                            std::free);
    return std::string(bytes.get(), made.size);
  });
}

}  // namespace cotail::table
