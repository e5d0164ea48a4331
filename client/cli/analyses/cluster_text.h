#pragma once

#include <string>

#include "cotail/client/results.h"

namespace cotail::cli {

std::string ClusterText(const client::Clustering& clustering);

}  // namespace cotail::cli
