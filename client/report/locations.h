#pragma once

// Where on Earth each column was measured, for the report's maps.

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/table/cells.h"
#include "client/table/reader.h"

namespace cotail::report {

struct Location {
  std::string column;
  std::string name;      // Empty if the file gives none.
  double longitude = 0;  // Degrees east, from -180 to 360.
  double latitude = 0;   // Degrees north, from -90 to 90.
};

struct LocationFile {
  std::string path;
  table::Cells cells;
};

// Reads a table headed column, longitude, latitude and, optionally, name. Here and in Locate, an
// error names the file and the line.
absl::StatusOr<LocationFile> ReadLocations(const std::string& path);

struct Located {
  std::vector<Location> locations;
  std::vector<std::string> notes;     // What was guessed, as sentences.
  std::vector<std::string> warnings;  // Of the columns that have no place.
};

// Matches `columns` by whichever field of the file holds most of them. Fails if none holds any.
absl::StatusOr<Located> Locate(const LocationFile& file, const std::vector<std::string>& columns);

// Those that a table gives for its own variables, as NetCDF does.
std::vector<Location> LocationsOf(const table::Understanding& table);

}  // namespace cotail::report
