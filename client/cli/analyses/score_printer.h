#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "client/cli/analyses/score_alerts.h"
#include "client/cli/output/json_writer.h"
#include "client/table/csv_writer.h"
#include "cotail/v1/fit.pb.h"

namespace cotail::cli {

enum class ScoreFormat { kText, kJson, kJsonLines, kCsv };

struct ScoreOutput {
  ScoreFormat format = ScoreFormat::kText;
  bool extremes_only = false;
  // Prints alerts for the rows below this probability, in place of the scores.
  std::optional<double> alert;
};

// Prints scores as they come.
class ScorePrinter {
 public:
  // `fit` must outlive it, and `source` names what that was made from.
  ScorePrinter(const ScoreOutput& output, const v1::Fit& fit, const std::string& source);

  absl::Status Add(const std::vector<v1::RowScore>& scores);
  absl::Status End(const std::vector<std::string>& warnings);

  // The rows without a score, for a missing cell and for having no row to change from.
  std::int64_t gappy_rows() const { return dropped_rows_ - unchanged_rows_; }
  std::int64_t unchanged_rows() const { return unchanged_rows_; }

 private:
  // Takes a score or an alert, in any format.
  template <typename Record>
  void Write(const Record& record);
  void AddText(const v1::RowScore& score);
  void AddText(const Alert& alert);
  absl::Status Flush();

  ScoreOutput output_;
  const v1::Fit& fit_;
  std::optional<Alerts> alerts_;
  std::int64_t rows_ = 0;
  std::int64_t extreme_rows_ = 0;
  std::int64_t dropped_rows_ = 0;
  std::int64_t unchanged_rows_ = 0;
  std::string text_;
  bool has_heading_ = false;
  JsonWriter json_;
  table::CsvWriter csv_;
};

// Its label, or else "row N".
std::string NameOfRow(const v1::RowScore& score);

}  // namespace cotail::cli
