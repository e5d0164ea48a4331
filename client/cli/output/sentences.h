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
// How many of a group's largest events are named.
inline constexpr std::size_t kLargestEvents = 5;
// The start of a line about a group, such as "  Columns   ".
std::string Lead(const std::string& heading, const std::string& indent = "");
// The members with the share of replicates that kept each, then the columns that often joined.
std::string ColumnsWithFrequencies(const google::protobuf::RepeatedPtrField<std::string>& members,
                                   const google::protobuf::RepeatedField<double>& frequency,
                                   const v1::Sample& sample, const std::string& indent = "");
std::string UngroupedLines(const std::vector<std::string>& columns);
// "face angle 0.2".
std::string FacePhrase(const v1::FaceRule& face);

}  // namespace cotail::cli
