#include "cotail/core/scorer.h"
#include "server/handlers/methods.h"
#include "server/handlers/saved_fits.h"
#include "server/jobs/job.h"
#include "server/wire/batch.h"
#include "server/wire/chunks.h"
#include "server/wire/names.h"

namespace cotail::server::handlers {
namespace {

Cost CostOfScorer(const JobShape& shape, std::size_t k) {
  return {core::Scorer::PeakBytes(shape.rows, shape.columns, k, shape.threads),
          CostOfRanks(shape).seconds};
}

void Fill(const core::RowScore& score, v1::RowScore& item) {
  item.set_dropped(score.dropped);
  item.set_extreme(score.extreme);
  item.set_norm(score.norm);
  item.set_exceedance_probability(score.exceedance_probability);
  if (score.cluster) item.set_cluster(*score.cluster);
  item.set_cosine(score.cosine);
  item.set_angle(score.angle);
}

// A call scores against the fit as it was at the call's first message.
struct OpenedFit {
  std::string session;
  std::string name;
  std::vector<std::string> columns;
  std::shared_ptr<const core::Scorer> scorer;
};

absl::StatusOr<OpenedFit> OpenFit(Backend& backend, Call& call, const v1::ScoreRequest& request) {
  COTAIL_ASSIGN_OR_RETURN(const SessionKey session, KeyFor(call, "session", request.session()));
  COTAIL_RETURN_IF_ERROR(CheckName("fit", request.fit()));
  COTAIL_ASSIGN_OR_RETURN(const SavedFit fit, LoadFit(backend, session, request.fit()));
  const v1::Sample& sample = fit.description.sample();
  v1::Snapshot wanted;
  wanted.set_session(session.name);
  wanted.set_session_uid(sample.session_uid());
  *wanted.mutable_range() = sample.range();
  *wanted.mutable_columns() = sample.columns();
  COTAIL_ASSIGN_OR_RETURN(const Snapshot snapshot, Snapshot::Take(backend, call, wanted));

  const CacheKey key{CacheKind::kScorer, snapshot.begin, snapshot.end, fit.digest};
  SessionCache::Item item = snapshot.cached->Find(key);
  backend.metrics.RecordLookup(CacheKind::kScorer, item != nullptr);
  if (!item) {
    core::MarginOptions margin;
    COTAIL_RETURN_IF_ERROR(CheckOptions(fit.description.options().margin(), backend.limits));
    Fields(Binder(fit.description.options().margin()), margin);
    Job job(backend, call, snapshot, margin, 0);
    const Cost cost = CostOfScorer(job.shape(), fit.centroids.rows());
    COTAIL_RETURN_IF_ERROR(job.Run(cost, [&](const auto& data, const auto& control) {
      const auto scorer =
          std::make_shared<core::Scorer>(data, fit.centroids, fit.description.threshold(), control);
      item = job.Keep(key, scorer, scorer->bytes());
    }));
  }
  return OpenedFit{session.name, request.fit(), snapshot.names,
                   std::static_pointer_cast<const core::Scorer>(item)};
}

// Returns the batch's number of rows.
absl::StatusOr<std::size_t> ScoreBatch(Backend& backend, Call& call, const OpenedFit& fit,
                                       const v1::Batch& batch, std::size_t first_row) {
  COTAIL_ASSIGN_OR_RETURN(const std::span<const double> cells,
                          ReadCells(batch, fit.columns, first_row, backend.limits));
  v1::ScoreResponse reply;
  const std::size_t rows = cells.size() / fit.columns.size();
  if (rows == 0) {
    COTAIL_RETURN_IF_ERROR(call.Send(reply));
    return 0;
  }
  const std::size_t threads = backend.limits.threads;
  COTAIL_ASSIGN_OR_RETURN(
      const Reservation memory,
      backend.ReserveForRequest(core::Scorer::BatchBytes(rows, fit.columns.size(), threads)));
  std::vector<core::RowScore> scores;
  const Watcher watcher{.poll = [&](const JobProgress&) { return call.CheckWanted(); }};
  COTAIL_RETURN_IF_ERROR(RunWatched(threads, watcher, [&](const core::Control& control) {
    scores = fit.scorer->Score(cells, first_row, control);
    return absl::OkStatus();
  }));
  backend.metrics.Add(Metrics::Count::kScoredRows, rows);
  COTAIL_RETURN_IF_ERROR(SendInChunks(call, reply, *reply.mutable_scores(), rows,
                                      [&](std::size_t n, v1::RowScore& item) {
                                        Fill(scores[n], item);
                                        item.set_row(first_row + n);
                                        if (!batch.labels().empty())
                                          item.set_label(batch.labels(n));
                                      }));
  return rows;
}

}  // namespace

absl::Status Score(Backend& backend, Call& call) {
  OpenedFit fit;
  for (std::size_t rows_before = 0;;) {
    v1::ScoreRequest request;
    COTAIL_ASSIGN_OR_RETURN(const bool received, call.Receive(request));
    if (!received) return absl::OkStatus();
    if (!fit.scorer) {
      COTAIL_ASSIGN_OR_RETURN(fit, OpenFit(backend, call, request));
    }
    COTAIL_RETURN_IF_ERROR(CheckSameName("session", request.session(), fit.session));
    COTAIL_RETURN_IF_ERROR(CheckSameName("fit", request.fit(), fit.name));
    COTAIL_ASSIGN_OR_RETURN(const std::size_t rows,
                            ScoreBatch(backend, call, fit, request.batch(), rows_before));
    rows_before += rows;
  }
}

}  // namespace cotail::server::handlers
