// Fits on their way into and out of the store. docs/server.md gives the format.
#pragma once

#include <absl/status/statusor.h>

#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "cotail/core/fit.h"
#include "cotail/v1/fit.pb.h"
#include "proto/api/status_macros.h"
#include "server/backend.h"
#include "server/jobs/job.h"
#include "server/status/errors.h"
#include "server/wire/chunks.h"
#include "server/wire/names.h"

namespace cotail::server::handlers {

// Sends the pieces of a fit file.
template <typename Reply>
absl::Status SendFitFile(Call& call, std::string_view file) {
  Reply reply;
  for (std::size_t at = 0; at < file.size(); at += kChunkBytes) {
    reply.set_fit_file(std::string(file.substr(at, kChunkBytes)));
    COTAIL_RETURN_IF_ERROR(call.Send(reply));
  }
  return absl::OkStatus();
}

// Saves or sends the fit that a request asks for. If it asks for none, the steps do nothing.
class FitSaver {
 public:
  template <typename Request>
  static absl::StatusOr<FitSaver> For(Backend& backend, const Request& request) {
    if (!request.save_fit().empty()) {
      if (request.snapshot().has_table()) {
        return Invalid("save_fit", "set", "unset without a session, in which a fit is kept");
      }
      COTAIL_RETURN_IF_ERROR(CheckNewName("save_fit", request.save_fit(), backend.limits));
    }
    return FitSaver(backend, request.save_fit(), request.replace_fit(), request.send_fit());
  }

  // Spares a caller the wait for a fit that could not be saved or sent.
  absl::Status Plan(const Job& job, const core::PrepareOptions& prepare, bool of_groups);
  // Of the steps below.
  Cost cost() const { return cost_; }
  // For the job's work.
  void Learn(const Job& job, core::Findings findings, const core::Control& control);
  // `fit` describes what was learnt.
  absl::Status Save(const SessionKey& session, v1::Fit fit);
  std::size_t window_rows() const { return window_rows_; }

  template <typename Reply>
  absl::Status Send(Call& call) const {
    return sends_ ? SendFitFile<Reply>(call, file_) : absl::OkStatus();
  }

 private:
  FitSaver(Backend& backend, std::string name, bool replace, bool sends)
      : backend_(backend), name_(std::move(name)), replace_(replace), sends_(sends) {}
  bool is_wanted() const { return sends_ || !name_.empty(); }

  Backend& backend_;
  std::string name_;
  bool replace_;
  bool sends_;
  bool needs_rows_ = false;  // It is too large for a fit file.
  Cost cost_;
  std::size_t window_rows_ = 0;
  core::PortableFit learnt_;
  std::string file_;
};

// A fit, ready to score against.
struct OpenedFit {
  v1::Fit description;
  // Stays in the memory budget for as long as it is held.
  std::shared_ptr<const core::FitScorer> scorer;
};

absl::StatusOr<OpenedFit> OpenSavedFit(Backend& backend, Call& call, const SessionKey& session,
                                       const std::string& name);
// Receives the rest of the file whose first piece `first` holds.
absl::StatusOr<OpenedFit> OpenSentFit(Backend& backend, Call& call, const v1::ScoreRequest& first);

}  // namespace cotail::server::handlers
