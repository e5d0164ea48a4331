#pragma once

// Whether a reply that came from elsewhere than a server is whole, and its parts fit each other.

#include <string_view>

#include "cotail/client/results.h"
#include "cotail/v1/sweep.pb.h"

namespace cotail::cli {

// Each names what does not fit the rest, such as "its clusters", or is empty if all does.
std::string_view MisfitOf(const client::Clustering& clustering);
std::string_view MisfitOf(const client::Grouping& grouping);
std::string_view MisfitOf(const v1::SweepResult& sweep);
std::string_view MisfitOf(const client::ChiMatrix& chi);
std::string_view MisfitOf(const client::DamexFaces& damex);

}  // namespace cotail::cli
