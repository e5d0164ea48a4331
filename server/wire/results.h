// Core's results as messages of the API.
#pragma once

#include <absl/status/statusor.h>

#include <string>
#include <vector>

#include "cotail/core/bootstrap.h"
#include "cotail/core/cluster.h"
#include "cotail/core/damex.h"
#include "cotail/core/scorer.h"
#include "cotail/core/sweep.h"
#include "cotail/v1/dependence.pb.h"
#include "cotail/v1/fit.pb.h"

namespace cotail::server {

// Without the sample, the options and the sweep.
v1::ClusterResult ToProto(const core::Clustering& clustering);
v1::Cluster ToProto(const core::Cluster& cluster, const std::vector<std::string>& columns);
v1::ClusterConfidence ToProto(const core::Confidence& confidence);
v1::SweepFindings ToProto(const core::Sweep& sweep);
v1::DamexPoint ToProto(const core::DamexPoint& point);

// These fill a chunk's items in place. They leave out the label, and the score's row.
void Fill(const core::Assignment& assignment, v1::Assignment& item);
void Fill(const core::RowScore& score, v1::RowScore& item);

absl::StatusOr<core::SweepPoint> ReadSweepPoint(const v1::SweepPoint& given);

}  // namespace cotail::server
