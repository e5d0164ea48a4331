#include "client/cli/analyses/score_printer.h"

#include <fmt/format.h>

#include <cmath>
#include <cstring>
#include <limits>
#include <utility>

#include "client/cli/output/console.h"
#include "client/cli/output/fit_summary.h"
#include "client/cli/output/layout.h"
#include "client/cli/output/sentences.h"
#include "client/table/display.h"

namespace cotail::cli {
namespace {

// Rows are printed before later ones are known, so the widths are fixed and the label comes last.
constexpr std::string_view kScoreLine = "{:>7}  {:<8} {:>9}  {:>10}  {:<9} {:>5}  {}";

const char* VerdictOf(const v1::RowScore& score) {
  if (score.dropped()) return score.lacks_previous() ? "first" : "has gaps";
  return score.extreme() ? "EXTREME" : "ordinary";
}

std::string ColumnList(const v1::RowScore& score) {
  return fmt::format("{}", fmt::join(score.columns(), ";"));
}

// For the end of a line of text.
std::string Culprits(const v1::RowScore& score) {
  if (score.columns().empty()) return "";
  return "  by " + table::Printable(Enumerate({score.columns().begin(), score.columns().end()}));
}

}  // namespace

void ScorePrinter::Begin(const v1::Fit& fit, const std::string& source) {
  of_groups_ = fit.has_grouping();
  if (format_ == ScoreFormat::kText) {
    text_ =
        FitText(fit, source) + "\n" +
        Paragraph(
            of_groups_
                ? "A group is extreme in a row where half or more of its columns, by strength, are "
                  "in their own most extreme 5%. Beside it stands how rare such values are."
                : fmt::format("A row is extreme from a norm of {}. Exceedance is the fraction of "
                              "past rows as large. The angle to the nearest cluster runs from 0 "
                              "(typical of it) to 1 (unlike it).",
                              Rounded(fit.threshold())));
  } else if (format_ == ScoreFormat::kJson) {
    json_.BeginObject(JsonWriter::kLines).Key("fit").BeginObject(JsonWriter::kLines);
    WriteFit(fit, json_);
    json_.End().Key("scores").BeginArray(JsonWriter::kLines);
  } else if (format_ == ScoreFormat::kCsv && of_groups_) {
    csv_.Text("row")
        .Text("label")
        .Text("extreme")
        .Text("groups")
        .Text("group_sizes")
        .Text("columns")
        .EndRow();
  } else if (format_ == ScoreFormat::kCsv) {
    csv_.Text("row").Text("label").Text("dropped").Text("extreme").Text("norm");
    csv_.Text("exceedance_probability")
        .Text("cluster")
        .Text("cosine")
        .Text("angle")
        .Text("columns")
        .EndRow();
  }
}

absl::Status ScorePrinter::Add(const std::vector<v1::RowScore>& scores) {
  for (const v1::RowScore& score : scores) {
    ++rows_;
    extreme_rows_ += score.extreme() ? 1 : 0;
    dropped_rows_ += score.dropped() ? 1 : 0;
    lacked_previous_ |= score.lacks_previous();
    if (extremes_only_ && !score.extreme()) continue;
    if (of_groups_) {
      AddGroups(score);
    } else if (format_ == ScoreFormat::kText) {
      AddText(score);
    } else if (format_ == ScoreFormat::kCsv) {
      AddCsv(score);
    } else {
      AddJson(score);
    }
  }
  return Flush();
}

absl::Status ScorePrinter::End(const std::vector<std::string>& warnings) {
  if (format_ == ScoreFormat::kText) {
    text_ += fmt::format("\n{} of {} {} extreme.\n", Thousands(extreme_rows_),
                         Count(rows_, "new row"), extreme_rows_ == 1 ? "is" : "are");
  } else if (format_ == ScoreFormat::kJson) {
    json_.End().Field("rows", rows_).Field("extreme_rows", extreme_rows_);
    json_.Field("dropped_rows", dropped_rows_).Field("warnings", warnings).End();
  }
  return Flush();
}

void ScorePrinter::AddGroups(const v1::RowScore& score) {
  if (format_ == ScoreFormat::kCsv) {
    csv_.Integer(score.row()).Text(score.label()).Text(score.extreme() ? "true" : "false");
    csv_.Text(fmt::format("{}", fmt::join(score.groups(), " ")))
        .Text(fmt::format("{}", fmt::join(score.group_sizes(), " ")))
        .Text(ColumnList(score))
        .EndRow();
  } else if (format_ != ScoreFormat::kText) {
    json_.BeginObject()
        .Members(score, {"norm", "exceedance_probability", "cluster", "cosine", "angle"})
        .End();
  } else {
    if (!std::exchange(has_heading_, true)) text_ += "\n    row  verdict\n";
    text_ += fmt::format("{:>7}  {}", score.row() + 1, VerdictOf(score));
    if (!score.label().empty())
      text_ +=
          std::string(10 - std::strlen(VerdictOf(score)), ' ') + table::Printable(score.label());
    for (int n = 0; n < score.groups_size(); ++n) {
      text_ += fmt::format("  group {} (1 in {})", score.groups(n) + 1,
                           Rounded(std::round(score.group_sizes(n))));
    }
    text_ += Culprits(score) + '\n';
  }
}

void ScorePrinter::AddText(const v1::RowScore& score) {
  if (!std::exchange(has_heading_, true)) {
    text_ += "\n" +
             fmt::format(kScoreLine, "row", "verdict", "norm", "exceedance", "nearest", "angle",
                         "label") +
             "\n";
  }
  const bool is_scored = !score.dropped();
  const std::string line = fmt::format(
      kScoreLine, score.row() + 1, VerdictOf(score), is_scored ? Rounded(score.norm()) : "",
      is_scored ? fmt::format("{:.3g}%", 100 * score.exceedance_probability()) : "",
      score.has_cluster() ? fmt::format("cluster {}", score.cluster() + 1) : "",
      score.has_cluster() ? fmt::format("{:.2f}", score.angle()) : "",
      table::Printable(score.label()));
  text_.append(line, 0, line.find_last_not_of(' ') + 1) += Culprits(score) + '\n';
}

void ScorePrinter::AddJson(const v1::RowScore& score) {
  json_.BeginObject()
      .Field("row", score.row())
      .Field("label", score.label())
      .Field("dropped", score.dropped())
      .Field("extreme", score.extreme())
      .FieldIf(!score.dropped(), "norm", score.norm())
      .FieldIf(!score.dropped(), "exceedance_probability", score.exceedance_probability())
      .FieldIf(score.has_cluster(), "cluster", score.cluster())
      .FieldIf(score.has_cluster(), "cosine", score.cosine())
      .FieldIf(score.has_cluster(), "angle", score.angle())
      .Field("columns", std::vector<std::string>(score.columns().begin(), score.columns().end()))
      .Field("lacks_previous", score.lacks_previous())
      .End();
}

void ScorePrinter::AddCsv(const v1::RowScore& score) {
  const auto known = [](bool is_known, double value) {
    return is_known ? value : std::numeric_limits<double>::quiet_NaN();
  };
  csv_.Integer(score.row())
      .Text(score.label())
      .Text(score.dropped() ? "true" : "false")
      .Text(score.extreme() ? "true" : "false")
      .Number(known(!score.dropped(), score.norm()))
      .Number(known(!score.dropped(), score.exceedance_probability()))
      .Number(known(score.has_cluster(), score.cluster()))
      .Number(known(score.has_cluster(), score.cosine()))
      .Number(known(score.has_cluster(), score.angle()))
      .Text(ColumnList(score))
      .EndRow();
}

absl::Status ScorePrinter::Flush() {
  if (format_ == ScoreFormat::kText) return Print(std::exchange(text_, {}));
  return format_ == ScoreFormat::kCsv ? Print(csv_.Take()) : json_.Flush();
}

}  // namespace cotail::cli
