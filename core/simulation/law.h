// The joint distributions of a group of unit Frechet columns, and a model as a mixture of them.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "core/random.h"
#include "cotail/core/simulation.h"

namespace cotail::core {

class Law {
 public:
  virtual ~Law() = default;

  // The tail dependence of two different columns of the group.
  virtual double Chi(std::size_t i, std::size_t j) const = 0;

  // Fills `row`, which has the group's size. So has `scratch`.
  virtual void Draw(Random& random, std::span<double> row, std::span<double> scratch) const = 0;
};

// Both have the same `chi` for every pair.
std::unique_ptr<Law> MakeMaxLinearLaw(double chi);
std::unique_ptr<Law> MakeLogisticLaw(double chi);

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
