// The grid or the stations of a NetCDF variable, on which results are written back.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "client/table/binary/netcdf_file.h"

namespace cotail::table {

// A NetCDF file in the making, in memory.
class Grid {
 public:
  struct Layer {
    std::string name;
    std::string meaning;
    std::vector<double> values;  // For each of cells(). NaN for none.
    // If set, the values count along these, which hold no spaces.
    std::optional<std::vector<std::string>> classes;
  };

  Grid() = default;
  Grid(const Grid&) = delete;
  Grid& operator=(const Grid&) = delete;
  ~Grid();

  // Takes the format of `file` and all in it that does not run along the dimension `time`.
  // `cells` names the variable's columns, which lie `across` those dimensions, the slowest first.
  // Only the first call counts.
  void Copy(const NetcdfFile& file, const NetcdfFile::Variable& variable, int time,
            const std::vector<int>& across, std::vector<std::string> cells);
  // Empty before Copy.
  const std::vector<std::string>& cells() const { return cells_; }

  // The file's bytes, with a variable for each layer. Call it once.
  absl::StatusOr<std::string> Finish(const std::vector<Layer>& layers);

 private:
  int CopyDimension(const NetcdfFile& file, int dimension);
  void CopyVariable(const NetcdfFile& file, int variable, int time);
  bool Holds(const std::string& name) const;
  void AddLayer(const Layer& layer);

  int id_ = -1;
  std::vector<std::string> cells_;
  std::vector<int> dimensions_;
  // The attributes that tie a variable to its coordinates.
  std::vector<std::pair<const char*, std::string>> ties_;
};

}  // namespace cotail::table
