#pragma once

#include "client/cli/analyses/analysis.h"

namespace cotail::cli {

// Fetches the tail dependence matrix, and draws it with the page's sets as blocks. `margin` is the
// result's. If `pairwise`, each pair counts on the rows that it has.
void AddHeatMap(Draft& page, const v1::MarginOptions& margin, bool pairwise = false);

}  // namespace cotail::cli
