#pragma once

// The files that put a view on a map or in a spreadsheet. Sets count from 0 there, as in JSON.

#include <memory>
#include <string>
#include <vector>

#include "client/cli/output/result_file.h"
#include "client/report/locations.h"
#include "client/report/view.h"
#include "client/table/read_options.h"

namespace cotail::cli {

// Each column's home, in the format that the file's ending names.
class AssignmentsFile : public ResultFile {
 public:
  // Before the table is read. For NetCDF, it has the reader keep the grid.
  absl::Status ChooseFormat(table::ReadOptions& read);
  // Before the analysis: fails if the table lacks what the format needs.
  absl::Status Check(const std::vector<std::string>& columns,
                     const std::vector<report::Location>& locations) const;
  // `columns` are the table's, also any that the analysis set aside.
  absl::Status WriteHomes(const report::View& view, const std::vector<std::string>& columns,
                          const std::vector<report::Location>& locations);

 private:
  bool is_geojson_ = false;
  std::shared_ptr<table::Grid> grid_;  // Null unless it is NetCDF.
};

// In the order of time.
std::string CatalogueCsv(const report::View& view, std::vector<v1::CatalogueEntry> entries);

}  // namespace cotail::cli
