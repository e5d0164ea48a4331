#include <variant>

#include "cotail/core/scorer.h"
#include "server/analyses/groups.h"
#include "server/handlers/methods.h"
#include "server/handlers/saved_fits.h"
#include "server/jobs/job.h"
#include "server/wire/batch.h"
#include "server/wire/chunks.h"
#include "server/wire/names.h"

namespace cotail::server::handlers {
namespace {

void Fill(const core::RowScore& score, v1::RowScore& item) {
  item.set_dropped(score.dropped);
  item.set_extreme(score.extreme);
  item.set_norm(score.norm);
  item.set_exceedance_probability(score.exceedance_probability);
  if (score.cluster) item.set_cluster(*score.cluster);
  item.set_cosine(score.cosine);
  item.set_angle(score.angle);
}

void Fill(const std::vector<core::ExtremeGroup>& score, v1::RowScore& item) {
  item.set_extreme(!score.empty());
  for (const auto& [group, size] : score) {
    item.add_groups(group);
    item.add_group_sizes(size);
  }
}

using AnyScorer = std::variant<core::Scorer, core::GroupScorer>;

Cost CostOfScorer(const JobShape& shape, const SavedFit& fit) {
  return {
      fit.description.has_grouping()
          ? core::GroupScorer::PeakBytes(shape.rows, shape.columns, shape.threads)
          : core::Scorer::PeakBytes(shape.rows, shape.columns, fit.centroids.rows(), shape.threads),
      CostOfRanks(shape).seconds};
}

AnyScorer MakeScorer(const core::Standardized& data, const SavedFit& fit,
                     const core::Control& control) {
  if (!fit.description.has_grouping())
    return core::Scorer(data, fit.centroids, fit.description.threshold(), control);
  std::vector<core::GroupMembers> groups;
  for (const v1::FitGroup& group : fit.description.grouping().groups()) {
    groups.push_back({{group.column_positions().begin(), group.column_positions().end()},
                      {group.strengths().begin(), group.strengths().end()}});
  }
  return core::GroupScorer(data, std::move(groups), control);
}

// A call scores against the fit as it was at the call's first message.
struct OpenedFit {
  std::string session;
  std::string name;
  std::vector<std::string> columns;
  std::optional<std::size_t> groups;  // Unset for a clustering.
  std::shared_ptr<const AnyScorer> scorer;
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

  const bool of_groups = fit.description.has_grouping();
  const v1::FitGrouping& grouping = fit.description.grouping();
  const CacheKey key{CacheKind::kScorer, snapshot.begin, snapshot.end, fit.digest};
  SessionCache::Item item = snapshot.cached->Find(key);
  backend.metrics.RecordLookup(CacheKind::kScorer, item != nullptr);
  if (!item) {
    const v1::MarginOptions& saved =
        of_groups ? grouping.options().margin() : fit.description.options().margin();
    core::MarginOptions margin = of_groups ? kPairwiseMargin : core::MarginOptions();
    COTAIL_RETURN_IF_ERROR(CheckOptions(saved, backend.limits));
    Fields(Binder(saved), margin);
    Job job(backend, call, snapshot, margin, 0);
    COTAIL_RETURN_IF_ERROR(
        job.Run(CostOfScorer(job.shape(), fit), [&](const auto& data, const auto& control) {
          const auto scorer = std::make_shared<AnyScorer>(MakeScorer(data, fit, control));
          item = job.Keep(key, scorer,
                          std::visit([](const auto& made) { return made.bytes(); }, *scorer));
        }));
  }
  return OpenedFit{session.name, request.fit(), snapshot.names,
                   of_groups ? std::optional<std::size_t>(grouping.group_count()) : std::nullopt,
                   std::static_pointer_cast<const AnyScorer>(item)};
}

// Returns the batch's number of rows.
template <typename Scorer>
absl::StatusOr<std::size_t> ScoreBatch(Backend& backend, Call& call, const OpenedFit& fit,
                                       const Scorer& scorer, const v1::Batch& batch,
                                       std::size_t first_row) {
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
      backend.ReserveForRequest(
          fit.groups ? core::GroupScorer::BatchBytes(rows, fit.columns.size(), *fit.groups, threads)
                     : core::Scorer::BatchBytes(rows, fit.columns.size(), threads)));
  decltype(scorer.Score(cells)) scores;
  const Watcher watcher{.poll = [&](const JobProgress&) { return call.CheckWanted(); }};
  COTAIL_RETURN_IF_ERROR(RunWatched(threads, watcher, [&](const core::Control& control) {
    scores = scorer.Score(cells, first_row, control);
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
    const auto score = [&](const auto& scorer) {
      return ScoreBatch(backend, call, fit, scorer, request.batch(), rows_before);
    };
    COTAIL_ASSIGN_OR_RETURN(const std::size_t rows, std::visit(score, *fit.scorer));
    rows_before += rows;
  }
}

}  // namespace cotail::server::handlers
