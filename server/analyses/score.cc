#include <algorithm>
#include <cmath>
#include <utility>

#include "core/time/row_times.h"
#include "cotail/core/fit.h"
#include "server/handlers/methods.h"
#include "server/handlers/saved_fits.h"
#include "server/jobs/job.h"
#include "server/status/errors.h"
#include "server/wire/batch.h"
#include "server/wire/chunks.h"
#include "server/wire/names.h"

namespace cotail::server::handlers {
namespace {

// A group beyond the fit's own `groups` is its common factor.
void Fill(const core::RowScore& score, const std::vector<std::string>& names, std::size_t groups,
          v1::RowScore& item) {
  item.set_dropped(score.dropped);
  item.set_lacks_previous(score.lacks_previous);
  item.set_would_be_extreme(score.would_be_extreme);
  item.set_extreme(score.extreme);
  item.set_norm(score.norm);
  item.set_exceedance_probability(score.exceedance_probability);
  if (score.cluster) item.set_cluster(*score.cluster);
  item.set_cosine(score.cosine);
  item.set_angle(score.angle);
  item.mutable_cosines()->Assign(score.cosines.begin(), score.cosines.end());
  for (const core::ExtremeGroup& group : score.groups) {
    if (group.group == groups) {
      item.set_common_size(group.size);
      continue;
    }
    item.add_groups(group.group);
    item.add_group_sizes(group.size);
  }
  for (const std::size_t j : score.columns) item.add_columns(names[j]);
  for (const bool is_low : score.is_low) {
    item.add_directions(is_low ? v1::DIRECTION_LOW : v1::DIRECTION_HIGH);
  }
}

// A call scores against the fit as it was at the call's first message.
class Scoring {
 public:
  Scoring(Backend& backend, Call& call) : backend_(backend), call_(call) {}

  absl::Status Start(const v1::ScoreRequest& first) {
    session_ = first.session();
    name_ = first.fit();
    COTAIL_ASSIGN_OR_RETURN(rows_before_, ReadCount("rows_before", first.rows_before(), 0));
    if (!v1::Missing_IsValid(first.missing())) {
      return Invalid("missing", std::to_string(first.missing()),
                     "a value of its enum that this server knows");
    }
    if (first.missing() != v1::MISSING_UNSPECIFIED) {
      options_.missing = FromApi<core::Missing>(first.missing());
    }
    COTAIL_ASSIGN_OR_RETURN(OpenedFit fit, Open(first));
    scorer_ = std::move(fit.scorer);
    last_rows_.assign(first.previous_row().begin(), first.previous_row().end());
    for (const std::string& label : first.earlier_labels()) last_times_.push_back(TimeOf(label));
    last_times_.push_back(TimeOf(first.previous_label()));
    groups_ = fit.description.grouping().groups_size();
    COTAIL_RETURN_IF_ERROR(TakeCentroids({first.centroids().data(), 1U * first.centroids_size()}));
    if (first.fit_file_bytes() == 0) return Score(first);
    v1::ScoreResponse reply;
    *reply.mutable_fit() = std::move(fit.description);
    return call_.Send(reply);
  }

  absl::Status Score(const v1::ScoreRequest& request) {
    if (!request.centroids().empty() &&
        !std::ranges::equal(request.centroids(), centroids_.values())) {
      return Invalid("centroids", "changed", "empty or as in the call's first message");
    }
    if (!request.fit_file().empty()) {
      return Invalid("fit_file", "set", "empty beyond the first message's `fit_file_bytes`");
    }
    COTAIL_RETURN_IF_ERROR(CheckSameName("session", request.session(), session_));
    COTAIL_RETURN_IF_ERROR(CheckSameName("fit", request.fit(), name_));
    return ScoreBatch(request.batch());
  }

 private:
  const core::PortableFit& fit() const { return scorer_->fit(); }
  double TimeOf(const std::string& label) const {
    return core::SecondsOf(label, fit().end.calendar);
  }

  // Keeps as many rows as the next one's window and change can reach.
  void Remember(std::span<const double> cells, std::span<const double> times) {
    const std::size_t d = fit().names.size();
    const std::size_t most = fit().end.window_rows + 1;
    const std::size_t added = std::min(most, cells.size() / d);
    const std::size_t kept = std::min(most - added, last_rows_.size() / d);
    // Rows that came without labels have no times.
    last_times_.insert(last_times_.begin(), kept, NAN);
    last_times_.erase(last_times_.begin(), last_times_.end() - kept);
    last_times_.insert(last_times_.end(), times.end() - (times.empty() ? 0 : added), times.end());
    last_times_.resize(kept + added, NAN);
    last_rows_.erase(last_rows_.begin(), last_rows_.end() - kept * d);
    last_rows_.insert(last_rows_.end(), cells.end() - added * d, cells.end());
  }

  absl::StatusOr<OpenedFit> Open(const v1::ScoreRequest& first) {
    if (first.fit_file_bytes() != 0) {
      if (session_.empty() && name_.empty()) return OpenSentFit(backend_, call_, first);
      return Invalid("fit_file_bytes", "set", "unset beside a saved fit's `session` and `fit`");
    }
    COTAIL_ASSIGN_OR_RETURN(const SessionKey session, KeyFor(call_, "session", session_));
    COTAIL_RETURN_IF_ERROR(CheckName("fit", name_));
    return OpenSavedFit(backend_, call_, session, name_);
  }

  absl::Status TakeCentroids(std::span<const double> entries) {
    if (entries.empty()) return absl::OkStatus();
    if (fit().findings.of_groups()) {
      return api::WithDetails(
          absl::FailedPreconditionError("centroids are for a clustering, but " +
                                        (name_.empty() ? "the fit" : "fit " + Quoted(name_)) +
                                        " is of groups"),
          {.field = "centroids"});
    }
    COTAIL_ASSIGN_OR_RETURN(centroids_memory_,
                            backend_.ReserveForRequest(call_.tenant(), entries.size_bytes()));
    COTAIL_ASSIGN_OR_RETURN(centroids_, ReadCentroids(entries, fit().names, backend_.limits));
    options_.centroids = &centroids_;
    return absl::OkStatus();
  }

  absl::Status ScoreBatch(const v1::Batch& batch) {
    COTAIL_ASSIGN_OR_RETURN(const std::span<const double> cells,
                            ReadCells(batch, fit().names, rows_, backend_.limits));
    v1::ScoreResponse reply;
    const std::size_t d = fit().names.size();
    const std::size_t rows = cells.size() / d;
    if (rows == 0) return call_.Send(reply);
    const std::size_t threads = backend_.limits.threads;
    const std::size_t window = fit().end.window_rows;
    const std::size_t bytes = core::FitScorer::BatchBytes(
        rows + 2 * window, d, fit().findings.groups.size(), centroids_.rows(), threads, window);
    COTAIL_ASSIGN_OR_RETURN(const Reservation memory,
                            backend_.ReserveForRequest(call_.tenant(), bytes + 8 * rows));
    const bool reads_times = fit().options.rewrites_cells() || fit().options.has_window();
    std::vector<double> times;
    std::vector<core::RowScore> scores;
    const Watcher watcher{.poll = [&](const JobProgress&) { return call_.CheckWanted(); }};
    COTAIL_RETURN_IF_ERROR(RunWatched(threads, watcher, [&](const core::Control& control) {
      for (int n = 0; reads_times && n < batch.labels_size(); ++n) {
        times.push_back(TimeOf(batch.labels(n)));
      }
      scores =
          scorer_->Score({cells, times, rows_, rows_before_ + rows_, last_rows_, last_times_.back(),
                          std::span(last_times_).first(last_times_.size() - 1)},
                         options_, control);
      return absl::OkStatus();
    }));
    backend_.metrics.Add(Metrics::Count::kScoredRows, rows);
    Remember(cells, times);
    const std::size_t first_row = std::exchange(rows_, rows_ + rows);
    return SendInChunks(call_, reply, *reply.mutable_scores(), rows,
                        [&](std::size_t n, v1::RowScore& item) {
                          item.set_row(first_row + n);
                          if (!batch.labels().empty()) item.set_label(batch.labels(n));
                          Fill(scores[n], fit().names, groups_, item);
                        });
  }

  Backend& backend_;
  Call& call_;
  std::string session_;
  std::string name_;
  std::shared_ptr<const core::FitScorer> scorer_;
  std::size_t groups_ = 0;
  core::ScoreOptions options_;
  core::Matrix centroids_;  // The caller's.
  Reservation centroids_memory_;
  // Those scored in this call, and in earlier ones that it carries on from.
  std::size_t rows_ = 0;
  std::size_t rows_before_ = 0;
  std::vector<double> last_rows_;
  std::vector<double> last_times_;  // One for each of those, or for the last alone.
};

}  // namespace

absl::Status Score(Backend& backend, Call& call) {
  Scoring scoring(backend, call);
  for (bool is_first = true;; is_first = false) {
    v1::ScoreRequest request;
    COTAIL_ASSIGN_OR_RETURN(const bool received, call.Receive(request));
    if (!received) return absl::OkStatus();
    COTAIL_RETURN_IF_ERROR(is_first ? scoring.Start(request) : scoring.Score(request));
  }
}

}  // namespace cotail::server::handlers
