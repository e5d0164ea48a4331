// The versions of the rules for reading, and what each one changed.
//
// A session knows a file by the values and labels that were read from it, so a file that has grown
// must be read as it was before. A change that gives other values, labels or names for a file that
// a release could read therefore gets an entry here, and applies only where that entry is true. The
// first such change after a release also raises kNewest, and NEWEST in Python's _rules.py.
#pragma once

#include <cstdint>

namespace cotail::table {

struct Rules {
  static constexpr std::uint32_t kNewest = 3;
  // Later versions name a table's writer by its first row as this one reads it. So a client that
  // does not know a later version still finds the writer, and cannot store its rows again.
  static constexpr std::uint32_t kNaming = 2;

  std::uint32_t version = kNewest;

  // Version 1 is that of the first release. The second brought these.
  bool reshapes = version >= 2;         // There are --join and --transpose.
  bool japanese = version >= 2;         // CP932 is told from a header alone.
  bool spaced_cells = version >= 2;     // Spaces may part cells although there are commas or tabs.
  bool suffixes = version >= 2;         // "16.8 ms" in the sample is a number.
  bool gap_words = version >= 2;        // "Ice" in the sample is a missing cell.
  bool format_rows = version >= 2;      // An RDB file's "5s 15s 20d" is no header.
  bool station_details = version >= 2;  // A station's details above the table are a title.
  bool year_headings = version >= 2;    // "Name,2011,2012" is a header.
  bool partial_units = version >= 2;    // Between spaces, only some columns may have units.
  bool unnamed_clock = version >= 2;    // Between spaces, one name may head a date and its time.
  bool header_levels = version >= 2;    // Names have up to four levels, as pandas writes them.
  bool loose_comments = version >= 2;   // A header behind # may stand among prose and units.
  bool observations_only = version >= 2;  // Totals and ragged rows say nothing of a column.
  bool roles_by_values = version >= 2;    // Ids, flags and times are found, not only known names.
  bool known_variables = version >= 2;    // A session's columns stay variables.
  bool iso_times = version >= 2;          // Labels that are times are rewritten as in ISO 8601.
  bool single_array = version >= 2;       // A second array in a column-major .npy is refused.
  bool relative_parts = version >= 2;     // A workbook's parts are found from its own folder.
  bool computed_formulas = version >= 2;  // Formulas that were never worked out are refused.
  bool merged_cells = version >= 2;       // A merged cell repeats down its range.
  bool durations = version >= 2;          // A cell shown as [h]:mm is a number of seconds.
  bool exact_dates = version >= 2;        // A date cell keeps milliseconds, and may be before 1900.
  bool cell_escapes = version >= 2;       // "_x000D_" in a cell stands for a character.

  // Version 3, of Cotail 0.2.0.
  bool zone_names = version >= 3;       // "9:00 EST" is a time.
  bool joins_any_time = version >= 3;   // --join matches and sorts 2021M03 and 09:00 CET as times.
  bool joins_by_clock = version >= 3;   // --join matches days by date, and refuses many clocks.
  bool excludes_joined = version >= 3;  // --exclude also names the columns that --join makes.
  bool joins_hosts = version >= 3;      // --join parts the rows of several hosts, as of stations.
  bool backslashes = version >= 3;      // In a zip archive, a backslash ends a folder's name.
  bool longest_table = version >= 3;    // Small tables above a longer one are passed over.
  bool mixed_headers = version >= 3;    // A header may hold numbers, or start with a time.
  bool ending_commas = version >= 3;    // The comma of "1.5, 2.5" is no decimal mark.
  bool error_words = version >= 3;      // "#N/A N/A" is a missing cell.
  bool time_spans = version >= 3;       // A span of time labels its row by its start.
  bool both_days = version >= 3;        // The day of the year may stand before month and day.
  bool narrow_ranges = version >= 3;    // A range of --columns passes over dates and text.
  bool cf_marks = version >= 3;  // NetCDF's axes and bounds give the time, and versions are merged.
  bool same_measures = version >= 3;  // Stacked NetCDF files hold the same variables and units.

  bool operator==(const Rules&) const = default;
};

}  // namespace cotail::table
