#pragma once

// Sentences that the analyses share. Groups and rows count from 1 here. `source` names what was
// read.

#include <cstdint>
#include <string>

#include "cotail/client/results.h"

namespace cotail::cli {

std::string SampleSentence(const v1::Sample& sample, const std::string& source);
std::string ExtremesSentence(std::int64_t extremes, const v1::ExtremeOptions& extreme,
                             const v1::MarginOptions& margin);
// For a result whose k came from a sweep.
std::string ChoiceSentence(const v1::ClusterResult& result);
std::string GroupsSentence(const v1::ClusterOptions& options);
// "upper tail", with the other margin options where they are not the defaults.
std::string MarginPhrase(const v1::MarginOptions& margin);
// "face angle 0.2".
std::string FacePhrase(const v1::FaceRule& face);

}  // namespace cotail::cli
