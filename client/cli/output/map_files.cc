#include "client/cli/output/map_files.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <set>
#include <unordered_map>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "client/cli/flags/command.h"
#include "client/table/binary/grid.h"
#include "client/table/csv_writer.h"
#include "nlohmann/json.hpp"
#include "proto/api/status_macros.h"

namespace cotail::cli {
namespace {

using Layers = std::vector<table::Grid::Layer>;
using Properties = nlohmann::ordered_json;

// The homes of `columns`, and then the figures that go with them.
Layers LayersOf(const report::View& view, const std::vector<std::string>& columns) {
  const std::vector<double> none(columns.size(), std::nan(""));
  Layers layers = {{view.noun, view.noun + " of joint extremes, counted from 0", none,
                    std::vector<std::string>()},
                   {"strength", "how closely the tail follows those of its " + view.noun, none},
                   {"fit", "how clearly it belongs, from 0 on a border to 1", none}};
  for (std::size_t s = 0; s < view.sets.size() && view.sets[s].name.empty(); ++s) {
    layers[0].classes->push_back(absl::StrReplaceAll(view.NameOfSet(s), {{" ", "_"}}));
  }
  if (view.fits.empty()) layers.pop_back();
  const std::set<std::string_view> analysed(view.sample.columns().begin(),
                                            view.sample.columns().end());
  for (std::size_t n = 0; n < columns.size(); ++n) {
    if (!analysed.contains(columns[n])) continue;
    const int j = view.PositionOf(columns[n]);
    const int home = view.homes[j];
    if (home >= 0) layers[0].values[n] = home;
    layers[1].values[n] = home >= 0 ? view.sets[home].weights[j] : 0;
    if (!view.fits.empty()) layers[2].values[n] = view.fits[j];
  }
  return layers;
}

// An object for each column, all with the same keys.
Properties RecordsOf(const report::View& view, const std::vector<std::string>& columns,
                     const std::vector<report::Location>& locations) {
  std::unordered_map<std::string_view, const report::Location*> places;
  for (const report::Location& place : locations) places[place.column] = &place;
  const bool has_names = std::ranges::any_of(locations, [](auto& at) { return !at.name.empty(); });
  const Layers layers = LayersOf(view, columns);
  Properties records;
  for (std::size_t n = 0; n < columns.size(); ++n) {
    Properties& record = records.emplace_back(
        Properties{{"column", columns[n]}, {view.noun, nullptr}, {"label", nullptr}});
    for (const table::Grid::Layer& layer : layers) record[layer.name] = layer.values[n];
    if (const double home = layers[0].values[n]; !std::isnan(home)) {
      record[view.noun] = std::lround(home);
      record["label"] = view.NameOfSet(std::lround(home));
    }
    if (locations.empty()) continue;
    const report::Location* place = places[columns[n]];
    record["longitude"] = place != nullptr ? Properties(place->longitude) : nullptr;
    record["latitude"] = place != nullptr ? Properties(place->latitude) : nullptr;
    if (has_names) record["name"] = place != nullptr ? Properties(place->name) : nullptr;
  }
  return records;
}

std::string RecordsCsv(const Properties& records) {
  table::CsvWriter csv;
  for (const auto& field : records.front().items()) csv.Text(field.key());
  csv.EndRow();
  for (const Properties& record : records) {
    for (const Properties& cell : record) {
      cell.is_number() ? csv.Number(cell.get<double>())
                       : csv.Text(cell.is_null() ? "" : cell.get<std::string>());
    }
    csv.EndRow();
  }
  return csv.Take();
}

// A feature on each line.
std::string RecordsGeoJson(const Properties& records) {
  std::vector<std::string> lines;
  for (const Properties& record : records) {
    Properties feature = {{"type", "Feature"}, {"geometry", nullptr}, {"properties", record}};
    if (const Properties& east = record["longitude"]; !east.is_null()) {
      // The format's longitudes end at 180.
      feature["geometry"] = {
          {"type", "Point"},
          {"coordinates", {std::remainder(east.get<double>(), 360), record["latitude"]}}};
    }
    lines.push_back(feature.dump(-1, ' ', false, Properties::error_handler_t::replace));
  }
  return "{\"type\":\"FeatureCollection\",\"features\":[\n" + absl::StrJoin(lines, ",\n") +
         "\n]}\n";
}

}  // namespace

absl::Status AssignmentsFile::ChooseFormat(table::ReadOptions& read) {
  const std::string ending =
      absl::AsciiStrToLower(std::filesystem::path(path()).extension().string());
  is_geojson_ = ending == ".geojson" || ending == ".json";
  if (ending == ".nc" || ending == ".nc4") read.grid = grid_ = std::make_shared<table::Grid>();
  if (is_geojson_ || grid_ || ending == ".csv" || ending.empty()) return absl::OkStatus();
  return UsageError("--assignments writes .csv, .geojson or .nc, not " + ending);
}

absl::Status AssignmentsFile::Check(const std::vector<std::string>& columns,
                                    const std::vector<report::Location>& locations) const {
  if (is_geojson_ && locations.empty()) {
    return UsageError(fmt::format(
        "--assignments {} needs the columns' places; give --locations, or write .csv", path()));
  }
  if (!grid_) return absl::OkStatus();
  const std::set<std::string_view> cells(grid_->cells().begin(), grid_->cells().end());
  const auto stray =
      std::ranges::find_if(columns, [&](auto& name) { return !cells.contains(name); });
  if (stray == columns.end()) return absl::OkStatus();
  return UsageError(
      fmt::format("--assignments {} is written on the grid of one NetCDF variable, and {}; write "
                  ".csv or .geojson",
                  path(),
                  cells.empty() ? "the input is no such thing"
                                : Quoted(*stray) + " is not on that of the first file"));
}

absl::Status AssignmentsFile::WriteHomes(const report::View& view,
                                         const std::vector<std::string>& columns,
                                         const std::vector<report::Location>& locations) {
  if (grid_) {
    COTAIL_ASSIGN_OR_RETURN(const std::string bytes, grid_->Finish(LayersOf(view, grid_->cells())));
    return Write(bytes);
  }
  const Properties records = RecordsOf(view, columns, locations);
  return Write(is_geojson_ ? RecordsGeoJson(records) : RecordsCsv(records));
}

std::string CatalogueCsv(const report::View& view, std::vector<v1::CatalogueEntry> entries) {
  std::ranges::stable_sort(entries, {}, [](auto& entry) { return entry.episode().first_row(); });
  table::CsvWriter csv;
  csv.Text(view.noun);
  for (const char* heading : {"start", "end", "peak", "size", "level", "first_row", "last_row",
                              "peak_row", "count", "columns"}) {
    csv.Text(heading);
  }
  csv.EndRow();
  const auto name_row = [&](const std::string& label, std::int64_t row) {
    label.empty() ? csv.Integer(row) : csv.Text(label);
  };
  for (const v1::CatalogueEntry& entry : entries) {
    const v1::Episode& episode = entry.episode();
    // The common factor has no number.
    csv.Number(view.sets.at(episode.group()).name.empty() ? episode.group() : std::nan(""));
    name_row(entry.first_label(), episode.first_row());
    name_row(entry.last_label(), episode.last_row());
    name_row(episode.label(), episode.row());
    csv.Number(episode.size()).Number(entry.level());
    csv.Integer(episode.first_row()).Integer(episode.last_row()).Integer(episode.row());
    csv.Integer(entry.column_positions_size());
    std::vector<std::string> names = view.NamesOf(entry.column_positions());
    for (std::string& name : names) {
      if (name.find_first_of("|\"") == std::string::npos) continue;
      name = fmt::format("\"{}\"", absl::StrReplaceAll(name, {{"\"", "\"\""}}));
    }
    csv.Text(absl::StrJoin(names, "|")).EndRow();
  }
  return csv.Take();
}

}  // namespace cotail::cli
