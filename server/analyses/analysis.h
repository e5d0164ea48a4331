// What the server does for every analysis, from its request to its last reply.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "cotail/core/review.h"
#include "cotail/v1/cotail.pb.h"
#include "server/digests/digests.h"
#include "server/handlers/saved_fits.h"
#include "server/jobs/job.h"
#include "server/status/errors.h"
#include "server/wire/chunks.h"

namespace cotail::server::handlers {

Cost CostOfReview(const JobShape& shape, std::size_t clusters = 0);
// Those of `review`, and those of the choice of rows.
std::vector<v1::Check> AllChecks(const Job& job, const core::Review& review);
v1::FarTail FarTailOf(const core::FarTail& tail);
v1::Episode EpisodeOf(const core::Episode& episode, std::size_t group, const Job& job);

// For the message of any set of columns.
template <typename Set>
void AddReview(const core::GroupReview& review, Set& set) {
  set.mutable_doubts()->Assign(review.doubts.begin(), review.doubts.end());
  *set.mutable_far_tail() = FarTailOf(review.far_tail);
}

// What to know before trusting a result.
struct Cautions {
  std::vector<std::string> warnings;
  core::Review review;
};

// Answers one call. An analysis overrides the steps below, which are taken in their order. Its Plan
// holds the options, as ReadPlan says.
template <typename Request, typename Response, typename Plan>
class Analysis {
 public:
  using Result = std::remove_cvref_t<decltype(std::declval<Response>().result())>;

  Analysis(Backend& backend, Call& call, const Request& request, Plan defaults = {})
      : backend_(backend), request_(request), plan_(std::move(defaults)), call_(call) {}
  virtual ~Analysis() = default;

  absl::Status Answer() {
    COTAIL_ASSIGN_OR_RETURN(plan_, ReadPlan(request_.options(), backend_.limits, plan_));
    COTAIL_RETURN_IF_ERROR(Check());
    if constexpr (kMakesFits) {
      COTAIL_ASSIGN_OR_RETURN(FitSaver asked, FitSaver::For(backend_, request_));
      saver_.emplace(std::move(asked));
    }
    COTAIL_ASSIGN_OR_RETURN(Job made, Job::For<Response>(backend_, call_, request_, plan_.prepare));
    Job& job = job_.emplace(std::move(made));
    COTAIL_RETURN_IF_ERROR(Start());

    const auto cost = [&](const JobShape& shape) {
      return CostOf(shape).Then(saver_ ? saver_->cost() : Cost());
    };
    const auto work = [&](const core::Standardized& /*data*/, const core::Control& control) {
      cautions_ = Run(job.prepared(), control);
    };
    const auto run = [&] { return job.Run(Extremes(), cost, work); };
    Digests* const digests = call_.digests();
    COTAIL_RETURN_IF_ERROR(digests ? digests->Run(job, {plan_.prepare, Needs(), cost, run})
                                   : run());
    if (!job.has_table()) return absl::OkStatus();

    Response head;
    Describe(*head.mutable_result());
    Write(*head.mutable_result());
    if constexpr (kMakesFits) {
      COTAIL_RETURN_IF_ERROR(saver_->Save(job.snapshot().session, FitOf(head.result())));
      head.mutable_result()->set_rarest_probability(
          core::RarestProbability(head.result().sample().observations(), saver_->window_rows()));
    }
    COTAIL_RETURN_IF_ERROR(call_.Send(head));
    if constexpr (kMakesFits) COTAIL_RETURN_IF_ERROR(saver_->Send<Response>(call_));
    ItemSender items(call_, head);
    SendItems(head.result(), items);
    return items.Finish();
  }

 protected:
  // Checks what the schema's bounds cannot say.
  virtual absl::Status Check() { return absl::OkStatus(); }
  // Checks what needs the job, before that waits for its turn.
  virtual absl::Status Start() { return absl::OkStatus(); }
  // For work whose cost grows with its extremes: which rows those are.
  virtual const core::ExtremeOptions* Extremes() const { return nullptr; }
  // The quantile above which it reads every rank, where that may be lower than the checks' own.
  virtual double LowestLevel() const { return 1; }
  virtual Cost CostOf(const JobShape& shape) const = 0;
  // Does the work, keeps what it finds, and fills in the defaults of `plan_` that the rows decide.
  virtual Cautions Run(const core::Prepared& table, const core::Control& control) = 0;
  // Adds to a result that has its sample, options, warnings and checks.
  virtual void Write(Result& result) const = 0;
  // For a request that has `save_fit`. Then Start must let the saver plan, and Run let it learn.
  virtual v1::Fit FitOf(const Result& /*result*/) const { return {}; }
  // Sends what could make the result too large for one reply.
  virtual void SendItems(const Result& /*result*/, ItemSender& /*items*/) const {}

  const Job& job() const { return *job_; }
  const core::Review& review() const { return cautions_.review; }
  FitSaver& saver() { return *saver_; }

  Backend& backend_;
  const Request& request_;
  Plan plan_;

 private:
  static constexpr bool kMakesFits = requires(const Request& request) { request.save_fit(); };

  core::DigestNeeds Needs() const {
    return {LowestLevel(), Extremes() ? std::optional(*Extremes()) : std::nullopt};
  }

  void Describe(Result& result) const {
    *result.mutable_sample() = job_->sample();
    WritePlan(plan_, result.mutable_options());
    const std::vector<std::string>& warnings = cautions_.warnings;
    result.mutable_warnings()->Assign(warnings.begin(), warnings.end());
    for (const v1::Check& check : AllChecks(*job_, review())) {
      *result.add_checks() = check;
      if (std::ranges::count(warnings, check.message()) == 0) result.add_warnings(check.message());
    }
  }

  Call& call_;
  std::optional<Job> job_;
  std::optional<FitSaver> saver_;
  Cautions cautions_;
};

}  // namespace cotail::server::handlers
