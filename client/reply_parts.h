#pragma once

// Puts the parts of an analysis's reply together, in the order in which the server sends them.
// Each function may move from `part`.

#include "cotail/client/results.h"
#include "cotail/v1/sweep.pb.h"

namespace cotail::client {

void AddPart(v1::ClusterResponse& part, Clustering& clustering);
void AddPart(v1::GroupsResponse& part, Grouping& grouping);
void AddPart(v1::SweepResponse& part, v1::SweepResult& sweep);
void AddPart(v1::ChiResponse& part, ChiMatrix& chi);
void AddPart(v1::DamexResponse& part, DamexFaces& damex);

}  // namespace cotail::client
