// The numbers from which the page's scripts draw. Columns are named by position, and what is only
// drawn is rounded.

#include <algorithm>
#include <cmath>
#include <span>

#include "absl/strings/escaping.h"
#include "absl/strings/str_replace.h"
#include "client/report/prose.h"
#include "client/report/sections.h"
#include "client/report/timeline.h"
#include "cotail/core/faces.h"
#include "nlohmann/json.hpp"

namespace cotail::report {
namespace {

using Json = nlohmann::json;

constexpr int kSliderSteps = 100;  // The slider stops at 0.01, 0.02, ... 0.99.

std::vector<int> Thousandths(const google::protobuf::RepeatedField<double>& values) {
  std::vector<int> rounded;
  rounded.reserve(values.size());
  for (const double value : values) rounded.push_back(static_cast<int>(std::lround(1000 * value)));
  return rounded;
}

// The page holds no rule for faces, so it cannot disagree with core. A face at any angle is the
// start of the face at the narrowest, so each stop of the slider needs only a size.
Json SliderData(const v1::Cluster& cluster) {
  const std::span<const double> centroid(cluster.centroid().data(), cluster.centroid().size());
  const auto face_at = [&](int step) {
    return core::FindFace(centroid, {.value = static_cast<double>(step) / kSliderSteps}).columns;
  };
  std::vector<std::size_t> sizes;
  for (int step = 1; step < kSliderSteps; ++step) sizes.push_back(face_at(step).size());
  return {{"ranking", face_at(1)}, {"sizes", sizes}};
}

// That of an artefact would be one too.
Json FarTailData(const v1::FarTail& tail, const Doubts& doubts) {
  if (IsUndone(doubts)) return Json::object();
  const auto rounded = [](double value) { return std::round(1000 * value) / 1000; };
  Json points = Json::array();
  for (const v1::FarTailPoint& point : tail.points()) {
    points.push_back({{"level", point.level()},
                      {"chi", rounded(point.chi())},
                      {"error", rounded(point.error())},
                      {"gaussian", rounded(point.gaussian_chi())}});
  }
  return {{"verdict", VerdictPhrase(tail.verdict())}, {"points", points}};
}

Json GroupData(const v1::Cluster& cluster, const std::vector<std::size_t>& face) {
  return {{"face", face},
          {"angle", cluster.face_angle()},
          {"slider", SliderData(cluster)},
          {"farTail", FarTailData(cluster.far_tail(), cluster.doubts())},
          {"weight", Thousandths(cluster.centroid())},
          {"participation", Thousandths(cluster.participation())},
          {"frequency", Thousandths(cluster.confidence().face_frequency())}};
}

Json GroupData(const v1::Group& group, const std::vector<std::size_t>& members,
               std::size_t columns) {
  google::protobuf::RepeatedField<double> strengths;
  strengths.Resize(static_cast<int>(columns), 0);
  for (int n = 0; n < group.strengths_size(); ++n)
    strengths[static_cast<int>(members[n])] = group.strengths(n);
  return {{"face", members},
          {"parent", group.has_parent() ? group.parent() : -1},
          {"episodes", group.episodes()},
          {"farTail", FarTailData(group.far_tail(), group.doubts())},
          {"weight", Thousandths(strengths)},
          {"frequency", Thousandths(group.confidence().frequency())}};
}

Json RuleData(const v1::FaceRule& rule) {
  if (rule.has_level()) return {{"kind", "level"}, {"value", rule.level()}};
  if (rule.has_share()) return {{"kind", "share"}, {"value", rule.share()}};
  return {{"kind", "angle"}, {"value", rule.angle()}};
}

// Block by block, and within a block in the matrix's own hierarchical order. `cells` is the lower
// triangle with its diagonal, in hundredths, a byte each. A pair with no row in common has 255.
Json ChiData(const client::ChiMatrix& chi, const ColumnLayout& layout, const Positions& positions) {
  const auto column = [&](int i) { return positions.at(chi.result.sample().columns(i)); };
  std::vector<int> order(chi.result.order().begin(), chi.result.order().end());
  std::ranges::stable_sort(order, {}, [&](int i) { return layout.homes[column(i)]; });
  std::vector<std::size_t> columns;
  std::string cells;
  for (std::size_t a = 0; a < order.size(); ++a) {
    columns.push_back(column(order[a]));
    for (std::size_t b = 0; b <= a; ++b) {
      const double value = chi.at(order[a], order[b]);
      cells += static_cast<char>(std::isnan(value) ? 255 : std::lround(100 * value));
    }
  }
  return {{"level", chi.result.options().level()},
          {"columns", columns},
          {"cells", absl::Base64Escape(cells)}};
}

Json EventData(const std::vector<Timeline::Event>& events) {
  Json data = Json::array();
  for (const Timeline::Event& event : events) {
    data.push_back({{"at", event.at}, {"name", event.name}, {"norm", event.norm}});
  }
  return data;
}

Json TimelineData(const Timeline& timeline) {
  Json lanes = Json::array();
  for (const Timeline::Lane& lane : timeline.lanes) {
    lanes.push_back({{"events", EventData(lane.events)}, {"counts", lane.counts}});
  }
  return {{"dated", timeline.dated}, {"begin", timeline.begin},
          {"end", timeline.end},     {"binWidth", timeline.bin_width},
          {"lanes", lanes},          {"marks", EventData(timeline.marks)}};
}

Json SweepData(const v1::SweepFindings& findings) {
  Json points = Json::array();
  for (const v1::SweepPoint& point : findings.points()) {
    Json faces = Json::array();
    for (const v1::SweepFaces& at : point.faces()) {
      faces.push_back({{"angle", at.angle()},
                       {"largest", at.largest_face()},
                       {"covered", at.columns_covered()}});
    }
    points.push_back({{"method", MethodName(point.method())},
                      {"k", point.k()},
                      {"explained", point.dependence_explained()},
                      {"cost", point.cost()},
                      {"smallest", point.smallest_cluster()},
                      {"faces", faces}});
  }
  return {{"points", points},
          {"clear", findings.has_suggested_k()},
          {"candidate", findings.candidate_k()},
          {"reason", findings.reason()}};
}

Json PlaceData(const std::vector<Location>& locations, const Positions& positions) {
  Json places = Json::array();
  for (const Location& location : locations) {
    const auto found = positions.find(location.column);
    if (found == positions.end()) continue;
    places.push_back({{"column", found->second},
                      {"name", location.name},
                      {"longitude", location.longitude},
                      {"latitude", location.latitude}});
  }
  return places;
}

}  // namespace

std::string FigureData(const Study& study) {
  const Contents& contents = study.contents;
  Json data = {{"aboutSweep", study.about_sweep()},
               {"columns", Json::array()},
               {"groups", Json::array()},
               {"places", Json::array()}};
  const Positions positions = PositionsOf(study.sample);
  for (const std::string& name : study.sample.columns()) data["columns"].push_back(name);
  Events events;
  if (study.findings != nullptr) data["sweep"] = SweepData(*study.findings);
  if (const client::Clustering* clustering = contents.clustering) {
    for (std::size_t c = 0; c < clustering->clusters.size(); ++c) {
      data["groups"].push_back(GroupData(clustering->clusters[c], study.layout.faces[c]));
    }
    data["rule"] = RuleData(clustering->result.options().face());
    events = clustering->assignments;
  }
  if (const client::Grouping* grouping = contents.grouping) {
    for (std::size_t g = 0; g < grouping->groups.size(); ++g) {
      data["groups"].push_back(
          GroupData(grouping->groups[g], study.layout.faces[g], positions.size()));
      for (const v1::Episode& episode : grouping->episodes[g]) events.push_back(AsEvent(episode));
    }
    std::ranges::stable_sort(events, {}, &client::Assignment::row);
  }
  data["order"] = study.layout.order;
  data["homes"] = study.layout.homes;
  if (!study.layout.faces.empty()) data["places"] = PlaceData(contents.locations, positions);
  if (contents.chi != nullptr) data["chi"] = ChiData(*contents.chi, study.layout, positions);
  if (!events.empty())
    data["timeline"] =
        TimelineData(MakeTimeline(events, study.layout.faces.size(), study.sample.range()));
  // Without "<", no text can end the script element or open a comment in it.
  return absl::StrReplaceAll(data.dump(-1, ' ', false, Json::error_handler_t::replace),
                             {{"<", "\\u003c"}});
}

}  // namespace cotail::report
