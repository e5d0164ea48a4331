// A NetCDF file in memory, read through libnetcdf, which is loaded on first use.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "client/table/rules.h"

// A function of the library, with the type that its header declares.
#define COTAIL_NETCDF(function) reinterpret_cast<decltype(&(function))>(NetcdfSymbol(#function))

namespace cotail::table {

void* NetcdfSymbol(const char* name);
// Fails unless the library's `code` tells of success.
void CheckNetcdf(int code);

class NetcdfFile {
 public:
  struct Dimension {
    std::string name;
    std::size_t length = 0;
  };

  struct Variable {
    int id = 0;
    std::string name;
    int type = 0;
    // Their ids, the slowest first. That of a text's characters is not among them.
    std::vector<int> dimensions;
    bool is_text = false;
    bool is_single = false;       // In single precision.
    std::size_t text_length = 0;  // Of a fixed-length text.
  };

  explicit NetcdfFile(std::string bytes, Rules rules = {});
  NetcdfFile(const NetcdfFile&) = delete;
  NetcdfFile& operator=(const NetcdfFile&) = delete;
  ~NetcdfFile();

  int id() const { return id_; }

  // Those of numbers or text, in the root group.
  std::vector<Variable> Variables() const;
  Dimension DimensionOf(int id) const;

  // Both are empty if there is no such attribute.
  std::string TextAttribute(const Variable& variable, const char* name) const;
  std::vector<double> NumberAttribute(const Variable& variable, const char* name) const;

  // All values, unpacked by scale_factor and add_offset. Fill values, missing values and those out
  // of the valid range are NaN. The last kind are counted in `invalid`.
  std::vector<double> Numbers(const Variable& variable, std::size_t* invalid = nullptr) const;
  // Numbers as their shortest digits.
  std::vector<std::string> Texts(const Variable& variable) const;

 private:
  std::size_t CountValues(const Variable& variable) const;
  bool ReachesBeyond(std::size_t size);

  std::string bytes_;
  Rules rules_;
  int id_ = 0;
};

// Whether they are a known unit, a word such as "since", and something like a date.
bool AreTimeUnits(std::string_view units);

// Labels for `counts` in units such as "days since 1950-01-01": ISO times in UTC, or dates for
// midnight. In a calendar of 360 days there is a 30 February.
std::vector<std::string> ReadCfTimes(const std::vector<double>& counts, std::string_view units,
                                     std::string_view calendar);

// One spelling for the likes of "mm/day", "mm d-1" and "mm.day^-1".
std::string PlainUnits(std::string_view units);

}  // namespace cotail::table
