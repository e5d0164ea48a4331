#include <fmt/format.h>

#include "client/cli/flags/command.h"
#include "client/cli/flags/option_flags.h"
#include "client/cli/input/row_source.h"
#include "client/cli/output/console.h"
#include "client/cli/output/json_writer.h"
#include "client/cli/output/layout.h"
#include "client/table/display.h"
#include "client/table/failure.h"
#include "client/table/inspection.h"
#include "proto/api/status_macros.h"

namespace cotail::cli {
namespace {

using table::Inspection;
using InspectedColumn = table::Understanding::Column;

// Null unless it is a variable.
const table::ValueSummary* ValuesOf(const Inspection& found, const InspectedColumn& column) {
  return column.variable ? &found.values[*column.variable] : nullptr;
}

// Each flag that would change a guess, with the guess.
std::vector<std::vector<std::string>> FlagsToChange(const Inspection& found) {
  const std::string& format = found.understanding.format;
  const auto mentions = [&](const char* word) { return format.find(word) != std::string::npos; };
  const bool unknown = format.empty();
  std::vector<std::vector<std::string>> flags;
  const auto add = [&](bool applies, const char* flag, const char* guess) {
    if (applies) flags.push_back({flag, guess});
  };
  const bool text = unknown || mentions("text");
  const bool lines = text || mentions("workbook");
  add(mentions("zip"), "--member", "which file in the archive is read");
  add(mentions("workbook"), "--sheet", "which sheet is read");
  add(mentions("NetCDF"), "--variable", "which variable is read");
  add(text, "--encoding", "how the bytes spell letters");
  add(text, "--delimiter", "what stands between cells");
  add(text, "--decimal", "whether the decimal mark is a point or a comma");
  add(lines, "--skip-lines", "where the table starts");
  add(lines, "--header-rows", "how many rows name the columns");
  add(true, "--columns", "which columns are variables");
  add(true, "--exclude", "which are not");
  add(lines, "--label", "which columns label the rows");
  add(lines, "--date-order", "whether 01/02/2021 is in January or February");
  add(true, "--na", "which words and numbers are missing cells");
  return flags;
}

std::string DescribeTimes(const table::TimeSummary& times) {
  std::string text = fmt::format("{} to {}", times.earliest, times.latest);
  if (times.calendar != "gregorian") text += fmt::format(" in the {} calendar", times.calendar);
  if (times.step.empty()) return text;
  text += fmt::format(", {}, in steps of {}", times.order == "mixed" ? "out of order" : times.order,
                      times.step);
  if (times.other_steps > 0)
    text += fmt::format(" but for {}", Count(times.other_steps, "other step"));
  if (times.repeats > 0) text += fmt::format(" ({} to the same time)", times.repeats);
  return text;
}

std::string ColumnsAsText(const Inspection& found) {
  std::vector<std::vector<std::string>> rows = {
      {"", "column", "role", "gaps", "ties", "lowest", "highest", "why"}};
  const auto number = [](std::optional<double> x) { return x ? fmt::format("{:.6g}", *x) : ""; };
  for (const InspectedColumn& column : found.understanding.columns) {
    auto& row =
        rows.emplace_back(std::vector{std::to_string(rows.size()), column.name, column.role});
    if (const table::ValueSummary* values = ValuesOf(found, column)) {
      row.insert(row.end(), {std::to_string(values->gaps), std::to_string(values->ties),
                             number(values->lowest), number(values->highest)});
    }
    row.resize(7);
    row.push_back(column.why);
  }
  std::string text = "\n" + Table(std::move(rows), "rllrrrrl");
  if (found.tie_rows < found.rows)
    text += fmt::format("Ties are counted in the first {}.\n", Count(found.tie_rows, "row"));
  return text;
}

std::string InspectionAsText(const std::string& name, const Inspection& found) {
  const table::Understanding& top = found.understanding;
  std::string text = Paragraph(name, "File:    ");
  if (!top.format.empty()) {
    text += Paragraph(top.format, "Format:  ");
    if (top.header_line > 0) text += fmt::format("Header:  line {}\n", top.header_line);
    text +=
        fmt::format("Rows:    {}{}\n", found.rows, found.status.ok() ? "" : " before the error");
    if (found.times) text += Paragraph(DescribeTimes(*found.times), "Times:   ");
    if (found.other_labels > 0) {
      text += Paragraph(
          fmt::format("none in {}, such as the one labelled {}", Count(found.other_labels, "row"),
                      table::Printable(Quoted(found.other_label))),
          found.times ? "         " : "Times:   ");
    }
    text += ColumnsAsText(found);
  }
  if (!found.remarks.empty()) text += "\n";
  for (const table::Remark& remark : found.remarks)
    text += Paragraph(remark.text, remark.warning ? "warning: " : "note: ");
  if (!found.first_lines.empty()) text += "\nIt starts:\n";
  for (std::size_t n = 0; const std::string& line : found.first_lines)
    text += fmt::format("{:4}  {}\n", ++n, table::Printable(Quoted(line)));
  return text + "\nFlags that change a guess:\n" + Table(FlagsToChange(found), "ll", "  ");
}

void WriteInspection(const std::string& name, const Inspection& found, JsonWriter& json) {
  const table::Understanding& top = found.understanding;
  json.BeginObject(JsonWriter::kLines).Field("file", name);
  json.FieldIf(!top.format.empty(), "format", top.format);
  json.FieldIf(top.header_line > 0, "header_line", top.header_line).Field("rows", found.rows);
  json.Field("tie_rows", found.tie_rows).Key("times");
  if (const auto& times = found.times) {
    json.BeginObject().Field("earliest", times->earliest).Field("latest", times->latest);
    json.FieldIf(!times->step.empty(), "step", times->step).Field("order", times->order);
    json.Field("other_steps", times->other_steps).Field("repeats", times->repeats).End();
  } else {
    json.Null();
  }
  json.FieldIf(found.times.has_value(), "calendar", found.times ? found.times->calendar : "");
  json.Field("rows_without_time", found.other_labels);
  json.Key("columns").BeginArray(JsonWriter::kLines);
  for (const InspectedColumn& column : top.columns) {
    json.BeginObject()
        .Field("name", column.name)
        .Field("role", column.role)
        .Field("why", column.why);
    if (const table::ValueSummary* values = ValuesOf(found, column)) {
      json.Field("gaps", values->gaps).Field("ties", values->ties);
      json.Field("lowest", values->lowest).Field("highest", values->highest);
    }
    json.End();
  }
  json.End();
  for (const bool warnings : {false, true}) {
    json.Key(warnings ? "warnings" : "notes").BeginArray(JsonWriter::kLines);
    for (const table::Remark& remark : found.remarks) {
      if (remark.warning == warnings) json.Value(remark.text);
    }
    json.End();
  }
  json.Key("flags").BeginArray();
  for (const std::vector<std::string>& flag : FlagsToChange(found)) json.Value(flag[0]);
  json.End().FieldIf(!found.status.ok(), "error", std::string(found.status.message())).End();
}

class InspectCommand : public Command {
 public:
  void Declare(Flags& flags) override {
    flags.Describe(
        "Shows what is understood of files, without analysing them: the format, the header, the "
        "times, and each column's role, gaps, ties and range.",
        "cotail inspect rivers.csv\ncotail inspect gauges/ --join --format json");
    flags.Section("Input");
    flags
        .Arguments("FILE",
                   "A table. - is standard input. Each is shown by itself, unless they are joined.",
                   &files_)
        .Required();
    AddThreadsFlag(flags, &read_.threads);
    flags.Section("Output");
    AddFormatFlag(flags, &format_);
    AddReadFlags(flags, &read_);
  }

  absl::Status Run() override {
    COTAIL_RETURN_IF_ERROR(CheckStandardInput(files_));
    JsonWriter json;
    json.BeginObject(JsonWriter::kLines).Key("files").BeginArray(JsonWriter::kLines);
    absl::Status status;
    const char* gap = "";
    for (const std::vector<std::string>& paths : GroupByTable(files_, read_)) {
      const Inspection found = table::Inspect(paths, read_);
      if (format_ == Format::kJson) {
        WriteInspection(NameOfFiles(paths), found, json);
      } else {
        COTAIL_RETURN_IF_ERROR(
            Print(std::exchange(gap, "\n") + InspectionAsText(NameOfFiles(paths), found)));
      }
      // The last error is told on leaving.
      if (found.status.ok()) continue;
      if (!status.ok()) Complain(std::string(status.message()));
      status = found.status;
    }
    if (format_ == Format::kJson) COTAIL_RETURN_IF_ERROR(json.End().End().Flush());
    return status;
  }

 private:
  std::vector<std::string> files_;
  Format format_ = Format::kText;
  table::ReadOptions read_;
};

}  // namespace

std::unique_ptr<Command> MakeInspectCommand() { return std::make_unique<InspectCommand>(); }

}  // namespace cotail::cli
