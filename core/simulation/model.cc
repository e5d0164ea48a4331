#include <tbb/blocked_range.h>

#include <algorithm>
#include <string>
#include <utility>

#include "core/message.h"
#include "core/parallel.h"
#include "core/simulation/husler_reiss.h"
#include "core/simulation/law.h"
#include "cotail/core/simulation.h"

namespace cotail::core {
namespace {

std::shared_ptr<const Law> MakeGroupLaw(const ModelOptions& options, std::size_t index,
                                        const Control& control) {
  const Group& group = options.groups[index];
  if (options.family == Family::kMaxLinear) return MakeMaxLinearLaw(group.chi.value_or(0.5));
  if (options.family == Family::kLogistic) return MakeLogisticLaw(group.chi.value_or(0.5));
  Random random(options.seed, Stream::kModel, index);
  return std::make_shared<HuslerReissLaw>(
      RandomVariogram(group.columns.size(), options.columns, group.chi, random, control), control);
}

}  // namespace

void Validate(const ModelOptions& options) {
  RequireOption(options.columns >= 2, "the number of columns", static_cast<double>(options.columns),
                "at least 2");
  for (std::size_t g = 0; g < options.groups.size(); ++g) {
    const std::string name = "group " + std::to_string(g + 1);
    const double chi = options.groups[g].chi.value_or(0.5);
    RequireOption(chi > 0 && chi < 1, "chi of " + name, chi, "above 0 and below 1");
    std::vector<std::size_t> columns = options.groups[g].columns;
    RequireOption(!columns.empty(), "the size of " + name, 0, "at least 1");
    std::ranges::sort(columns);
    RequireOption(columns.back() < options.columns, "a column position of " + name,
                  static_cast<double>(columns.back()), "below the number of columns");
    if (std::ranges::adjacent_find(columns) != columns.end()) {
      throw Error(Error::Kind::kBadOption, name + " has a column twice");
    }
  }
}

Model::Model(const ModelOptions& options, const Control& control) {
  Validate(options);
  Mixture mixture{.family = options.family, .columns = options.columns};
  mixture.layers.resize(1);
  std::vector<std::vector<bool>> taken(1, std::vector<bool>(options.columns));
  for (std::size_t g = 0; g < options.groups.size(); ++g) {
    const std::vector<std::size_t>& columns =
        mixture.groups.emplace_back(options.groups[g].columns);
    std::size_t layer = 0;
    while (std::ranges::any_of(columns, [&](std::size_t j) -> bool { return taken[layer][j]; })) {
      if (++layer < taken.size()) continue;
      taken.emplace_back(options.columns);
      mixture.layers.emplace_back();
    }
    for (const std::size_t j : columns) taken[layer][j] = true;
    mixture.layers[layer].push_back({columns, MakeGroupLaw(options, g, control)});
  }
  const auto alone = std::make_shared<HuslerReissLaw>(Matrix(1, 1), control);
  for (std::size_t layer = 0; layer < taken.size(); ++layer) {
    for (std::size_t j = 0; j < options.columns; ++j) {
      if (!taken[layer][j]) mixture.layers[layer].push_back({{j}, alone});
    }
  }
  mixture_ = std::make_shared<Mixture>(std::move(mixture));
}

Model::Model(const Matrix& variogram, const Control& control) {
  Mixture mixture{.columns = variogram.columns(), .groups = IndependentSets(variogram)};
  mixture.layers.resize(1);
  for (const std::vector<std::size_t>& columns : mixture.groups) {
    Matrix part(columns.size(), columns.size());
    for (std::size_t i = 0; i < columns.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        part(i, j) = part(j, i) = variogram(columns[i], columns[j]);
      }
    }
    mixture.layers[0].push_back(
        {columns, std::make_shared<HuslerReissLaw>(std::move(part), control)});
  }
  mixture_ = std::make_shared<Mixture>(std::move(mixture));
}

std::size_t Model::columns() const { return mixture_->columns; }

const std::vector<std::vector<std::size_t>>& Model::groups() const { return mixture_->groups; }

Matrix Model::Chi() const {
  Matrix chi(columns(), columns());
  const auto layers = static_cast<double>(mixture_->layers.size());
  for (const auto& layer : mixture_->layers) {
    for (const auto& [members, law] : layer) {
      for (std::size_t i = 0; i < members.size(); ++i) {
        for (std::size_t j = 0; j < i; ++j) {
          chi(members[j], members[i]) = chi(members[i], members[j]) += law->Chi(i, j) / layers;
        }
      }
    }
  }
  for (std::size_t j = 0; j < columns(); ++j) chi(j, j) = 1;
  return chi;
}

Matrix Model::Sample(std::size_t rows, std::uint64_t seed, std::size_t first_row,
                     const Control& control) const {
  Matrix table(rows, columns());
  ParallelFor(tbb::blocked_range<std::size_t>(0, rows), [&](const auto& range) {
    Matrix work(2, columns());
    for (std::size_t i = range.begin(); i < range.end(); ++i) {
      control.ThrowIfCancelled();
      Random random(seed, Stream::kSimulation, first_row + i);
      for (const auto& [members, law] : mixture_->layers[random.Below(mixture_->layers.size())]) {
        const std::span<double> drawn = work.row(0).first(members.size());
        law->Draw(random, drawn, work.row(1).first(members.size()));
        for (std::size_t n = 0; n < members.size(); ++n) table(i, members[n]) = drawn[n];
      }
    }
  });
  return table;
}

}  // namespace cotail::core
