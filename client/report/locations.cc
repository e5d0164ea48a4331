#include "client/report/locations.h"

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string_view>
#include <unordered_map>
#include <unordered_set>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/table/cells.h"
#include "core/wording.h"
#include "fmt/core.h"

namespace cotail::report {
namespace {

using Spellings = std::initializer_list<std::string_view>;

// The position of each field in a row.
struct LocationFields {
  std::optional<std::size_t> column, longitude, latitude, name;
};

absl::Status AtLine(const std::string& path, std::int64_t line, const absl::Status& fault) {
  return absl::InvalidArgumentError(absl::StrCat(path, ", line ", line, ": ", fault.message()));
}

bool IsOneOf(const std::string& cell, Spellings spellings) {
  return std::ranges::count(spellings, absl::AsciiStrToLower(cell)) > 0;
}

absl::StatusOr<LocationFields> FindFields(const std::vector<std::string>& headings) {
  absl::Status status;
  const auto find = [&](Spellings spellings) {
    std::optional<std::size_t> found;
    for (std::size_t i = 0; i < headings.size(); ++i) {
      if (!IsOneOf(headings[i], spellings)) continue;
      if (found) {
        status.Update(absl::InvalidArgumentError(
            fmt::format(R"(two headings, "{}" and "{}", could give the {})", headings[*found],
                        headings[i], *spellings.begin())));
      }
      found = i;
    }
    return found;
  };
  LocationFields fields{.longitude = find({"longitude", "lon", "long", "lng"}),
                        .latitude = find({"latitude", "lat"}),
                        .name = find({"name"})};
  for (const std::string_view heading : {"column", "variable", "station", "site", "id", "name"}) {
    if (!fields.column) fields.column = find({heading});
  }
  if (!status.ok()) return status;
  if (!fields.column || !fields.longitude || !fields.latitude) {
    const char* coordinate = fields.longitude ? "latitude" : "longitude";
    return absl::InvalidArgumentError(fmt::format(
        R"(there is no heading "{}"; the headings must be column, longitude, latitude and, )"
        "if you like, name",
        fields.column ? coordinate : "column"));
  }
  if (fields.name == fields.column) fields.name.reset();
  return fields;
}

absl::StatusOr<double> ReadDegrees(const table::Cells& file, const std::string& cell,
                                   std::string_view what, double least, double most) {
  const std::optional<double> degrees = file.Number(cell);
  if (degrees && *degrees >= least && *degrees <= most) return *degrees;
  return absl::InvalidArgumentError(fmt::format(
      R"(the {} is "{}", but must be decimal degrees from {} to {})", what, cell, least, most));
}

// None if both coordinates are missing.
absl::StatusOr<std::optional<Location>> ReadLocation(const table::Cells& file,
                                                     const LocationFields& fields,
                                                     std::vector<std::string> cells) {
  const std::size_t headings = file.rows.front().cells.size();
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  if (cells.size() > headings) {
    return absl::InvalidArgumentError(
        fmt::format("the row has {} cells for {} headings", cells.size(), headings));
  }
  cells.resize(headings);
  const auto is_missing = [&](std::size_t field) {
    return IsOneOf(cells[field], {"", "na", "n/a", "#n/a", "nan", "null"});
  };
  if (is_missing(*fields.longitude) && is_missing(*fields.latitude)) return std::nullopt;
  if (cells[*fields.column].empty()) return absl::InvalidArgumentError("the row names no column");
  const auto longitude = ReadDegrees(file, cells[*fields.longitude], "longitude", -180, 360);
  if (!longitude.ok()) return longitude.status();
  const auto latitude = ReadDegrees(file, cells[*fields.latitude], "latitude", -90, 90);
  if (!latitude.ok()) return latitude.status();
  return Location{cells[*fields.column], fields.name ? cells[*fields.name] : "", *longitude,
                  *latitude};
}

std::string QuotedSample(const std::vector<std::string>& names) {
  constexpr std::size_t kMost = 3;
  return Listed(names, kMost, Quoted);
}

}  // namespace

absl::StatusOr<LocationFile> ReadLocations(const std::string& path) {
  const absl::StatusOr<table::Cells> cells = table::ReadCells(path);
  if (!cells.ok()) return cells.status();
  const table::CellRow& header = cells->rows.front();
  const absl::StatusOr<LocationFields> fields = FindFields(header.cells);
  if (!fields.ok()) return AtLine(path, header.line, fields.status());

  LocationFile file{.path = path};
  if (const std::string& heading = header.cells[*fields->column]; !IsOneOf(heading, {"column"})) {
    file.notes.push_back(
        fmt::format(R"(In {}, "{}" is taken to name the columns.)", path, heading));
  }
  std::unordered_map<std::string, std::pair<Location, std::int64_t>> placed;
  for (auto row = cells->rows.begin() + 1; row != cells->rows.end(); ++row) {
    const auto read = ReadLocation(*cells, *fields, row->cells);
    if (!read.ok()) return AtLine(path, row->line, read.status());
    if (!read->has_value()) continue;
    const Location& location = **read;
    const auto [entry, is_new] = placed.try_emplace(location.column, location, row->line);
    if (is_new) file.locations.push_back(location);
    const auto& [first, line] = entry->second;
    if (first.longitude != location.longitude || first.latitude != location.latitude) {
      return AtLine(path, row->line,
                    absl::InvalidArgumentError(fmt::format(R"("{}" has another place on line {})",
                                                           location.column, line)));
    }
  }
  if (file.locations.empty()) return absl::InvalidArgumentError(path + " holds no locations");
  return file;
}

std::vector<Location> LocationsOf(const table::Understanding& table) {
  std::vector<Location> locations;
  for (const table::Understanding::Column& column : table.columns) {
    if (column.variable && column.place)
      locations.push_back({column.name, "", column.place->longitude, column.place->latitude});
  }
  return locations;
}

absl::StatusOr<std::vector<std::string>> CheckLocations(const LocationFile& file,
                                                        const std::vector<std::string>& columns) {
  std::unordered_set<std::string> unmatched(columns.begin(), columns.end());
  std::vector<std::string> spare;
  for (const Location& location : file.locations) {
    if (unmatched.erase(location.column) == 0) spare.push_back(location.column);
  }
  if (unmatched.empty()) return std::vector<std::string>();
  std::vector<std::string> unplaced;
  for (const std::string& column : columns) {
    if (unmatched.contains(column)) unplaced.push_back(column);
  }
  if (unplaced.size() == columns.size()) {
    return absl::InvalidArgumentError(
        fmt::format("{} places none of the columns: it names {}, and the data have {}", file.path,
                    QuotedSample(spare), QuotedSample(unplaced)));
  }
  std::string warning =
      fmt::format("The maps leave out {} with no place in {}: {}.",
                  Count(unplaced.size(), "column"), file.path, QuotedSample(unplaced));
  if (!spare.empty()) warning += " Names there that match no column: " + QuotedSample(spare) + ".";
  return std::vector<std::string>{warning};
}

}  // namespace cotail::report
