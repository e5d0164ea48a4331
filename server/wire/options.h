// Options between the API and core. Reading checks them against their rules and
// the server's limits; writing fills in every default.
#pragma once

#include <absl/status/statusor.h>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "cotail/core/bootstrap.h"
#include "cotail/core/chi.h"
#include "cotail/core/cluster.h"
#include "cotail/core/damex.h"
#include "cotail/core/sweep.h"
#include "cotail/v1/cluster.pb.h"
#include "cotail/v1/dependence.pb.h"
#include "server/limits.h"

namespace cotail::server {

// Everything that v1::ClusterOptions says.
struct ClusterPlan {
  core::MarginOptions margin;
  core::ClusterOptions cluster;
  // Otherwise a sweep chooses `cluster.search.k`.
  bool has_k = false;
  std::optional<core::BootstrapOptions> bootstrap;
};

absl::StatusOr<std::size_t> ReadCount(std::string_view field, std::int64_t value,
                                      std::int64_t least);
// That 0 <= begin <= end <= most.
absl::Status CheckRange(std::string_view field, const v1::Range& range, std::size_t most);
absl::StatusOr<core::Method> ReadMethod(int method);
absl::StatusOr<core::MarginOptions> ReadMargin(const v1::MarginOptions& options);

// These may also throw core::Error.
absl::StatusOr<ClusterPlan> ReadOptions(const v1::ClusterOptions& options, const Limits& limits);
absl::StatusOr<core::SweepOptions> ReadOptions(const v1::SweepOptions& options,
                                               const Limits& limits);
absl::StatusOr<core::DamexOptions> ReadOptions(const v1::DamexOptions& options);
core::ChiOptions ReadOptions(const v1::ChiOptions& options);

v1::Method ToProto(core::Method method);
v1::MarginOptions ToProto(const core::MarginOptions& options);
v1::ClusterOptions ToProto(const ClusterPlan& plan);
v1::SweepOptions ToProto(const core::SweepOptions& options, const core::MarginOptions& margin);
v1::DamexOptions ToProto(const core::DamexOptions& options, const core::MarginOptions& margin);

}  // namespace cotail::server
