#include "server/handlers/saved_fits.h"

#include <fmt/core.h>

#include <algorithm>

#include "proto/api/status_macros.h"
#include "server/digest.h"
#include "server/handlers/methods.h"
#include "server/status/errors.h"
#include "server/wire/names.h"
#include "server/wire/options.h"
#include "server/wire/private.pb.h"
#include "server/wire/times.h"

namespace cotail::server::handlers {
namespace {

// A fit is stored under the lowest version that can hold it, so that older servers go on reading
// all that they can score.
constexpr std::uint32_t kClustersVersion = 1;
constexpr std::uint32_t kGroupsVersion = 2;
constexpr std::uint32_t kFitVersion = 3;  // New rows must be prepared.

std::uint32_t VersionOf(const v1::Fit& fit) {
  core::PrepareOptions options;
  Fields(Binder(MarginOf(fit)), options);
  if (options.rewrites_cells()) return kFitVersion;
  return fit.has_grouping() ? kGroupsVersion : kClustersVersion;
}

}  // namespace

const v1::MarginOptions& MarginOf(const v1::Fit& fit) {
  return fit.has_grouping() ? fit.grouping().options().margin() : fit.options().margin();
}

absl::Status FitSaver::CheckNameIsFree(const SessionKey& session) const {
  if (name_.empty() || replace_) return absl::OkStatus();
  const absl::Status found = backend_.store->GetFit(session, name_).status();
  if (absl::IsNotFound(found)) return absl::OkStatus();
  COTAIL_RETURN_IF_ERROR(found);
  return api::WithDetails(
      absl::AlreadyExistsError(
          fmt::format("session {} already has a fit {}", Quoted(session.name), Quoted(name_))),
      {.reason = "FIT_EXISTS", .field = "save_fit"});
}

absl::Status FitSaver::Save(const SessionKey& session, v1::Fit fit,
                            std::span<const core::Cluster> clusters) const {
  if (name_.empty()) return absl::OkStatus();
  fit.set_name(name_);
  WriteTime(absl::Now(), *fit.mutable_create_time());
  const std::size_t bytes = fit.ByteSizeLong() + 8;  // As GetFit would send it.
  if (bytes > kMostReplyBytes) {
    return Refuse(Refusal::kReply,
                  fmt::format("the fit is too large to save: its faces and names "
                              "take {}, and no reply may exceed {}",
                              DescribeBytes(bytes), DescribeBytes(kMostReplyBytes)));
  }
  const std::size_t cells = clusters.size() * fit.sample().columns_size();
  COTAIL_ASSIGN_OR_RETURN(
      const Reservation memory,
      backend_.ReserveForRequest(session.tenant, 3 * (bytes + sizeof(double) * cells)));
  encoding::FitModel model;
  model.set_version(VersionOf(fit));
  model.set_fit(fit.SerializeAsString());
  for (const core::Cluster& cluster : clusters) {
    model.mutable_centroids()->Add(cluster.centroid.begin(), cluster.centroid.end());
  }
  fit.mutable_sample()->clear_columns();
  fit.clear_clusters();
  if (fit.has_grouping()) fit.mutable_grouping()->clear_groups();
  const Extent rows(fit.sample().range().begin(), fit.sample().range().end(),
                    fit.sample().revision());
  return backend_.store->SaveFit(
      session, {fit.name(), fit.SerializeAsString(), model.SerializeAsString(), rows}, replace_,
      [&](std::size_t count) {
        return CheckLimit(Refusal::kFits, "the number of fits", count, backend_.limits.fits);
      });
}

absl::StatusOr<SavedFit> LoadFit(Backend& backend, const SessionKey& session,
                                 const std::string& name) {
  COTAIL_ASSIGN_OR_RETURN(const StoredFit stored, backend.store->GetFit(session, name));
  encoding::FitModel model;
  const bool parsed = model.ParseFromString(stored.body);
  if (parsed && model.version() > kFitVersion) {
    return absl::FailedPreconditionError(
        fmt::format("fit {} has format version {}, and this server reads up to {}; upgrade it",
                    Quoted(name), model.version(), kFitVersion));
  }
  SavedFit fit{.digest = Digest(stored.body)};
  if (parsed && model.version() > 0 && fit.description.ParseFromString(model.fit())) {
    if (fit.description.has_grouping()) return fit;
    const std::size_t k = fit.description.clusters_size();
    const std::size_t columns = fit.description.sample().columns_size();
    if (!model.centroids().empty() && k * columns == 1U * model.centroids_size()) {
      fit.centroids = core::Matrix(k, columns);
      std::ranges::copy(model.centroids(), fit.centroids.values().begin());
      return fit;
    }
  }
  return absl::DataLossError(
      fmt::format("fit {} of session {} is damaged; delete it and save it again", Quoted(name),
                  Quoted(session.name)));
}

absl::StatusOr<v1::GetFitResponse> GetFit(Backend& backend, Call& call,
                                          const v1::GetFitRequest& request) {
  COTAIL_ASSIGN_OR_RETURN(const SessionKey key, KeyFor(call, "session", request.session()));
  COTAIL_RETURN_IF_ERROR(CheckName("name", request.name()));
  COTAIL_ASSIGN_OR_RETURN(SavedFit fit, LoadFit(backend, key, request.name()));
  v1::GetFitResponse reply;
  *reply.mutable_fit() = std::move(fit.description);
  return reply;
}

absl::StatusOr<v1::ListFitsResponse> ListFits(Backend& backend, Call& call,
                                              const v1::ListFitsRequest& request) {
  COTAIL_ASSIGN_OR_RETURN(const SessionKey key, KeyFor(call, "session", request.session()));
  COTAIL_ASSIGN_OR_RETURN(const Page page, Page::Read(request.page_size(), request.page_token()));
  COTAIL_ASSIGN_OR_RETURN(std::vector<StoredFit> fits,
                          backend.store->ListFits(key, page.after, page.size + 1));
  v1::ListFitsResponse reply;
  reply.set_next_page_token(page.Cut(fits));
  for (const StoredFit& stored : fits) {
    v1::Fit& fit = *reply.add_fits();
    if (!fit.ParseFromString(stored.summary)) fit.Clear();
    fit.set_name(stored.name);
  }
  return reply;
}

absl::StatusOr<v1::DeleteFitResponse> DeleteFit(Backend& backend, Call& call,
                                                const v1::DeleteFitRequest& request) {
  COTAIL_ASSIGN_OR_RETURN(const SessionKey key, KeyFor(call, "session", request.session()));
  COTAIL_RETURN_IF_ERROR(CheckName("name", request.name()));
  COTAIL_RETURN_IF_ERROR(backend.store->DeleteFit(key, request.name()));
  return v1::DeleteFitResponse();
}

}  // namespace cotail::server::handlers
