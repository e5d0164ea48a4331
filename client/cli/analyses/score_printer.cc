#include "client/cli/analyses/score_printer.h"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <type_traits>
#include <utility>

#include "client/cli/output/console.h"
#include "client/cli/output/fit_summary.h"
#include "client/cli/output/layout.h"
#include "client/table/display.h"

namespace cotail::cli {
namespace {

// Rows are printed before later ones are known, so the widths are fixed and the label comes last.
constexpr std::string_view kClusterLine = "{:>7}  {:<8} {:>9}  {:>10}  {:<9} {:>5}  {}";
constexpr std::string_view kGroupsLine = "{:>7}  {:<8} {:>10}  {}";

void AddCell(std::string_view text, table::CsvWriter& csv) { csv.Text(text); }
void AddCell(bool value, table::CsvWriter& csv) { csv.Text(value ? "true" : "false"); }
void AddCell(double value, table::CsvWriter& csv) { csv.Number(value); }
void AddCell(int value, table::CsvWriter& csv) { csv.Integer(value); }
void AddCell(std::int64_t value, table::CsvWriter& csv) { csv.Integer(value); }
template <typename List>
  requires(!std::is_convertible_v<List, std::string_view>)
void AddCell(const List& list, table::CsvWriter& csv) {
  const char* between = std::is_arithmetic_v<typename List::value_type> ? " " : ";";
  csv.Text(fmt::format("{}", fmt::join(list, between)));
}

// Takes fields as a JsonWriter does, and writes their keys or their values as a row of CSV.
struct CsvFields {
  template <typename T>
  CsvFields& FieldIf(bool present, std::string_view key, const T& value) {
    present && !is_heading ? AddCell(value, csv) : AddCell(is_heading ? key : "", csv);
    return *this;
  }
  template <typename T>
  CsvFields& Field(std::string_view key, const T& value) {
    return FieldIf(true, key, value);
  }

  table::CsvWriter& csv;
  bool is_heading = false;
};

std::vector<std::string> DirectionsOf(const v1::RowScore& score) {
  std::vector<std::string> words;
  for (const int direction : score.directions())
    words.emplace_back(direction == v1::DIRECTION_LOW ? "low" : "high");
  return words;
}

// A dropped row has none, and an older server gives none for a fit of groups.
bool HasProbability(const v1::RowScore& score) { return score.exceedance_probability() > 0; }

// In the order of CSV's columns, to which a new one comes last.
template <typename Out>
void WriteFields(const v1::RowScore& score, bool of_groups, Out& out) {
  const bool is_scored = !score.dropped();
  out.Field("row", score.row()).Field("label", score.label());
  if (of_groups) {
    out.Field("extreme", score.extreme())
        .Field("groups", score.groups())
        .Field("group_sizes", score.group_sizes())
        .Field("columns", score.columns())
        .Field("dropped", score.dropped())
        .FieldIf(HasProbability(score), "exceedance_probability", score.exceedance_probability())
        .FieldIf(score.has_common_size(), "common_size", score.common_size());
    if constexpr (std::is_same_v<Out, JsonWriter>) out.Field("cosines", score.cosines());
  } else {
    out.Field("dropped", score.dropped())
        .Field("extreme", score.extreme())
        .FieldIf(is_scored, "norm", score.norm())
        .FieldIf(is_scored, "exceedance_probability", score.exceedance_probability())
        .FieldIf(score.has_cluster(), "cluster", score.cluster())
        .FieldIf(score.has_cluster(), "cosine", score.cosine())
        .FieldIf(score.has_cluster(), "angle", score.angle())
        .Field("columns", score.columns());
  }
  out.Field("directions", DirectionsOf(score))
      .Field("lacks_previous", score.lacks_previous())
      .Field("would_be_extreme", score.would_be_extreme());
}

template <typename Out>
void WriteFields(const Alert& alert, bool of_groups, Out& out) {
  constexpr auto kEvents = std::to_array<std::string_view>({"begin", "end", "ongoing"});
  const v1::RowScore& peak = alert.peak;
  out.Field("event", kEvents.at(static_cast<std::size_t>(alert.event)))
      .Field("first_row", alert.first.row())
      .Field("first_label", alert.first.label())
      .Field("last_row", alert.last.row())
      .Field("last_label", alert.last.label())
      .Field("rare_rows", alert.rare_rows)
      .Field("peak_row", peak.row())
      .Field("peak_label", peak.label())
      .Field("exceedance_probability", peak.exceedance_probability());
  of_groups ? out.Field("groups", peak.groups()).Field("common", peak.has_common_size())
            : out.FieldIf(peak.has_cluster(), "cluster", peak.cluster());
  out.Field("columns", peak.columns()).Field("directions", DirectionsOf(peak));
}

const char* VerdictOf(const v1::RowScore& score) {
  if (score.lacks_previous()) return score.row() == 0 ? "first" : "resumed";
  if (score.dropped()) return "has gaps";
  return score.extreme() ? "EXTREME" : "ordinary";
}

// For the end of a line. The directions go without saying where every tail is the upper one.
std::string Culprits(const v1::RowScore& score, const v1::Fit& fit) {
  const v1::MarginOptions& margin =
      fit.has_grouping() ? fit.grouping().options().margin() : fit.options().margin();
  std::vector<std::string> names(score.columns().begin(), score.columns().end());
  if (margin.tail() > v1::TAIL_UPPER || !margin.column_tails().empty()) {
    const std::vector<std::string> directions = DirectionsOf(score);
    for (std::size_t n = 0; n < std::min(names.size(), directions.size()); ++n)
      names[n] += " (" + directions[n] + ")";
  }
  return names.empty() ? "" : "  by " + table::Printable(Enumerate(names));
}

std::string ExtremeGroups(const v1::RowScore& score) {
  std::string text;
  for (int n = 0; n < score.groups_size(); ++n) {
    text += fmt::format("  group {} (1 in {})", score.groups(n) + 1,
                        Rounded(std::round(score.group_sizes(n))));
  }
  if (score.has_common_size())
    text += fmt::format("  common factor (1 in {})", Rounded(std::round(score.common_size())));
  return text;
}

// Past what the fit can vouch for, a probability is no frequency.
std::string Exceedance(const v1::RowScore& score, const v1::Fit& fit) {
  if (!HasProbability(score)) return "";
  if (score.exceedance_probability() >= fit.rarest_probability())
    return fmt::format("{:.3g}%", 100 * score.exceedance_probability());
  return fmt::format("<{:.2g}%", 100 * fit.rarest_probability());
}

std::string Legend(const v1::Fit& fit) {
  if (fit.has_grouping()) {
    return "A group is extreme in a row where half or more of its columns, by strength, are in "
           "their own most extreme 5%. Beside it stands how rare such values are. Exceedance is "
           "how often a new row is as far out.";
  }
  return fmt::format(
      "A row is extreme from a norm of {}. Exceedance is how often a new row is as far out. The "
      "angle to the nearest cluster runs from 0 (typical of it) to 1 (unlike it).",
      Rounded(fit.threshold()));
}

}  // namespace

std::string NameOfRow(const v1::RowScore& score) {
  return score.label().empty() ? fmt::format("row {}", score.row() + 1)
                               : table::Printable(score.label());
}

ScorePrinter::ScorePrinter(const ScoreOutput& output, const v1::Fit& fit, const std::string& source)
    : output_(output), fit_(fit) {
  if (output.alert) alerts_.emplace(*output.alert);
  if (output.format == ScoreFormat::kText && !alerts_) {
    text_ = FitText(fit, source) + "\n" + Paragraph(Legend(fit));
  } else if (output.format == ScoreFormat::kJson) {
    json_.BeginObject(JsonWriter::kLines).Key("fit").BeginObject(JsonWriter::kLines);
    WriteFit(fit, json_);
    json_.End().Key(alerts_ ? "alerts" : "scores").BeginArray(JsonWriter::kLines);
  } else if (output.format == ScoreFormat::kCsv) {
    CsvFields heading{csv_, true};
    alerts_ ? WriteFields(Alert(), fit.has_grouping(), heading)
            : WriteFields(v1::RowScore(), fit.has_grouping(), heading);
    csv_.EndRow();
  }
}

template <typename Record>
void ScorePrinter::Write(const Record& record) {
  if (output_.format == ScoreFormat::kText) {
    AddText(record);
  } else if (output_.format == ScoreFormat::kCsv) {
    CsvFields row{csv_};
    WriteFields(record, fit_.has_grouping(), row);
    csv_.EndRow();
  } else {
    WriteFields(record, fit_.has_grouping(), json_.BeginObject());
    json_.End();
  }
}

absl::Status ScorePrinter::Add(const std::vector<v1::RowScore>& scores) {
  for (const v1::RowScore& score : scores) {
    ++rows_;
    extreme_rows_ += score.extreme() ? 1 : 0;
    dropped_rows_ += score.dropped() ? 1 : 0;
    unchanged_rows_ += score.lacks_previous() ? 1 : 0;
    if (alerts_) {
      if (const std::optional<Alert> alert = alerts_->Add(score)) Write(*alert);
    } else if (score.extreme() || !output_.extremes_only) {
      Write(score);
    }
  }
  return Flush();
}

absl::Status ScorePrinter::End(const std::vector<std::string>& warnings) {
  if (const std::optional<Alert> alert = alerts_ ? alerts_->Finish() : std::nullopt) Write(*alert);
  if (output_.format == ScoreFormat::kText && !alerts_) {
    text_ += fmt::format("\n{} of {} {} extreme.\n", Thousands(extreme_rows_),
                         Count(rows_, "new row"), extreme_rows_ == 1 ? "is" : "are");
  } else if (output_.format == ScoreFormat::kJson) {
    json_.End().Field("rows", rows_).Field("extreme_rows", extreme_rows_);
    json_.Field("dropped_rows", dropped_rows_).Field("warnings", warnings).End();
  }
  return Flush();
}

void ScorePrinter::AddText(const v1::RowScore& score) {
  const bool of_groups = fit_.has_grouping();
  if (!std::exchange(has_heading_, true)) {
    text_ += "\n" +
             (of_groups ? fmt::format(kGroupsLine, "row", "verdict", "exceedance", "label")
                        : fmt::format(kClusterLine, "row", "verdict", "norm", "exceedance",
                                      "nearest", "angle", "label")) +
             "\n";
  }
  const std::string label = table::Printable(score.label());
  const std::string line =
      of_groups
          ? fmt::format(kGroupsLine, score.row() + 1, VerdictOf(score), Exceedance(score, fit_),
                        label)
          : fmt::format(kClusterLine, score.row() + 1, VerdictOf(score),
                        score.dropped() ? "" : Rounded(score.norm()), Exceedance(score, fit_),
                        score.has_cluster() ? fmt::format("cluster {}", score.cluster() + 1) : "",
                        score.has_cluster() ? fmt::format("{:.2f}", score.angle()) : "", label);
  text_.append(line, 0, line.find_last_not_of(' ') + 1) +=
      ExtremeGroups(score) + Culprits(score, fit_) + '\n';
}

void ScorePrinter::AddText(const Alert& alert) {
  const v1::RowScore& peak = alert.peak;
  if (alert.event == Alert::Event::kBegin) {
    text_ += "ALERT " + NameOfRow(peak);
  } else {
    text_ +=
        fmt::format("{} {} to {}  {}, peak at {}",
                    alert.event == Alert::Event::kEnd ? "ENDED" : "ONGOING", NameOfRow(alert.first),
                    NameOfRow(alert.last), Count(alert.rare_rows, "rare row"), NameOfRow(peak));
  }
  text_ += "  " + RarityPhrase(peak.exceedance_probability(), fit_.rarest_probability());
  if (peak.has_cluster()) text_ += fmt::format("  cluster {}", peak.cluster() + 1);
  text_ += ExtremeGroups(peak) + Culprits(peak, fit_) + '\n';
}

absl::Status ScorePrinter::Flush() {
  if (output_.format == ScoreFormat::kText) return Print(std::exchange(text_, {}));
  return output_.format == ScoreFormat::kCsv ? Print(csv_.Take()) : json_.Flush();
}

}  // namespace cotail::cli
