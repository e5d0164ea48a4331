#pragma once

// What the sweep, the saved fits and the scores show of a clustering.

#include <cstdint>
#include <string>

#include "client/cli/analyses/analysis.h"
#include "cotail/v1/cluster.pb.h"

namespace cotail::cli {

// For a result whose k came from a sweep.
std::string ChoiceSentence(const v1::ClusterResult& result);
std::string ClustersSentence(const v1::ClusterOptions& options);
// "120 extremes (30%), with a face of 4 columns".
std::string ClusterSummary(std::int64_t size, std::int64_t extremes, int face_size);

View ClusterView(const v1::ClusterResult& result);
// The smallest first eigenvalue of a cluster, and the largest second one.
std::pair<double, double> EigenvaluesOf(const v1::ClusterResult& result);

// The pages of both show clusters and the curves for choosing k, and each fetches what it lacks.
void ClusterPage(const v1::ClusterResult& result, Draft& page);
void SweepPage(const v1::SweepResult& sweep, Draft& page);

}  // namespace cotail::cli
