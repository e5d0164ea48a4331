#pragma once

#include <cstddef>
#include <span>

namespace cotail::core::checking {

// The length of the cycle that `series`, whose mean is 0, most clearly repeats three
// times or more. 0 if none stands out from what independent values would give.
std::size_t FindPeriod(std::span<const float> series);

}  // namespace cotail::core::checking
