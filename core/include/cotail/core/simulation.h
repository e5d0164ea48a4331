// Tables whose groups are known. Every column is unit Frechet, and every sample
// is exact.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "cotail/core/control.h"
#include "cotail/core/matrix.h"

namespace cotail::core {

enum class Family {
  kHuslerReiss,  // With the random variogram of Fomichov and Ivanovs's appendix.
  kMaxLinear,    // The larger of the group's shock and the column's own, both scaled.
  kLogistic,
};

struct Group {
  std::vector<std::size_t> columns;
  // The mean tail dependence of its pairs, above 0 and below 1. Unset: the
  // paper's scale for Husler-Reiss, and otherwise 0.5.
  std::optional<double> chi;
};

struct ModelOptions {
  Family family = Family::kHuslerReiss;
  std::size_t columns = 0;
  // Each group joins the first layer where it overlaps no other, and each row
  // comes from one layer, drawn at random. Within a layer the groups, and the
  // columns outside them, are independent.
  std::vector<Group> groups;
  // Keys the random variograms.
  std::uint64_t seed = 0;
};

void Validate(const ModelOptions& options);

// The moments of the limiting angle X, and what the paper's main theorem asks of them.
struct AngularMoments {
  Matrix sigma;   // E X X'.
  double mu = 0;  // E X_i, the same for every column.

  // A diagonal block of sigma: a group, or a column that is in none.
  struct Block {
    std::vector<std::size_t> columns;
    double probability = 0;
    double first_eigenvalue = 0;
    double second_eigenvalue = 0;
  };
  // Empty where groups overlap, which the theorem does not cover.
  std::vector<Block> blocks;
  // Whether no second eigenvalue is above a first one. Unset with fewer than two blocks.
  std::optional<bool> condition_holds;
};

// Immutable: any number of threads may share one, and copies are cheap.
class Model {
 public:
  explicit Model(const ModelOptions& options, const Control& control = {});
  // The Husler-Reiss model of a variogram. Its groups are the sets of columns
  // that entries below 400 (a chi of 1e-23) connect; between them an entry may
  // be infinite. Messages count rows and columns from 1.
  explicit Model(const Matrix& variogram, const Control& control = {});

  std::size_t columns() const;
  const std::vector<std::vector<std::size_t>>& groups() const;

  // The limiting tail dependence of each pair.
  Matrix Chi() const;

  // Row i depends on (seed, first_row + i) alone, so a table can be made in pieces.
  Matrix Sample(std::size_t rows, std::uint64_t seed, std::size_t first_row = 0,
                const Control& control = {}) const;

  // For Husler-Reiss models, from `draws` Gaussian vectors a group. The error of
  // an entry of sigma is about mu / (2 sqrt(draws)) at most.
  AngularMoments Moments(std::size_t draws = 20000, std::uint64_t seed = 0,
                         const Control& control = {}) const;

 private:
  struct Mixture;
  std::shared_ptr<const Mixture> mixture_;
};

}  // namespace cotail::core
