#include <algorithm>
#include <type_traits>
#include <utility>
#include <variant>

#include "cotail/core/scorer.h"
#include "server/analyses/groups.h"
#include "server/handlers/methods.h"
#include "server/handlers/saved_fits.h"
#include "server/jobs/job.h"
#include "server/status/errors.h"
#include "server/wire/batch.h"
#include "server/wire/centroids.h"
#include "server/wire/chunks.h"
#include "server/wire/names.h"

namespace cotail::server::handlers {
namespace {

using Names = std::vector<std::string>;

void Fill(const core::RowScore& score, const Names& names, v1::RowScore& item) {
  item.set_dropped(score.dropped);
  item.set_extreme(score.extreme);
  item.set_norm(score.norm);
  item.set_exceedance_probability(score.exceedance_probability);
  if (score.cluster) item.set_cluster(*score.cluster);
  item.set_cosine(score.cosine);
  item.set_angle(score.angle);
  item.mutable_cosines()->Assign(score.cosines.begin(), score.cosines.end());
  for (const std::size_t j : score.columns) item.add_columns(names[j]);
}

void Fill(const std::vector<core::ExtremeGroup>& score, const Names& names, v1::RowScore& item) {
  item.set_extreme(!score.empty());
  for (const auto& [group, size, columns] : score) {
    item.add_groups(group);
    item.add_group_sizes(size);
    for (const std::size_t j : columns) {
      if (std::cmp_less(item.columns_size(), core::kMostNamedColumns) &&
          std::ranges::count(item.columns(), names[j]) == 0) {
        item.add_columns(names[j]);
      }
    }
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

// What the cache keeps for a fit.
struct Scoring {
  std::optional<core::RowPreparer> preparer;  // Unset where rows are scored as they come.
  AnyScorer scorer;

  std::size_t bytes() const {
    return (preparer ? preparer->bytes() : 0) +
           std::visit([](const auto& made) { return made.bytes(); }, scorer);
  }
};

// The fit's sample has only the columns that it kept.
absl::StatusOr<core::PrepareOptions> PreparationOf(const v1::Fit& fit, const Limits& limits) {
  core::PrepareOptions options;
  if (fit.has_grouping()) options.margin = kPairwiseMargin;
  COTAIL_RETURN_IF_ERROR(CheckOptions(MarginOf(fit), limits));
  Fields(Binder(MarginOf(fit)), options);
  std::erase_if(options.column_tails, [&](const core::ColumnTail& each) {
    return std::ranges::count(fit.sample().columns(), each.column) == 0;
  });
  return options;
}

// A call scores against the fit as it was at the call's first message.
struct OpenedFit {
  std::string session;
  std::string name;
  std::vector<std::string> columns;
  std::optional<std::size_t> groups;  // Unset for a clustering.
  std::shared_ptr<const Scoring> scoring;
  core::Matrix centroids;  // The caller's. Without rows, the fit's own are used.
  Reservation centroids_memory;
};

// How far a call has come.
struct ScoredSoFar {
  std::size_t rows = 0;
  // Those of earlier calls that this one carries on from.
  std::size_t rows_before = 0;
  std::vector<double> last_row;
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
  wanted.set_revision(sample.revision());
  *wanted.mutable_columns() = sample.columns();
  COTAIL_ASSIGN_OR_RETURN(Snapshot snapshot, Snapshot::Take(backend, call, wanted));

  const bool of_groups = fit.description.has_grouping();
  const v1::FitGrouping& grouping = fit.description.grouping();
  const CacheKey key{CacheKind::kScorer, snapshot.begin, snapshot.end, fit.digest};
  SessionCache::Item item = snapshot.cached->Find(key);
  backend.metrics.RecordLookup(CacheKind::kScorer, item != nullptr);
  if (!item) {
    COTAIL_RETURN_IF_ERROR(snapshot.ChooseTimes(backend, call, sample.times()));
    COTAIL_ASSIGN_OR_RETURN(const auto prepare, PreparationOf(fit.description, backend.limits));
    Job job(backend, call, snapshot, prepare, 0);
    const JobShape& shape = job.shape();
    const Cost cost =
        CostOfScorer(shape, fit)
            .Beside({core::RowPreparer::PeakBytes(shape.rows, shape.columns, prepare)});
    COTAIL_RETURN_IF_ERROR(job.Run(cost, [&](const auto& data, const auto& control) {
      const auto made = std::make_shared<Scoring>(std::nullopt, MakeScorer(data, fit, control));
      if (prepare.rewrites_cells()) made->preparer.emplace(job.prepared(), control);
      item = job.Keep(key, made, made->bytes());
    }));
  }
  return OpenedFit{session.name, request.fit(), snapshot.names,
                   of_groups ? std::optional<std::size_t>(grouping.group_count()) : std::nullopt,
                   std::static_pointer_cast<const Scoring>(item)};
}

absl::Status TakeCentroids(Backend& backend, Call& call, std::span<const double> entries,
                           OpenedFit& fit) {
  if (entries.empty()) return absl::OkStatus();
  if (fit.groups) {
    return api::WithDetails(
        absl::FailedPreconditionError("centroids are for a clustering, but fit " +
                                      Quoted(fit.name) + " is of groups"),
        {.field = "centroids"});
  }
  COTAIL_ASSIGN_OR_RETURN(fit.centroids_memory,
                          backend.ReserveForRequest(call.tenant(), entries.size_bytes()));
  COTAIL_ASSIGN_OR_RETURN(fit.centroids, ReadCentroids(entries, fit.columns, backend.limits));
  return absl::OkStatus();
}

std::size_t BytesToScore(const OpenedFit& fit, std::size_t rows, std::size_t threads) {
  const std::size_t d = fit.columns.size();
  const std::size_t k = fit.centroids.rows();
  if (fit.groups) return core::GroupScorer::BatchBytes(rows, d, *fit.groups, threads);
  return k == 0 ? core::Scorer::BatchBytes(rows, d, threads)
                : core::Scorer::BatchBytesAgainst(rows, d, k, threads);
}

template <typename Scorer>
auto ScoreCells(const OpenedFit& fit, const Scorer& scorer, std::span<const double> cells,
                std::size_t first_row, const core::Control& control) {
  if constexpr (std::is_same_v<Scorer, core::Scorer>) {
    if (fit.centroids.rows() > 0)
      return scorer.ScoreAgainst(fit.centroids, cells, first_row, control);
  }
  return scorer.Score(cells, first_row, control);
}

core::PreparedRows Prepare(const core::RowPreparer& preparer, const v1::Batch& batch,
                           std::span<const double> cells, const ScoredSoFar& so_far,
                           const core::Control& control) {
  std::vector<double> times;
  for (const std::string& label : batch.labels())
    times.push_back(core::SecondsOf(label, preparer.calendar()));
  return preparer.Prepare(
      {cells, times, so_far.rows, so_far.rows_before + so_far.rows, so_far.last_row}, control);
}

template <typename Scorer>
absl::Status ScoreBatch(Backend& backend, Call& call, const OpenedFit& fit, const Scorer& scorer,
                        const v1::Batch& batch, ScoredSoFar& so_far) {
  COTAIL_ASSIGN_OR_RETURN(const std::span<const double> cells,
                          ReadCells(batch, fit.columns, so_far.rows, backend.limits));
  v1::ScoreResponse reply;
  const std::size_t d = fit.columns.size();
  const std::size_t rows = cells.size() / d;
  if (rows == 0) return call.Send(reply);
  const std::size_t threads = backend.limits.threads;
  const auto& preparer = fit.scoring->preparer;
  const std::size_t bytes = BytesToScore(fit, rows, threads);
  COTAIL_ASSIGN_OR_RETURN(
      const Reservation memory,
      backend.ReserveForRequest(call.tenant(), bytes + (preparer ? 8 * rows * (d + 2) : 0)));
  core::PreparedRows prepared;
  decltype(scorer.Score(cells)) scores;
  const Watcher watcher{.poll = [&](const JobProgress&) { return call.CheckWanted(); }};
  COTAIL_RETURN_IF_ERROR(RunWatched(threads, watcher, [&](const core::Control& control) {
    if (preparer) prepared = Prepare(*preparer, batch, cells, so_far, control);
    scores = ScoreCells(fit, scorer, preparer ? prepared.cells : cells,
                        so_far.rows + prepared.skipped, control);
    return absl::OkStatus();
  }));
  backend.metrics.Add(Metrics::Count::kScoredRows, rows);
  so_far.last_row.assign(cells.end() - d, cells.end());
  const std::size_t first_row = std::exchange(so_far.rows, so_far.rows + rows);
  return SendInChunks(call, reply, *reply.mutable_scores(), rows,
                      [&](std::size_t n, v1::RowScore& item) {
                        item.set_row(first_row + n);
                        if (!batch.labels().empty()) item.set_label(batch.labels(n));
                        if (n >= prepared.skipped) {
                          return Fill(scores[n - prepared.skipped], fit.columns, item);
                        }
                        item.set_dropped(true);
                        item.set_lacks_previous(true);
                      });
}

}  // namespace

absl::Status Score(Backend& backend, Call& call) {
  OpenedFit fit;
  for (ScoredSoFar so_far;;) {
    v1::ScoreRequest request;
    COTAIL_ASSIGN_OR_RETURN(const bool received, call.Receive(request));
    if (!received) return absl::OkStatus();
    const std::span<const double> centroids(request.centroids().data(), request.centroids().size());
    if (!fit.scoring) {
      COTAIL_ASSIGN_OR_RETURN(so_far.rows_before,
                              ReadCount("rows_before", request.rows_before(), 0));
      so_far.last_row.assign(request.previous_row().begin(), request.previous_row().end());
      COTAIL_ASSIGN_OR_RETURN(fit, OpenFit(backend, call, request));
      COTAIL_RETURN_IF_ERROR(TakeCentroids(backend, call, centroids, fit));
    }
    if (!centroids.empty() && !std::ranges::equal(centroids, fit.centroids.values())) {
      return Invalid("centroids", "changed", "empty or as in the call's first message");
    }
    COTAIL_RETURN_IF_ERROR(CheckSameName("session", request.session(), fit.session));
    COTAIL_RETURN_IF_ERROR(CheckSameName("fit", request.fit(), fit.name));
    const auto score = [&](const auto& scorer) {
      return ScoreBatch(backend, call, fit, scorer, request.batch(), so_far);
    };
    COTAIL_RETURN_IF_ERROR(std::visit(score, fit.scoring->scorer));
  }
}

}  // namespace cotail::server::handlers
