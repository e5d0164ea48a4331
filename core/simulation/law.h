// The joint distributions of a group of unit Frechet columns.
#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "core/random.h"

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

}  // namespace cotail::core
