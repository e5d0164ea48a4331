#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "client/cli/output/json_writer.h"
#include "client/table/csv_writer.h"
#include "cotail/v1/fit.pb.h"

namespace cotail::cli {

enum class ScoreFormat { kText, kJson, kJsonLines, kCsv };

// Prints scores as they come.
class ScorePrinter {
 public:
  ScorePrinter(ScoreFormat format, bool extremes_only)
      : format_(format), extremes_only_(extremes_only) {}

  // `source` names what the fit was made from.
  void Begin(const v1::Fit& fit, const std::string& source);
  absl::Status Add(const std::vector<v1::RowScore>& scores);
  absl::Status End(const std::vector<std::string>& warnings);

  std::int64_t dropped_rows() const { return dropped_rows_; }
  // Whether one of those is the first, which had no row to change from.
  bool lacked_previous() const { return lacked_previous_; }

 private:
  // For a fit of groups, in any format.
  void AddGroups(const v1::RowScore& score);
  void AddText(const v1::RowScore& score);
  void AddJson(const v1::RowScore& score);
  void AddCsv(const v1::RowScore& score);
  absl::Status Flush();

  ScoreFormat format_;
  bool extremes_only_;
  bool of_groups_ = false;
  std::int64_t rows_ = 0;
  std::int64_t extreme_rows_ = 0;
  std::int64_t dropped_rows_ = 0;
  bool lacked_previous_ = false;
  std::string text_;
  bool has_heading_ = false;
  JsonWriter json_;
  table::CsvWriter csv_;
};

}  // namespace cotail::cli
