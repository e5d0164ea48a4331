#pragma once

// Where on Earth each column was measured, for the report's maps.

#include <string>
#include <vector>

#include "absl/status/statusor.h"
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
  std::vector<Location> locations;
  std::vector<std::string> notes;  // What was guessed or skipped, as sentences.
};

// Reads a table headed column, longitude, latitude and, optionally, name. An error names the file
// and the line.
absl::StatusOr<LocationFile> ReadLocations(const std::string& path);

// Those that a table gives for its own variables, as NetCDF does.
std::vector<Location> LocationsOf(const table::Understanding& table);

// Returns warnings about the `columns` that the file does not place, and fails if it places none.
absl::StatusOr<std::vector<std::string>> CheckLocations(const LocationFile& file,
                                                        const std::vector<std::string>& columns);

}  // namespace cotail::report
