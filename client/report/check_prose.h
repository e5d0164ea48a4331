#pragma once

// The checks and the far tail, as the command's text and the page both word them.

#include <string>
#include <string_view>
#include <vector>

#include "cotail/client/results.h"

namespace cotail {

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
