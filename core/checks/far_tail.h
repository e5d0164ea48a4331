// Whether a group's dependence lasts into the far tail, or fades as a Gaussian law's does.
#pragma once

#include <cstddef>
#include <span>

#include "core/checks/high_rows.h"
#include "cotail/core/review.h"

namespace cotail::core::checking {

FarTail MeasureFarTail(const HighRows& high, std::span<const std::size_t> columns);

}  // namespace cotail::core::checking
