// Lines items up so that similar ones stand side by side.
#pragma once

#include <cstddef>
#include <vector>

#include "cotail/core/control.h"
#include "cotail/core/matrix.h"

namespace cotail::core {

// The leaves of the average-linkage tree of a symmetric matrix. Where two
// branches join, each is turned so that their most similar ends meet. It takes
// time in proportion to the matrix, and half its memory.
std::vector<std::size_t> LinkageOrder(const Matrix& similarity, const Control& control);

}  // namespace cotail::core
