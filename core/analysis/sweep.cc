#include "cotail/core/sweep.h"

#include <algorithm>
#include <optional>

#include "core/analysis/sweep_steps.h"
#include "core/message.h"
#include "cotail/core/cluster.h"
#include "cotail/core/faces.h"

namespace cotail::core {
namespace {

constexpr std::size_t kExtremesPerCluster = 10;
constexpr std::size_t kMostFaceAngles = 16;

SweepFaces MeasureFaces(const Matrix& centroids, double angle) {
  SweepFaces faces{.angle = angle};
  std::vector<bool> covered(centroids.columns());
  for (std::size_t c = 0; c < centroids.rows(); ++c) {
    const Face face = FindFace(centroids.row(c), {FaceRule::Kind::kAngle, angle});
    faces.largest_face = std::max(faces.largest_face, face.columns.size());
    for (const std::size_t j : face.columns) covered[j] = true;
  }
  faces.columns_covered =
      static_cast<std::size_t>(std::count(covered.begin(), covered.end(), true));
  return faces;
}

void CheckKnownPoint(const SweepPoint& point, const SweepPlan& plan, std::size_t columns) {
  const std::string name = " of the known point at k = " + std::to_string(point.k);
  if (!std::ranges::equal(point.faces, plan.options.face_angles, {}, &SweepFaces::angle)) {
    throw Error(Error::Kind::kBadOption, "the face angles" + name + " are not this sweep's");
  }
  RequireOption(point.cost >= 0 && point.cost <= 1, "cost" + name, point.cost, "from 0 to 1");
  RequireOption(point.mean_cosine >= 0 && point.mean_cosine <= 1, "mean_cosine" + name,
                point.mean_cosine, "from 0 to 1");
  RequireOption(point.dependence_explained >= 0 && point.dependence_explained <= 1,
                "dependence_explained" + name, point.dependence_explained, "from 0 to 1");
  RequireOption(point.smallest_cluster >= 1 && point.smallest_cluster <= plan.extremes / point.k,
                "smallest_cluster" + name, static_cast<double>(point.smallest_cluster),
                "from 1 to the number of extremes over k");
  for (const SweepFaces& faces : point.faces) {
    RequireOption(faces.largest_face >= 1 && faces.largest_face <= faces.columns_covered &&
                      faces.columns_covered <= columns,
                  "columns_covered" + name, static_cast<double>(faces.columns_covered),
                  "between a positive largest_face and the number of columns");
  }
}

}  // namespace

SweepPlan ResolveSweep(const Standardized& data, const SweepOptions& given,
                       const Extremes& extremes) {
  SweepPlan plan{given, extremes.rows.size(), extremes.threshold, data.warnings(), extremes.checks};
  for (const Check& check : plan.checks) plan.warnings.push_back(check.message);
  SweepOptions& options = plan.options;
  if (options.methods.empty()) options.methods = {Method::kKpc};
  if (options.face_angles.empty()) options.face_angles = {0.1, 0.2, 0.25, 1.0 / 3};

  const std::size_t needed = options.max_k.value_or(options.min_k);
  const std::size_t affordable = std::min(kDefaultMaxK, plan.extremes / kExtremesPerCluster);
  const std::size_t distinct = CountDistinctAngles(
      extremes.angles, options.max_k.value_or(std::max(options.min_k, affordable)));
  if (distinct < needed) {
    throw FieldError(options.max_k ? "max_k" : "min_k",
                     "is " + std::to_string(needed) + ", but the " +
                         PlainCount(plan.extremes, "extreme") + " have only " +
                         PlainCount(distinct, "distinct direction"));
  }
  options.max_k = distinct;
  if (plan.extremes < kExtremesPerCluster * distinct) {
    plan.warnings.push_back("Only " + PlainCount(plan.extremes, "extreme") + " for up to " +
                            PlainCount(distinct, "cluster") +
                            ": with fewer than ten a cluster the curves are unreliable.");
  } else if (!given.max_k && distinct == affordable && distinct < kDefaultMaxK) {
    plan.warnings.push_back("The sweep stops at k = " + std::to_string(distinct) + ", since " +
                            PlainCount(plan.extremes, "extreme") +
                            " leave fewer than ten a cluster beyond it.");
  }
  return plan;
}

SearchOptions SearchAt(SearchOptions search, std::size_t k) {
  search.k = k;
  return k > 1 ? search
               : SearchOptions{.k = 1, .method = search.method, .restarts = 1, .refine = 0};
}

SweepPoint MeasurePoint(const Fit& fit, Method method, const Extremes& extremes,
                        const PairDependence& pairs, std::span<const double> face_angles,
                        const Control& control) {
  const std::size_t k = fit.centroids.rows();
  std::vector<std::size_t> sizes(k);
  for (const std::uint32_t label : fit.labels) ++sizes[label];
  SweepPoint point{.method = method,
                   .k = k,
                   .cost = fit.cost,
                   .mean_cosine = fit.mean_cosine,
                   .smallest_cluster = std::ranges::min(sizes),
                   .dependence_explained = pairs.Explained(fit, extremes.rows, control)};
  for (const double angle : face_angles) {
    control.ThrowIfCancelled();
    point.faces.push_back(MeasureFaces(fit.centroids, angle));
  }
  return point;
}

void Validate(const SweepOptions& options) {
  RequireOption(options.min_k >= 1, "min_k", 0, "at least 1");
  SearchOptions search = options.search;
  search.k = options.max_k.value_or(options.min_k);
  RequireOption(search.k >= options.min_k, "max_k", static_cast<double>(search.k),
                "at least min_k, which is " + std::to_string(options.min_k));
  Validate(search);
  Validate(options.extreme);
  for (const Method method : {Method::kKpc, Method::kKmeans}) {
    if (std::ranges::count(options.methods, method) > 1) {
      throw Error(Error::Kind::kBadOption, "methods names a method twice");
    }
  }
  RequireOption(options.face_angles.size() <= kMostFaceAngles, "the number of face_angles",
                static_cast<double>(options.face_angles.size()), "at most 16");
  for (const double angle : options.face_angles) {
    RequireOption(angle > 0 && angle < 1, "one of face_angles", angle, "above 0 and below 1");
  }
}

SweepPlan PlanSweep(const Standardized& data, const SweepOptions& options, const Control& control) {
  Validate(options);
  return ResolveSweep(data, options, SelectExtremes(data, options.extreme, control));
}

Sweep SweepClusters(const Standardized& data, const SweepOptions& options, const Control& control,
                    std::span<const SweepPoint> known) {
  Validate(options);
  const Extremes extremes = SelectExtremes(data, options.extreme, control);
  Sweep sweep{ResolveSweep(data, options, extremes)};
  const SweepOptions& resolved = sweep.options;
  const std::size_t total = resolved.methods.size() * (*resolved.max_k - resolved.min_k + 1);
  control.Report("sweep", 0, total);
  std::optional<PairDependence> pairs;
  const auto find_point = [&](Method method, std::size_t k) {
    for (const SweepPoint& point : known) {
      if (point.method != method || point.k != k) continue;
      CheckKnownPoint(point, sweep, data.columns());
      return point;
    }
    if (!pairs) pairs.emplace(data, control.Silent());
    SearchOptions search = SearchAt(resolved.search, k);
    search.method = method;
    return MeasurePoint(Search(extremes.angles, search, control.Silent()), method, extremes, *pairs,
                        resolved.face_angles, control.Silent());
  };

  for (const Method method : resolved.methods) {
    for (std::size_t k = resolved.min_k; k <= *resolved.max_k; ++k) {
      sweep.points.push_back(find_point(method, k));
      control.Report("sweep", sweep.points.size(), total);
    }
  }
  std::vector<SweepPoint> curve;
  if (resolved.min_k > 1) curve.push_back(find_point(resolved.methods[0], 1));
  curve.insert(curve.end(), sweep.points.begin(), sweep.points.end());
  sweep.suggestion = SuggestK(curve);
  sweep.suggestion.candidate_k = std::max(sweep.suggestion.candidate_k, resolved.min_k);
  return sweep;
}

std::size_t SweepPeakBytes(std::size_t rows, std::size_t extremes, std::size_t columns,
                           const SweepOptions& options, std::size_t threads) {
  SearchOptions search = options.search;
  search.k = std::min(options.largest_k(), extremes);
  const std::size_t points =
      2 * search.k * (2 * sizeof(SweepPoint) + kMostFaceAngles * sizeof(SweepFaces));
  return ClusterPeakBytes(rows, extremes, columns, search, threads) + 2 * points + 64 * columns +
         PairDependence::PeakBytes(rows, columns, search.k, threads);
}

}  // namespace cotail::core
