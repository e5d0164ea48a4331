#pragma once

// The streamed replies of the analyses, each collected into one value.

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "cotail/v1/cluster.pb.h"
#include "cotail/v1/dependence.pb.h"
#include "cotail/v1/groups.pb.h"

namespace cotail::client {

// An extreme row and its cluster: v1::Assignment as a plain value.
struct Assignment {
  std::int64_t row = 0;  // In the session, dropped rows counted.
  std::string label;     // Empty if the row has none.
  int cluster = 0;       // A position in Clustering::clusters.
  double cosine = 0;
  double norm = 0;
};

struct Clustering {
  v1::ClusterResult result;
  std::vector<v1::Cluster> clusters;    // Largest first.
  std::vector<Assignment> assignments;  // In order of row. Empty if the request omitted them.
  std::string fit_file;                 // Empty unless the request set `send_fit`.
};

struct Grouping {
  v1::GroupsResult result;
  std::vector<v1::Group> groups;                   // Each is followed by its subgroups.
  std::vector<std::vector<v1::Episode>> episodes;  // For each group, its largest by falling size.
  std::string fit_file;                            // Empty unless the request set `send_fit`.
};

struct ChiMatrix {
  v1::ChiResult result;
  std::vector<double> values;  // Row after row, in the order of the sample's columns.

  std::size_t size() const { return static_cast<std::size_t>(result.sample().columns_size()); }
  double at(std::size_t row, std::size_t column) const { return values[row * size() + column]; }
};

struct DamexFaces {
  v1::DamexResult result;
  std::vector<v1::DamexFace> faces;  // By falling count.
};

}  // namespace cotail::client
