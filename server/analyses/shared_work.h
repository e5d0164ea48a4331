// Carries finished restarts and replicates from one server to another.
#pragma once

#include <absl/functional/function_ref.h>
#include <absl/status/status.h>

#include <string>
#include <utility>
#include <vector>

#include "cotail/core/bootstrap.h"
#include "cotail/core/search.h"

namespace cotail::server {

struct FinishedWork {
  std::vector<core::RestartOutcome> restarts;
  std::vector<core::Replicate> replicates;
};

// A piece is a sealed encoding::Work.
class WorkCodec {
 public:
  // `subject` tells the snapshot and the options.
  explicit WorkCodec(std::string subject) : subject_(std::move(subject)) {}

  // Sends one piece or more, each small enough for a reply.
  absl::Status Encode(const FinishedWork& work,
                      absl::FunctionRef<absl::Status(std::string)> send) const;
  // Adds the piece to `work`.
  absl::Status Decode(const std::string& piece, FinishedWork& work) const;

 private:
  std::string subject_;
};

}  // namespace cotail::server
