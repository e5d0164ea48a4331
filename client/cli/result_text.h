#pragma once

// Results for a person. Groups and rows count from 1 here. `source` names what was read.

#include <cstdint>
#include <string>

#include "cotail/client/results.h"
#include "cotail/v1/sweep.pb.h"

namespace cotail::cli {

std::string ClusterText(const client::Clustering& clustering, const std::string& source);
std::string SweepText(const v1::SweepResult& sweep, const std::string& source);
std::string ChiText(const client::ChiMatrix& chi, const std::string& source);
std::string DamexText(const client::DamexFaces& damex, const std::string& source);

// Sentences that these share.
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
