#include "server/handlers/saved_fits.h"

#include <fmt/core.h>

#include <functional>
#include <optional>
#include <span>

#include "server/digest.h"
#include "server/handlers/methods.h"
#include "server/handlers/sessions.h"
#include "server/wire/fit_file.h"
#include "server/wire/options.h"
#include "server/wire/private.pb.h"
#include "server/wire/times.h"

namespace cotail::server::handlers {
namespace {

// Of an encoding::FitModel. Those before differ only in what they can hold.
constexpr std::uint32_t kLastModelVersion = 3;

absl::Status CheckFileSize(std::size_t bytes) {
  if (bytes <= kMostFitFileBytes) return absl::OkStatus();
  return Refuse(Refusal::kMessage,
                fmt::format("the fit file would take {}, and none may exceed {}; fit fewer rows or "
                            "columns, or a season with fewer parts",
                            DescribeBytes(bytes), DescribeBytes(kMostFitFileBytes)));
}

Cost CostOfFit(const JobShape& shape, const core::PrepareOptions& prepare, bool of_groups) {
  // The fit's file takes the fit's place, bit by bit.
  return {core::FitWorkBytes(shape.rows, shape.columns, of_groups, shape.threads) +
              core::FitBytes(shape.rows, shape.columns, prepare) * 3 / 2,
          3 * CostOfRanks(shape).seconds};
}

absl::Status CheckNameIsFree(Backend& backend, const SessionKey& session, const std::string& name,
                             const std::string& field) {
  const absl::Status found = backend.store->GetFit(session, name).status();
  if (absl::IsNotFound(found)) return absl::OkStatus();
  COTAIL_RETURN_IF_ERROR(found);
  return api::WithDetails(absl::AlreadyExistsError(fmt::format("session {} already has a fit {}",
                                                               Quoted(session.name), Quoted(name))),
                          {.reason = "FIT_EXISTS", .field = field});
}

// `fit` has its name, and gains its time and size. `body` is a fit file unless there are `rows`.
absl::Status StoreFit(Backend& backend, const SessionKey& session, v1::Fit& fit, std::string body,
                      const Extent& rows, bool replace) {
  WriteTime(absl::Now(), *fit.mutable_create_time());
  if (IsFitFile(body)) fit.set_size_bytes(body.size());
  v1::Fit summary = fit;
  summary.mutable_sample()->clear_columns();
  summary.clear_clusters();
  if (fit.has_grouping()) {
    summary.mutable_grouping()->clear_groups();
    summary.mutable_grouping()->clear_common_factor();
  }
  COTAIL_ASSIGN_OR_RETURN(const auto claim,
                          backend.quota.Admit(session.tenant, body.size(), "fit"));
  return backend.store->SaveFit(
      session, {fit.name(), summary.SerializeAsString(), std::move(body), rows}, replace,
      [&](std::size_t count) {
        return CheckLimit(Refusal::kFits, "the number of fits", count, backend.limits.fits);
      });
}

struct SavedFit {
  v1::Fit description;
  std::string body;
  Reservation memory;
  FitSource source;
  // Where the body is no fit file.
  core::Findings findings;
};

absl::Status ReadModel(SavedFit& fit) {
  encoding::FitModel model;
  if (!model.ParseFromString(fit.body)) return fit.source.Damaged("it cannot be parsed");
  if (model.version() > kLastModelVersion) return fit.source.TooNew(model.version());
  if (model.version() == 0 || !fit.description.ParseFromString(model.fit())) {
    return fit.source.Damaged("it cannot be parsed");
  }
  COTAIL_ASSIGN_OR_RETURN(fit.findings,
                          ReadFindings(fit.description, model.centroids(), fit.source));
  return absl::OkStatus();
}

absl::StatusOr<SavedFit> LoadFit(Backend& backend, const SessionKey& session,
                                 const std::string& name) {
  COTAIL_ASSIGN_OR_RETURN(StoredFit stored, backend.store->GetFit(session, name));
  SavedFit fit{.body = std::move(stored.body),
               .source = {fmt::format("fit {} of session {}", Quoted(name), Quoted(session.name))}};
  COTAIL_ASSIGN_OR_RETURN(fit.memory, backend.ReserveForRequest(session.tenant, fit.body.size()));
  if (IsFitFile(fit.body)) {
    COTAIL_ASSIGN_OR_RETURN(const FitFile file, FitFile::Open(fit.body, fit.source));
    COTAIL_ASSIGN_OR_RETURN(fit.description, file.Describe());
  } else {
    COTAIL_RETURN_IF_ERROR(ReadModel(fit));
  }
  fit.description.set_name(name);
  if (v1::Fit summary; summary.ParseFromString(stored.summary) && summary.has_create_time()) {
    *fit.description.mutable_create_time() = summary.create_time();
    fit.description.mutable_sample()->set_session(summary.sample().session());
    fit.description.mutable_sample()->set_session_uid(summary.sample().session_uid());
  }
  SetRarestProbability(fit.description);
  return fit;
}

// For a fit that needs its rows: ranks them again as a job, and passes on what that learns.
absl::Status LearnAgain(Backend& backend, Call& call, const SessionKey& session, SavedFit& fit,
                        const std::function<void(core::PortableFit, Job&)>& take) {
  const v1::Sample& sample = fit.description.sample();
  v1::Snapshot wanted;
  wanted.set_session(session.name);
  wanted.set_session_uid(sample.session_uid());
  *wanted.mutable_range() = sample.range();
  wanted.set_revision(sample.revision());
  *wanted.mutable_columns() = sample.columns();
  COTAIL_ASSIGN_OR_RETURN(Snapshot snapshot, Snapshot::Take(backend, call, wanted));
  COTAIL_RETURN_IF_ERROR(snapshot.ChooseTimes(backend, call, sample.times()));
  COTAIL_ASSIGN_OR_RETURN(const auto prepare, PreparationOf(fit.description));
  Job job(backend, call, std::move(snapshot), prepare, 0);
  const auto cost = [&](const JobShape& shape) {
    return CostOfFit(shape, prepare, fit.findings.of_groups());
  };
  return job.Run(nullptr, cost, [&](const auto&, const core::Control& control) {
    take(core::MakeFit(job.prepared(), fit.findings, control), job);
  });
}

// Leaves what the scorer holds, and more, in `memory`.
absl::StatusOr<core::FitScorer> ReadScorer(Backend& backend, Call& call, const FitFile& file,
                                           v1::Fit& description, Reservation& memory) {
  COTAIL_ASSIGN_OR_RETURN(memory, backend.ReserveForRequest(call.tenant(), file.BytesToRead()));
  COTAIL_ASSIGN_OR_RETURN(description, file.Describe());
  return file.Read(description);
}

// A fit file that a caller has sent, and that has passed every check.
struct SentFit {
  std::string bytes;
  Reservation bytes_memory;
  v1::Fit description;
  std::optional<core::FitScorer> scorer;
  Reservation scorer_memory;
};

template <typename Request>
absl::StatusOr<SentFit> ReceiveFit(Backend& backend, Call& call, Request request) {
  COTAIL_ASSIGN_OR_RETURN(const std::size_t size,
                          ReadCount("fit_file_bytes", request.fit_file_bytes(), 1));
  COTAIL_RETURN_IF_ERROR(CheckFileSize(size));
  SentFit fit;
  COTAIL_ASSIGN_OR_RETURN(fit.bytes_memory, backend.ReserveForRequest(call.tenant(), size));
  fit.bytes.reserve(size);
  for (bool received = true; received && fit.bytes.size() + request.fit_file().size() <= size;) {
    if constexpr (requires { request.has_batch(); }) {
      if (request.has_batch()) return Invalid("batch", "set", "unset until the fit file is whole");
    }
    fit.bytes += request.fit_file();
    if (fit.bytes.size() == size) break;
    request.Clear();
    COTAIL_ASSIGN_OR_RETURN(received, call.Receive(request));
  }
  if (fit.bytes.size() != size) {
    return Invalid("fit_file_bytes", std::to_string(size), "the size of all pieces together");
  }
  COTAIL_ASSIGN_OR_RETURN(const FitFile file, FitFile::Open(fit.bytes, {}));
  COTAIL_ASSIGN_OR_RETURN(fit.scorer,
                          ReadScorer(backend, call, file, fit.description, fit.scorer_memory));
  COTAIL_RETURN_IF_ERROR(CheckColumnNames(fit.scorer->fit().names, backend.limits));
  COTAIL_RETURN_IF_ERROR(
      CheckLimit(Refusal::kK, "k", fit.description.clusters_size(), backend.limits.k));
  return fit;
}

}  // namespace

absl::Status FitSaver::Plan(const Job& job, const core::PrepareOptions& prepare, bool of_groups) {
  if (!is_wanted()) return absl::OkStatus();
  const JobShape& shape = job.shape();
  const absl::Status fits = CheckFileSize(core::FitBytes(shape.rows, shape.columns, prepare));
  if (sends_) COTAIL_RETURN_IF_ERROR(fits);
  needs_rows_ = !fits.ok();
  if (!needs_rows_) cost_ = CostOfFit(shape, prepare, of_groups);
  if (name_.empty() || replace_) return absl::OkStatus();
  return CheckNameIsFree(backend_, job.snapshot().session, name_, "save_fit");
}

void FitSaver::Learn(const Job& job, core::Findings findings, const core::Control& control) {
  window_rows_ = job.prepared().most_within_rows();
  if (!is_wanted()) return;
  learnt_ = needs_rows_ ? core::PortableFit{std::move(findings)}
                        : core::MakeFit(job.prepared(), std::move(findings), control);
}

absl::Status FitSaver::Save(const SessionKey& session, v1::Fit fit) {
  if (!is_wanted()) return absl::OkStatus();
  fit.set_window_rows(static_cast<std::int64_t>(window_rows_));
  if (const std::size_t bytes = fit.ByteSizeLong(); bytes > kMostDescriptionBytes) {
    return Refuse(Refusal::kReply,
                  fmt::format("the fit is too large to save: its faces and names "
                              "take {}, and no reply may exceed {}",
                              DescribeBytes(bytes), DescribeBytes(kMostReplyBytes)));
  }
  v1::Fit named = fit;
  named.set_name(name_);
  if (needs_rows_) {
    encoding::FitModel model;
    model.set_version(kLastModelVersion);
    model.set_fit(fit.SerializeAsString());
    const std::span<const double> centroids = learnt_.findings.centroids.values();
    model.mutable_centroids()->Assign(centroids.begin(), centroids.end());
    const Extent rows(fit.sample().range().begin(), fit.sample().range().end(),
                      fit.sample().revision());
    return StoreFit(backend_, session, named, model.SerializeAsString(), rows, replace_);
  }
  file_ = WriteFitFile(fit, std::move(learnt_));
  COTAIL_RETURN_IF_ERROR(CheckFileSize(file_.size()));
  if (name_.empty()) return absl::OkStatus();
  return StoreFit(backend_, session, named, sends_ ? file_ : std::exchange(file_, {}), {},
                  replace_);
}

absl::StatusOr<OpenedFit> OpenSavedFit(Backend& backend, Call& call, const SessionKey& session,
                                       const std::string& name) {
  COTAIL_ASSIGN_OR_RETURN(const SessionInfo info, backend.store->GetSession(session));
  COTAIL_ASSIGN_OR_RETURN(SavedFit fit, LoadFit(backend, session, name));
  const auto cached = backend.cache.Open(session.tenant, session.name, info.uid, info.rows);
  // Tells this fit from another that had its name.
  const CacheKey key{.kind = CacheKind::kScorer,
                     .detail = IsFitFile(fit.body) ? fit.body.substr(fit.body.size() - kDigestBytes)
                                                   : Digest(fit.body)};
  SessionCache::Item item = cached->Find(key);
  backend.metrics.RecordLookup(CacheKind::kScorer, item != nullptr);
  if (!item && IsFitFile(fit.body)) {
    Reservation memory;
    COTAIL_ASSIGN_OR_RETURN(const FitFile file, FitFile::Open(fit.body, fit.source));
    COTAIL_ASSIGN_OR_RETURN(const auto scorer,
                            ReadScorer(backend, call, file, fit.description, memory));
    item = cached->Insert(key, std::make_shared<core::FitScorer>(scorer),
                          memory.SplitForCache(scorer.bytes()));
  } else if (!item) {
    COTAIL_RETURN_IF_ERROR(
        LearnAgain(backend, call, session, fit, [&](core::PortableFit learnt, Job& job) {
          const auto scorer = std::make_shared<core::FitScorer>(std::move(learnt));
          item = job.Keep(key, scorer, scorer->bytes());
        }));
  }
  return OpenedFit{std::move(fit.description),
                   std::static_pointer_cast<const core::FitScorer>(item)};
}

absl::StatusOr<OpenedFit> OpenSentFit(Backend& backend, Call& call, const v1::ScoreRequest& first) {
  COTAIL_ASSIGN_OR_RETURN(SentFit fit, ReceiveFit(backend, call, first));
  const auto held = std::make_shared<std::pair<Reservation, core::FitScorer>>(
      std::move(fit.scorer_memory), *fit.scorer);
  return OpenedFit{std::move(fit.description), {held, &held->second}};
}

absl::Status ExportFit(Backend& backend, Call& call, const v1::ExportFitRequest& request) {
  COTAIL_ASSIGN_OR_RETURN(const SessionKey key, KeyFor(call, "session", request.session()));
  COTAIL_RETURN_IF_ERROR(CheckName("name", request.name()));
  COTAIL_ASSIGN_OR_RETURN(SavedFit fit, LoadFit(backend, key, request.name()));
  if (!IsFitFile(fit.body)) {
    COTAIL_RETURN_IF_ERROR(LearnAgain(backend, call, key, fit, [&](core::PortableFit learnt, Job&) {
      fit.body = WriteFitFile(fit.description, std::move(learnt));
    }));
    COTAIL_RETURN_IF_ERROR(CheckFileSize(fit.body.size()));
    COTAIL_ASSIGN_OR_RETURN(fit.memory, backend.ReserveForRequest(key.tenant, fit.body.size()));
  }
  return SendFitFile<v1::ExportFitResponse>(call, fit.body);
}

absl::Status ImportFit(Backend& backend, Call& call) {
  v1::ImportFitRequest request;
  COTAIL_ASSIGN_OR_RETURN(const bool received, call.Receive(request));
  if (!received) return absl::InvalidArgumentError("the call ended with no request");
  COTAIL_ASSIGN_OR_RETURN(const SessionKey key, KeyFor(call, "session", request.session()));
  COTAIL_RETURN_IF_ERROR(CheckNewName("name", request.name(), backend.limits));
  if (!request.replace_fit()) {
    COTAIL_RETURN_IF_ERROR(CheckNameIsFree(backend, key, request.name(), "name"));
  }
  COTAIL_ASSIGN_OR_RETURN(SentFit fit, ReceiveFit(backend, call, request));
  fit.scorer.reset();  // Its memory now serves the store's copies.
  if (absl::IsNotFound(backend.store->GetSession(key).status())) {
    v1::CreateSessionRequest session;
    session.set_name(key.name);
    *session.mutable_columns() = fit.description.sample().columns();
    const absl::Status made = CreateSession(backend, call, session).status();
    if (!absl::IsAlreadyExists(made)) COTAIL_RETURN_IF_ERROR(made);
  }
  v1::ImportFitResponse reply;
  v1::Fit& saved = *reply.mutable_fit() = std::move(fit.description);
  saved.set_name(request.name());
  COTAIL_RETURN_IF_ERROR(
      StoreFit(backend, key, saved, std::move(fit.bytes), {}, request.replace_fit()));
  return call.Send(reply);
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
    SetRarestProbability(fit);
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
