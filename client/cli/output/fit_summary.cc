#include "client/cli/output/fit_summary.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "client/cli/analyses/cluster.h"
#include "client/cli/output/json_writer.h"
#include "client/cli/output/layout.h"
#include "client/cli/output/sentences.h"
#include "client/table/bytes/source.h"
#include "client/table/failure.h"
#include "cotail/api/errors.h"

namespace cotail::cli {

std::string RarityPhrase(double probability, double rarest) {
  const double rows = 1 / std::max(probability, rarest);
  // Two digits, rounded down.
  const double unit = std::pow(10, std::max(0.0, std::floor(std::log10(rows)) - 1));
  return fmt::format("{}1 row in {}", probability < rarest ? "rarer than " : "",
                     Rounded(unit * std::floor(rows / unit + 1e-9)));
}

std::string VouchingSentence(double rarest) {
  return "Its history can vouch for a score as rare as " + RarityPhrase(rarest, rarest) +
         ". Smaller probabilities only put rows in order.";
}

absl::StatusOr<std::string> ReadFitFile(const std::string& path) {
  std::string bytes;
  std::uint64_t bytes_read = 0;
  try {
    table::OpenFile(path, &bytes_read)->ReadAll(bytes);
  } catch (const table::Failure& failure) {
    return table::Named(failure, path).status;
  }
  if (bytes.empty()) return absl::InvalidArgumentError(path + " is empty, so it is no fit file");
  return bytes;
}

absl::Status NameFitFile(const absl::Status& status, const std::string& path) {
  if (path.empty() || api::DetailsOf(status).field != "fit_file") return status;
  return {status.code(), path + ": " + std::string(status.message())};
}

std::string FitText(const v1::Fit& fit, const std::string& source) {
  std::string text = Paragraph(SampleSentence(fit.sample(), source));
  if (fit.has_grouping()) {
    text += Paragraph(fmt::format("Compared every pair of columns ({}), and found {}.",
                                  MarginPhrase(fit.grouping().options().margin()),
                                  Count(fit.grouping().group_count(), "group")));
  } else {
    text += Paragraph(ExtremesSentence(fit.sample(), fit.extremes(), fit.options().extreme(),
                                       fit.options().margin())) +
            Paragraph(ClustersSentence(fit.options()));
  }
  if (fit.rarest_probability() > 0) text += Paragraph(VouchingSentence(fit.rarest_probability()));
  int number = 0;
  for (const v1::FitCluster& cluster : fit.clusters()) {
    text +=
        fmt::format("\nCluster {}: {}\n", ++number,
                    ClusterSummary(cluster.size(), fit.extremes(), cluster.face_positions_size()));
    if (!cluster.face_positions().empty())
      text += Grid(NamesAt(fit.sample(), cluster.face_positions()), "  ");
  }
  for (const v1::FitGroup& group : fit.grouping().groups()) {
    text += fmt::format("\nGroup {}{}: {}\n", ++number,
                        group.has_parent() ? fmt::format(", within {}", group.parent() + 1) : "",
                        Count(group.column_positions_size(), "column"));
    text += Grid(NamesAt(fit.sample(), group.column_positions()), "  ");
  }
  if (fit.grouping().has_common_factor()) {
    text += "\nCommon factor: " +
            Count(fit.grouping().common_factor().column_positions_size(), "column") + "\n";
  }
  return text;
}

void WriteFit(const v1::Fit& fit, JsonWriter& json) {
  const bool is_whole = !fit.sample().columns().empty();
  json.Members(fit.sample(),
               {"session", "session_uid", "range", "revision", is_whole ? "" : "columns"});
  if (fit.has_grouping()) {
    json.Members(fit.grouping(), {"groups", "common_factor"});
    json.Field("rarest_probability", fit.rarest_probability());
  } else {
    json.Members(fit, {"name", "create_time", "sample", "clusters", "size_bytes"});
  }
  if (!is_whole) return;
  json.Key(fit.has_grouping() ? "groups" : "clusters").BeginArray(JsonWriter::kLines);
  for (const v1::FitCluster& cluster : fit.clusters()) {
    json.BeginObject()
        .Field("size", cluster.size())
        .Field("face", NamesAt(fit.sample(), cluster.face_positions()))
        .End();
  }
  const auto write = [&](const v1::FitGroup& group) {
    json.BeginObject()
        .Field("columns", NamesAt(fit.sample(), group.column_positions()))
        .Members(group, {"column_positions"})
        .End();
  };
  std::ranges::for_each(fit.grouping().groups(), write);
  json.End();
  if (!fit.has_grouping()) return;
  json.Key("common_factor");
  fit.grouping().has_common_factor() ? write(fit.grouping().common_factor()) : void(json.Null());
}

}  // namespace cotail::cli
