#pragma once

// Numbers, options, checks and episodes, as the command's text and the page both word them.

#include <string>
#include <vector>

#include "core/wording.h"
#include "cotail/core/percent.h"
#include "cotail/v1/checks.pb.h"
#include "cotail/v1/method.pb.h"

namespace cotail {

using core::Percent;
// Four significant digits, or all those before the point.
std::string Rounded(double number);

// "log changes, ranked within each month". Empty for plain values.
std::string PreparationPhrase(const v1::MarginOptions& margin);
// "high", or "low (log changes)".
std::string TailWords(const v1::MarginOptions& margin);
inline std::string MethodName(v1::Method method) {
  return method == v1::METHOD_KMEANS ? "k-means" : "k-pc";
}

// The label of its peak or, without one, that row counted from 1.
std::string EpisodeName(const v1::Episode& episode);

// What a check means for the result as a whole, in a few words.
std::string CheckPhrase(const std::string& code);

using Doubts = google::protobuf::RepeatedPtrField<std::string>;
// What they mean for one group. Empty if there are none.
std::string DoubtPhrase(const Doubts& doubts);
// Whether its columns are no more dependent than others, and so no group.
bool IsLeftover(const Doubts& doubts);
// Whether chance, a trend or a season accounts for it.
bool IsUndone(const Doubts& doubts);

// "persists", "fades" or "cannot be told".
std::string VerdictPhrase(v1::Verdict verdict);
// That, with chi and a Gaussian law's at a few levels.
std::string FarTailPhrase(const v1::FarTail& tail);

std::vector<std::string> NamesAt(const v1::Sample& sample,
                                 const google::protobuf::RepeatedField<int>& positions);

}  // namespace cotail
