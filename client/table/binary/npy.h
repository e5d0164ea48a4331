#pragma once

#include <memory>

#include "client/table/table.h"

namespace cotail::table {

// A two-dimensional NumPy array of floats or integers, in either order of bytes and of axes.
std::unique_ptr<Table> OpenNpy(SourcePointer source);

}  // namespace cotail::table
