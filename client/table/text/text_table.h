#pragma once

#include <memory>
#include <vector>

#include "client/table/table.h"

namespace cotail::table {

// Parses chunks in parallel, and ends the table at a footer or at a second table.
std::unique_ptr<Table> OpenTextTable(Text text, std::vector<Remark>& remarks);

}  // namespace cotail::table
