#include "client/cli/analyses/analysis.h"

namespace cotail::cli {
namespace {

const bool kHasProbability = Register({
    .name = "probability",
    .summary = "Say how often columns are extreme together.",
    .description = "Estimates how often columns are past their levels at once.",
    .examples = "cotail probability rivers.csv",
});

}  // namespace
}  // namespace cotail::cli
