#pragma once

// Sentences that the analyses share. Clusters, groups and rows count from 1 here. `source` names
// what was read.

#include <cstdint>
#include <string>

#include "client/report/check_prose.h"
#include "cotail/client/results.h"

namespace cotail::cli {

std::string SampleSentence(const v1::Sample& sample, const std::string& source);
std::string ExtremesSentence(const v1::Sample& sample, std::int64_t extremes,
                             const v1::ExtremeOptions& extreme, const v1::MarginOptions& margin);
// For a result whose k came from a sweep.
std::string ChoiceSentence(const v1::ClusterResult& result);
std::string ClustersSentence(const v1::ClusterOptions& options);
std::string ClusterHeading(int number, std::int64_t size, std::int64_t extremes, int face_size);
// "upper tail", with the other margin options where they are not the defaults.
std::string MarginPhrase(const v1::MarginOptions& margin);
// How many of the largest episodes are named.
inline constexpr std::size_t kLargestEvents = 5;
// Of the first few. A label that several episodes share, such as a year, gets the row beside it.
std::vector<std::string> EpisodeNames(const std::vector<v1::Episode>& episodes);
// Empty without checks.
std::string ChecksLines(const google::protobuf::RepeatedPtrField<v1::Check>& checks);
// A group's doubts and, unless they undo it, its far tail.
std::string ReviewLines(const Doubts& doubts, const v1::FarTail& tail,
                        const std::string& indent = "");
// The start of a line about a group, such as "  Columns   ".
std::string Lead(const std::string& heading, const std::string& indent = "");
// The members with the fraction of replicates that kept each, then the columns that often joined.
std::string ColumnsWithFrequencies(const google::protobuf::RepeatedPtrField<std::string>& members,
                                   const google::protobuf::RepeatedField<double>& frequency,
                                   const v1::Sample& sample, const std::string& indent = "");
std::string UngroupedLines(const std::vector<std::string>& columns);
// "face angle 0.2".
std::string FacePhrase(const v1::FaceRule& face);

}  // namespace cotail::cli
