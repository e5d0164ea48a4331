#pragma once

// The model of `cotail simulate`: its flags, its variogram and its moments.

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/flags/option_flags.h"
#include "cotail/core/simulation.h"

namespace cotail::cli {

struct NamedModel {
  core::Model model;
  // One for each column.
  std::vector<std::string> names;
};

class ModelFlags {
 public:
  void Declare(Flags& flags);

  core::Family family() const { return family_; }
  // Empty if there is none.
  const std::string& variogram_path() const { return variogram_; }

  absl::StatusOr<NamedModel> Build(std::uint64_t seed) const;

 private:
  absl::StatusOr<NamedModel> FromGroups(std::uint64_t seed) const;
  absl::StatusOr<NamedModel> FromVariogram() const;
  // Those of --names, or else `fallback`, or else x1, x2 and so on.
  absl::StatusOr<std::vector<std::string>> Names(std::size_t columns,
                                                 std::vector<std::string> fallback) const;

  core::Family family_ = core::Family::kHuslerReiss;
  std::vector<std::string> groups_;
  std::vector<double> chi_;
  std::optional<int> columns_;
  std::vector<std::string> names_;
  std::string variogram_;
};

// Reads a square of numbers, perhaps with names above it and beside it, as R and pandas write
// them. Sets `names` if there is a header.
absl::StatusOr<core::Matrix> ReadVariogram(const std::string& path,
                                           std::vector<std::string>* names);

// Prints a Husler-Reiss model's Sigma and mu, and whether the paper's theorem applies to it.
absl::Status PrintMoments(const NamedModel& model, const core::AngularMoments& moments,
                          Format format);

}  // namespace cotail::cli
