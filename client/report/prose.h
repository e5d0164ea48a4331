#pragma once

// Numbers and names as the command's text and the page both write them.

#include <cstdint>
#include <string>
#include <string_view>

#include "cotail/core/percent.h"
#include "cotail/v1/method.pb.h"

namespace cotail {

// "2,024"; "1 row" and "2,024 rows".
std::string Thousands(std::int64_t number);
std::string Count(std::int64_t number, std::string_view noun);
using core::Percent;
// Four significant digits, or all those before the point.
std::string Rounded(double number);

inline std::string MethodName(v1::Method method) {
  return method == v1::METHOD_KMEANS ? "k-means" : "k-pc";
}

}  // namespace cotail
