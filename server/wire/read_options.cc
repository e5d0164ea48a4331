#include <fmt/core.h>

#include "server/status/errors.h"
#include "server/status/macros.h"
#include "server/wire/options.h"

namespace cotail::server {
namespace {

// Each enum of the API lists "unspecified", then core's values in core's order, the default first.
template <typename Core>
absl::StatusOr<Core> ReadEnum(std::string_view field, int value, int last) {
  if (value >= 0 && value <= last) return static_cast<Core>(value == 0 ? 0 : value - 1);
  return Invalid(field, std::to_string(value), "a value of its enum that this server knows");
}

absl::StatusOr<std::size_t> ReadLimited(std::string_view field, std::int64_t value,
                                        std::int64_t least, Refusal reason, std::size_t limit) {
  COTAIL_ASSIGN_OR_RETURN(const std::size_t count, ReadCount(field, value, least));
  COTAIL_RETURN_IF_ERROR(CheckLimit(reason, field, count, limit));
  return count;
}

absl::StatusOr<core::ExtremeOptions> ReadExtreme(const v1::ExtremeOptions& given) {
  core::ExtremeOptions options;
  if (given.has_fraction()) options.fraction = given.fraction();
  if (given.has_count()) {
    COTAIL_ASSIGN_OR_RETURN(options.count, ReadCount("count", given.count(), 1));
  }
  COTAIL_ASSIGN_OR_RETURN(options.decluster, ReadCount("decluster", given.decluster(), 0));
  return options;
}

absl::StatusOr<core::SearchOptions> ReadSearch(const v1::SearchOptions& given,
                                               const Limits& limits) {
  core::SearchOptions options{.seed = given.seed()};
  options.restarts = std::min(options.restarts, limits.restarts);
  if (given.has_restarts()) {
    COTAIL_ASSIGN_OR_RETURN(options.restarts, ReadLimited("restarts", given.restarts(), 1,
                                                          Refusal::kRestarts, limits.restarts));
  }
  if (given.has_refine()) {
    COTAIL_ASSIGN_OR_RETURN(options.refine, ReadLimited("refine", given.refine(), 0,
                                                        Refusal::kRestarts, limits.restarts));
  }
  COTAIL_ASSIGN_OR_RETURN(options.select,
                          ReadEnum<core::Select>("select", given.select(), v1::Select_MAX));
  return options;
}

core::FaceRule ReadFace(const v1::FaceRule& given) {
  if (given.has_angle()) return {core::FaceRule::Kind::kAngle, given.angle()};
  if (given.has_level()) return {core::FaceRule::Kind::kLevel, given.level()};
  if (given.has_share()) return {core::FaceRule::Kind::kShare, given.share()};
  return {};
}

absl::StatusOr<std::optional<core::BootstrapOptions>> ReadBootstrap(
    const v1::BootstrapOptions& given, const Limits& limits) {
  COTAIL_ASSIGN_OR_RETURN(
      const std::size_t replicates,
      ReadLimited("replicates", given.replicates(), 0, Refusal::kReplicates, limits.replicates));
  COTAIL_ASSIGN_OR_RETURN(const std::size_t block_rows,
                          ReadCount("block_rows", given.block_rows(), 0));
  if (replicates == 0) return std::nullopt;
  return core::BootstrapOptions{replicates, std::max<std::size_t>(block_rows, 1)};
}

}  // namespace

absl::StatusOr<std::size_t> ReadCount(std::string_view field, std::int64_t value,
                                      std::int64_t least) {
  if (value >= least) return static_cast<std::size_t>(value);
  return Invalid(field, std::to_string(value), fmt::format("at least {}", least));
}

absl::Status CheckRange(std::string_view field, const v1::Range& range, std::size_t most) {
  COTAIL_RETURN_IF_ERROR(ReadCount(fmt::format("{}.begin", field), range.begin(), 0).status());
  const std::string name = fmt::format("{}.end", field);
  COTAIL_ASSIGN_OR_RETURN(const std::size_t end, ReadCount(name, range.end(), range.begin()));
  if (end <= most) return absl::OkStatus();
  return Invalid(name, std::to_string(end), fmt::format("at most {}", most));
}

absl::StatusOr<core::Method> ReadMethod(int method) {
  return ReadEnum<core::Method>("method", method, v1::Method_MAX);
}

absl::StatusOr<core::MarginOptions> ReadMargin(const v1::MarginOptions& options) {
  core::MarginOptions margin;
  COTAIL_ASSIGN_OR_RETURN(margin.tail, ReadEnum<core::Tail>("tail", options.tail(), v1::Tail_MAX));
  COTAIL_ASSIGN_OR_RETURN(margin.missing,
                          ReadEnum<core::Missing>("missing", options.missing(), v1::Missing_MAX));
  COTAIL_ASSIGN_OR_RETURN(margin.margins,
                          ReadEnum<core::Margins>("margins", options.margins(), v1::Margins_MAX));
  return margin;
}

absl::StatusOr<ClusterPlan> ReadOptions(const v1::ClusterOptions& options, const Limits& limits) {
  ClusterPlan plan{.has_k = options.has_k()};
  core::SearchOptions& search = plan.cluster.search;
  COTAIL_ASSIGN_OR_RETURN(plan.margin, ReadMargin(options.margin()));
  COTAIL_ASSIGN_OR_RETURN(plan.cluster.extreme, ReadExtreme(options.extreme()));
  COTAIL_ASSIGN_OR_RETURN(search, ReadSearch(options.search(), limits));
  COTAIL_ASSIGN_OR_RETURN(search.method, ReadMethod(options.method()));
  if (plan.has_k) {
    COTAIL_ASSIGN_OR_RETURN(search.k, ReadLimited("k", options.k(), 1, Refusal::kK, limits.k));
  }
  plan.cluster.face = ReadFace(options.face());
  COTAIL_ASSIGN_OR_RETURN(plan.bootstrap, ReadBootstrap(options.bootstrap(), limits));
  core::Validate(plan.cluster);
  return plan;
}

absl::StatusOr<core::SweepOptions> ReadOptions(const v1::SweepOptions& options,
                                               const Limits& limits) {
  core::SweepOptions sweep;
  if (options.has_min_k()) {
    COTAIL_ASSIGN_OR_RETURN(sweep.min_k,
                            ReadLimited("min_k", options.min_k(), 1, Refusal::kK, limits.k));
  }
  if (options.has_max_k()) {
    COTAIL_ASSIGN_OR_RETURN(sweep.max_k,
                            ReadLimited("max_k", options.max_k(), 1, Refusal::kK, limits.k));
    if (*sweep.max_k >= sweep.min_k + kMostSweptK) {
      return Invalid("max_k", std::to_string(*sweep.max_k),
                     fmt::format("less than {} above min_k", kMostSweptK));
    }
  }
  for (const int given : options.methods()) {
    COTAIL_ASSIGN_OR_RETURN(const core::Method method, ReadMethod(given));
    sweep.methods.push_back(method);
  }
  sweep.face_angles.assign(options.face_angles().begin(), options.face_angles().end());
  COTAIL_ASSIGN_OR_RETURN(sweep.extreme, ReadExtreme(options.extreme()));
  COTAIL_ASSIGN_OR_RETURN(sweep.search, ReadSearch(options.search(), limits));
  core::Validate(sweep);
  return sweep;
}

absl::StatusOr<core::DamexOptions> ReadOptions(const v1::DamexOptions& options) {
  core::DamexOptions damex;
  COTAIL_ASSIGN_OR_RETURN(damex.extreme, ReadExtreme(options.extreme()));
  if (options.has_share()) damex.share = options.share();
  damex.curve_shares.assign(options.curve_shares().begin(), options.curve_shares().end());
  core::Validate(damex);
  return damex;
}

core::ChiOptions ReadOptions(const v1::ChiOptions& options) {
  core::ChiOptions chi;
  if (options.has_level()) chi.level = options.level();
  core::Validate(chi);
  return chi;
}

}  // namespace cotail::server
