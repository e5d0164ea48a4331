#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "core/simulation/law.h"
#include "cotail/core/simulation.h"

namespace cotail::core {

// Columns that are independent of the others in their layer.
struct LayerPart {
  std::vector<std::size_t> columns;
  std::shared_ptr<const Law> law;
};

struct Model::Mixture {
  Family family = Family::kHuslerReiss;
  std::size_t columns = 0;
  std::vector<std::vector<std::size_t>> groups;
  // Equally likely. Each column is in one part of each.
  std::vector<std::vector<LayerPart>> layers;
};

}  // namespace cotail::core
