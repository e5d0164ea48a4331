#include "client/report/locations.h"

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <ranges>
#include <string_view>
#include <unordered_map>
#include <unordered_set>

#include "absl/strings/ascii.h"
#include "client/table/failure.h"
#include "proto/api/status_macros.h"

namespace cotail::report {
namespace {

using table::Fail;
using Spellings = std::initializer_list<std::string_view>;

// The position of each field in a row.
struct LocationFields {
  std::optional<std::size_t> column, longitude, latitude, name;
};

// Runs `work`, and puts the place before the failure that it throws.
template <typename Work>
auto AtLine(const LocationFile& file, const table::CellRow& row, Work work) {
  try {
    return work();
  } catch (const table::Failure& failure) {
    Fail("{}, line {}: {}", file.path, row.line, std::string(failure.status.message()));
  }
}

bool IsOneOf(const std::string& cell, Spellings spellings) {
  return std::ranges::count(spellings, absl::AsciiStrToLower(cell)) > 0;
}

// The column's field is the likeliest by its heading, and unset if no heading is usual.
LocationFields FindFields(const std::vector<std::string>& headings) {
  const auto find = [&](Spellings spellings) {
    std::optional<std::size_t> found;
    for (std::size_t i = 0; i < headings.size(); ++i) {
      if (!IsOneOf(headings[i], spellings)) continue;
      if (found) {
        Fail(R"(two headings, "{}" and "{}", could give the {})", headings[*found], headings[i],
             *spellings.begin());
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
  if (!fields.longitude || !fields.latitude || headings.size() < 3) {
    const char* coordinate = fields.longitude ? "latitude" : "longitude";
    Fail(R"(there is no heading "{}"; the headings must be column, longitude, latitude and, )"
         "if you like, name",
         fields.longitude && fields.latitude ? "column" : coordinate);
  }
  return fields;
}

// The field that holds most of `columns`. Among equals, that with the usual heading, or the first.
std::size_t FindNames(const table::Cells& file, const LocationFields& fields,
                      const std::vector<std::string>& columns) {
  std::vector<std::pair<int, bool>> merits(file.rows.front().cells.size(), {-1, false});
  for (std::size_t field = 0; field < merits.size(); ++field) {
    if (field == fields.longitude || field == fields.latitude) continue;
    std::unordered_set<std::string_view> unmatched(columns.begin(), columns.end());
    for (const table::CellRow& row : file.rows | std::views::drop(1)) {
      if (field < row.cells.size()) unmatched.erase(row.cells[field]);
    }
    merits[field] = {columns.size() - unmatched.size(), field == fields.column};
  }
  return std::ranges::max_element(merits) - merits.begin();
}

double ReadDegrees(const table::Cells& file, const std::string& cell, std::string_view what,
                   double least, double most) {
  const std::optional<double> degrees = file.Number(cell);
  if (degrees && *degrees >= least && *degrees <= most) return *degrees;
  Fail(R"(the {} is "{}", but must be decimal degrees from {} to {})", what, cell, least, most);
}

// None if both coordinates are missing.
std::optional<Location> ReadLocation(const table::Cells& file, const LocationFields& fields,
                                     std::vector<std::string> cells) {
  const std::size_t headings = file.rows.front().cells.size();
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  if (cells.size() > headings) Fail("the row has {} cells for {} headings", cells.size(), headings);
  cells.resize(headings);
  const auto is_missing = [&](std::size_t field) {
    return IsOneOf(cells[field], {"", "na", "n/a", "#n/a", "nan", "null"});
  };
  if (is_missing(*fields.longitude) && is_missing(*fields.latitude)) return std::nullopt;
  if (cells[*fields.column].empty()) Fail("the row names no column");
  const std::size_t name = fields.name.value_or(*fields.column);
  return Location{cells[*fields.column], name == *fields.column ? "" : cells[name],
                  ReadDegrees(file, cells[*fields.longitude], "longitude", -180, 360),
                  ReadDegrees(file, cells[*fields.latitude], "latitude", -90, 90)};
}

std::string QuotedSample(const std::vector<std::string>& names) {
  constexpr std::size_t kMost = 3;
  return Listed(names, kMost, Quoted);
}

// Returns warnings about the `columns` that have no place, and fails if none has.
std::vector<std::string> CheckLocations(const std::string& path,
                                        const std::vector<Location>& locations,
                                        const std::vector<std::string>& columns) {
  std::unordered_set<std::string> unmatched(columns.begin(), columns.end());
  std::vector<std::string> spare;
  for (const Location& location : locations) {
    if (unmatched.erase(location.column) == 0) spare.push_back(location.column);
  }
  if (unmatched.empty()) return {};
  std::vector<std::string> unplaced;
  for (const std::string& column : columns) {
    if (unmatched.contains(column)) unplaced.push_back(column);
  }
  if (unplaced.size() == columns.size()) {
    Fail("{} places none of the columns: it names {}, and the data have {}", path,
         QuotedSample(spare), QuotedSample(unplaced));
  }
  std::string warning = fmt::format("The maps leave out {} with no place in {}: {}.",
                                    Count(unplaced.size(), "column"), path, QuotedSample(unplaced));
  if (!spare.empty()) warning += " Names there that match no column: " + QuotedSample(spare) + ".";
  return {warning};
}

Located PlaceColumns(const LocationFile& file, const std::vector<std::string>& columns) {
  const table::Cells& cells = file.cells;
  LocationFields fields = FindFields(cells.rows[0].cells);
  fields.column = FindNames(cells, fields, columns);

  Located found;
  if (const std::string& heading = cells.rows[0].cells[*fields.column];
      !IsOneOf(heading, {"column"})) {
    found.notes.push_back(
        fmt::format(R"(In {}, "{}" is taken to name the columns.)", file.path, heading));
  }
  std::unordered_map<std::string, std::pair<Location, std::int64_t>> placed;
  for (const table::CellRow& row : cells.rows | std::views::drop(1)) {
    AtLine(file, row, [&] {
      const std::optional<Location> read = ReadLocation(cells, fields, row.cells);
      if (!read) return;
      const auto [entry, is_new] = placed.try_emplace(read->column, *read, row.line);
      if (is_new) found.locations.push_back(*read);
      const auto& [first, line] = entry->second;
      if (first.longitude != read->longitude || first.latitude != read->latitude)
        Fail(R"("{}" has another place on line {})", read->column, line);
    });
  }
  if (found.locations.empty()) Fail("{} holds no locations", file.path);
  found.warnings = CheckLocations(file.path, found.locations, columns);
  return found;
}

}  // namespace

absl::StatusOr<LocationFile> ReadLocations(const std::string& path) {
  LocationFile file{path};
  COTAIL_ASSIGN_OR_RETURN(file.cells, table::ReadCells(path));
  return table::CatchFailure([&]() -> absl::StatusOr<LocationFile> {
    AtLine(file, file.cells.rows[0], [&] { FindFields(file.cells.rows[0].cells); });
    return file;
  });
}

absl::StatusOr<Located> Locate(const LocationFile& file, const std::vector<std::string>& columns) {
  return table::CatchFailure([&] { return absl::StatusOr<Located>(PlaceColumns(file, columns)); });
}

std::vector<Location> LocationsOf(const table::Understanding& table) {
  std::vector<Location> locations;
  for (const table::Understanding::Column& column : table.columns) {
    if (column.variable && column.place)
      locations.push_back({column.name, "", column.place->longitude, column.place->latitude});
  }
  return locations;
}

}  // namespace cotail::report
