#include "server/analyses/analysis.h"

namespace cotail::server::handlers {

absl::Status Probability(Backend& /*backend*/, Call& /*call*/,
                         const v1::ProbabilityRequest& /*request*/) {
  return absl::UnimplementedError("this server cannot estimate probabilities");
}

}  // namespace cotail::server::handlers
