#pragma once

// Numbers and names as the command's text and the page both write them.

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/wording.h"
#include "cotail/client/results.h"
#include "cotail/core/percent.h"

namespace cotail {

using core::Percent;
// Four significant digits, or all those before the point.
std::string Rounded(double number);

// "3 groups and 2 subgroups", or "no groups".
std::string GroupCount(const client::Grouping& grouping);
// What all columns share. Empty if nothing.
std::string CommonSentence(const client::Grouping& grouping);
// "in 2.6 rows a year; by chance, in one row in 280 years"
std::string TogetherPhrase(const v1::Together& together);
std::vector<std::string> UngroupedColumns(const client::Grouping& grouping);

// "log changes, ranked within each month". Empty for plain values.
std::string PreparationPhrase(const v1::MarginOptions& margin);

inline std::string MethodName(v1::Method method) {
  return method == v1::METHOD_KMEANS ? "k-means" : "k-pc";
}

}  // namespace cotail
