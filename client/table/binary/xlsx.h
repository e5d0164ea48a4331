#pragma once

#include <vector>

#include "client/table/bytes/source.h"
#include "client/table/read_options.h"
#include "client/table/reader.h"

namespace cotail::table {

// A sheet of an .xlsx workbook as tab-separated UTF-8, in which line n is row n. So the rules for
// titles, headers and footers are those of text. Dates are written as in ISO 8601.
SourcePointer OpenSheet(SourcePointer workbook, const ReadOptions& options,
                        std::vector<Remark>& remarks);

}  // namespace cotail::table
