#include <map>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "client/cli/flags/option_flags.h"
#include "client/table/held/periods.h"

namespace cotail::cli {
namespace {

// A LIST stays whole, as only the file's names tell whether a comma is part of one.
Flags::Parser CollectLists(std::vector<std::string>* lists) {
  return [lists](const std::string& text) {
    if (text.empty()) return absl::InvalidArgumentError("must name at least one column");
    lists->push_back(text);
    return absl::OkStatus();
  };
}

absl::Status ParseDelimiter(const std::string& text, char* delimiter) {
  const std::map<std::string, char> words = {{"comma", ','}, {"semicolon", ';'}, {"tab", '\t'},
                                             {"\\t", '\t'},  {"pipe", '|'},      {"space", ' '},
                                             {"\t", '\t'},   {" ", ' '}};
  const bool is_mark = text.size() == 1 && absl::ascii_ispunct(text[0]) &&
                       text.find_first_of("\".+-") == std::string::npos;
  if (!is_mark && !words.contains(text)) {
    return absl::InvalidArgumentError(
        "must be comma, semicolon, tab, pipe, space, or one punctuation mark other than \" . + -");
  }
  *delimiter = is_mark ? text[0] : words.at(text);
  return absl::OkStatus();
}

}  // namespace

void AddReadFlags(Flags& flags, table::ReadOptions* options) {
  flags.Section("Columns");
  flags.AddParsed(
      "--columns", "LIST",
      "Use only these columns. A LIST holds names, or positions and ranges counted "
      "from 1, as in rhine,4,7-9. Default: every column of numbers that is not a label.",
      CollectLists(&options->columns));
  flags.AddParsed("--exclude", "LIST", "Leave these columns out.", CollectLists(&options->exclude));
  flags.AddParsed("--label", "LIST",
                  "The columns that name a row. Default: those that tell its time, or else the "
                  "first of ids or text.",
                  CollectLists(&options->label));
  flags
      .AddParsed("--pivot", "TIME,NAME,VALUE",
                 "Read a table with one value a row: each time becomes a row, and each name a "
                 "column, which --columns and --exclude then pick from.",
                 CollectLists(&options->pivot))
      .Excludes("--label");
  flags
      .Switch(
          "--join",
          "Set files, a folder's or a zip archive's files, or one file's tables or stations side "
          "by side, matched by time. --columns, --exclude and --label apply to each of them, and "
          "--exclude also takes a joined column's name.",
          &options->join)
      .Excludes("--pivot");
  flags
      .Switch("--transpose",
              "Read a table with a row for each variable and a column for each time. --label picks "
              "the columns that name the variables.",
              &options->transpose)
      .Excludes("--pivot");
  flags.AddParsed("--where", "COLUMN=VALUE",
                  "Keep only the rows with this value, for a table that stacks parameters or "
                  "instruments. May be repeated.",
                  [options](const std::string& text) {
                    options->where.push_back(text);
                    return text.find('=', 1) != std::string::npos
                               ? absl::OkStatus()
                               : absl::InvalidArgumentError("must be COLUMN=VALUE");
                  });
  flags.AddParsed(
      "--every", "PERIOD",
      "Give each period, such as 5m, 1h, 1d, 1w, 1mo or 1y, one row before any join. It "
      "takes the most extreme value, or as in 1d:mean, :sum, :max or :min. With :local, "
      "zones are ignored.",
      [options](const std::string& text) {
        options->every = text;
        if (table::ReadPeriod(text)) return absl::OkStatus();
        return absl::InvalidArgumentError(
            "must be a whole number of s, m, h, d, w, mo or y, perhaps with :mean, :sum, "
            ":max, :min or :local, as in 1d:mean");
      });

  flags.Section("Reading files (worked out from each file unless given)");
  flags.Add("--na", "LIST",
            "More spellings of a missing cell, as in --na=-999,gap, or wind=99 for one column. "
            "Empty cells, NA, NaN, null and the like always are.",
            &options->missing);
  flags.AddParsed(
      "--delimiter", "MARK",
      "What stands between cells: comma, semicolon, tab, pipe, space, or the character itself.",
      [options](const std::string& text) { return ParseDelimiter(text, &options->delimiter); });
  flags.Choice("--decimal",
               {{"point", table::DecimalMark::kPoint}, {"comma", table::DecimalMark::kComma}},
               "The decimal mark. The other one may separate thousands.", &options->decimal);
  flags.Choice(
      "--date-order",
      {{"day-first", table::DateOrder::kDayFirst}, {"month-first", table::DateOrder::kMonthFirst}},
      "How to read a date such as 01/02/2021, where the first rows do not tell.",
      &options->date_order);
  flags.Add("--encoding", "NAME", "The text's encoding, such as utf-8, utf-16le or windows-1252.",
            &options->encoding);
  flags.Add("--header-rows", "N", "How many rows hold the column names: 0, 1 or 2.",
            &options->header_rows, AtLeast(0).AtMost(2));
  flags.Add("--skip-lines", "N", "Pass over the first N lines of each file.", &options->skip_lines,
            AtLeast(0));
  flags.Add("--sheet", "NAME", "The sheet of an .xlsx workbook, by name or by position from 1.",
            &options->sheet);
  flags.Add("--member", "PATTERN",
            "The files to read in a zip archive or a folder, as in 'daily*.csv'.",
            &options->member);
  flags.Add("--variable", "NAMES", "The variables of a NetCDF file, with commas between.",
            &options->variable);
  flags.Switch("--pad-rows", "Fill up a row that has too few cells with missing ones.",
               &options->pad_rows);
}

}  // namespace cotail::cli
