// Finds the groups of one table again and again, each time with one of Tuning's numbers scaled.
// Prints a line of JSON for each change, for sensitivity.py.
#include <tbb/global_control.h>

#include <array>
#include <bit>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <string>
#include <utility>
#include <vector>

#include "core/groups/search.h"
#include "core/tails/usable_columns.h"

namespace cotail::core::grouping {
namespace {

Matrix ReadCells(const std::string& path, std::size_t columns) {
  Matrix cells(std::filesystem::file_size(path) / sizeof(double) / columns, columns);
  std::ifstream file(path, std::ios::binary);
  file.exceptions(std::ios::failbit);
  file.read(reinterpret_cast<char*>(cells.values().data()),
            static_cast<std::streamsize>(cells.values().size_bytes()));
  return cells;
}

Tuning Scaled(std::size_t place, double factor) {
  auto numbers = std::bit_cast<std::array<double, sizeof(Tuning) / sizeof(double)>>(Tuning());
  numbers.at(place) *= factor;
  return std::bit_cast<Tuning>(numbers);
}

// [has a common factor, [is outermost, {column: strength, ...}], ...]
void Print(Factors found, const UsableColumns& usable, const Tuning& tuning) {
  std::printf("[%d", found.common.isZero() ? 0 : 1);
  for (const auto& [group, parent] : Nest(std::move(found.groups), tuning)) {
    std::printf(", [%d, {", parent ? 0 : 1);
    for (std::size_t n = 0; n < group.size(); ++n) {
      std::printf("%s\"%zu\": %.9g", n > 0 ? ", " : "", usable.positions[group.members[n]],
                  group.strengths[n]);
    }
    std::printf("}]");
  }
  std::printf("]\n");
}

void TryChanges(const std::vector<std::string>& words) {
  const Matrix cells = ReadCells(words[0], std::stoul(words[1]));
  const Standardized data(TableView::Of(cells), {.missing = Missing::kNotExtreme});
  double level = -1;
  UsableColumns usable;
  Pairs pairs;
  for (std::size_t n = 2; n < words.size(); n += 2) {
    const Tuning tuning = Scaled(std::stoul(words[n]), std::stod(words[n + 1]));
    const double wanted = tuning.LevelFor(data.rows());
    if (std::exchange(level, wanted) != wanted) {
      usable = FindUsableColumns(data, wanted, "groups", {});
      pairs = CorrelatePairs(usable.tails, data.rows(), {});
    }
    Print(SearchFactors(pairs, usable.noise, tuning, {}), usable, tuning);
  }
}

}  // namespace
}  // namespace cotail::core::grouping

int main(int argc, char** argv) try {
  if (argc < 5 || argc % 2 == 0) {
    std::cerr << "usage: tuned_groups CELLS.f64 COLUMNS PLACE FACTOR [PLACE FACTOR]...\n";
    return 2;
  }
  const tbb::global_control threads(tbb::global_control::max_allowed_parallelism, 1);
  cotail::core::grouping::TryChanges({argv + 1, argv + argc});
  return 0;
} catch (const std::exception& error) {
  std::cerr << "tuned_groups: " << error.what() << "\n";
  return 1;
}
