// NetCDF. The library writes a sound file from the input, so that the faults found are in what
// Cotail makes of one. Each line is a variable: its name, a letter for its type, a digit for each
// dimension, then attributes as NAME=VALUE and values, with commas between.
#include <netcdf.h>
#include <netcdf_mem.h>

#include <array>
#include <cstdint>
#include <sstream>

#include "tests/fuzz/drain.h"

namespace {

void AddVariable(int file, const std::string& line) {
  std::istringstream cells(line);
  std::array<std::string, 3> head;
  for (std::string& cell : head) std::getline(cells, cell, ',');
  std::vector<int> dimensions;
  for (const char digit : head[2].substr(0, 4))
    dimensions.push_back(static_cast<unsigned char>(digit) % 6);
  int id = 0;
  const int type = NC_BYTE + static_cast<unsigned char>(head[1][0]) % NC_DOUBLE;
  if (nc_def_var(file, head[0].c_str(), type, static_cast<int>(dimensions.size()),
                 dimensions.data(), &id) != NC_NOERR)
    return;
  std::vector<double> values;
  for (std::string cell; std::getline(cells, cell, ',');) {
    const std::size_t equals = cell.find('=');
    const std::string name = cell.substr(0, equals);
    const std::string text = cell.substr(equals + 1);
    char* end = nullptr;
    const double number = std::strtod(text.c_str(), &end);
    if (equals == std::string::npos) {
      values.push_back(number);
    } else if (*end == '\0') {
      nc_put_att_double(file, id, name.c_str(), type, 1, &number);
    } else {
      nc_put_att_text(file, id, name.c_str(), text.size(), text.data());
    }
  }
  values.resize(256);  // Four dimensions of four.
  nc_enddef(file);
  nc_put_var_double(file, id, values.data());
  nc_put_var_text(file, id, (line + std::string(values.size(), ' ')).c_str());
  nc_redef(file);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  int file = 0;
  cotail::table::Require(nc_create_mem("input", 0, 0, &file) == NC_NOERR);
  int id = 0;
  for (const auto& [name, length] :
       {std::pair{"time", 4}, {"lat", 2}, {"lon", 3}, {"one", 1}, {"two", 2}, {"expver", 2}})
    nc_def_dim(file, name, length, &id);
  std::istringstream lines(std::string(data, data + size));
  for (std::string line; std::getline(lines, line);) AddVariable(file, line);
  NC_memio memory{};
  if (nc_close_memio(file, &memory) != NC_NOERR) return 0;
  const std::string bytes(static_cast<const char*>(memory.memory), memory.size);
  std::free(memory.memory);
  cotail::table::Drain(bytes,
                       {.join = size % 4 == 1,
                        .every = size % 8 == 4 ? "1d" : "",
                        .variable = size % 4 == 2 ? "q,h" : ""},
                       size % 8 == 3 ? 2 : 1);
  return 0;
}
