#include "server/wire/batch.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "cotail/core/margins.h"
#include "cotail/v1/session.pb.h"
#include "proto/api/status_macros.h"
#include "server/status/errors.h"

namespace cotail::server {
namespace {

static_assert(std::endian::native == std::endian::little, "packed_values are read in place");

absl::StatusOr<std::span<const double>> ViewCells(const v1::Batch& batch) {
  const std::string& packed = batch.packed_values();
  if (packed.empty()) return std::span(batch.values().data(), batch.values().size());
  if (!batch.values().empty()) {
    return absl::InvalidArgumentError("a batch sets both values and packed_values; set only one");
  }
  if (packed.size() % sizeof(double) != 0) {
    return Invalid("the length of packed_values", std::to_string(packed.size()), "a multiple of 8");
  }
  // A row has two cells or more, so they lie on the heap, which is aligned for doubles.
  return std::span(reinterpret_cast<const double*>(packed.data()), packed.size() / sizeof(double));
}

}  // namespace

absl::StatusOr<std::span<const double>> ReadCells(const v1::Batch& batch,
                                                  const std::vector<std::string>& columns,
                                                  std::size_t first_row, const Limits& limits) {
  COTAIL_ASSIGN_OR_RETURN(const std::span<const double> cells, ViewCells(batch));
  const std::size_t width = columns.size();
  if (cells.size() % width != 0) {
    return Invalid("the number of cells in a batch", std::to_string(cells.size()),
                   fmt::format("a multiple of the {} columns", width));
  }
  const std::size_t rows = cells.size() / width;
  if (const std::size_t labels = batch.labels().size(); labels != 0 && labels != rows) {
    return Invalid("the number of labels in a batch", std::to_string(labels),
                   fmt::format("0 or its number of rows, {}", rows));
  }
  std::size_t row = first_row;
  for (const std::string& label : batch.labels()) {
    if (label.size() > limits.label_bytes) {
      const auto refuse = [&](const std::string& of) {
        return CheckLimit(Refusal::kLabel, "the length of the label" + of, label.size(),
                          limits.label_bytes);
      };
      return api::WithDetails(refuse(fmt::format(" of row {}", row)),
                              {.row = row, .fault = MessageOf(refuse(""))});
    }
    ++row;
  }
  const auto infinite = std::ranges::find_if(cells, [](double cell) { return std::isinf(cell); });
  if (infinite == cells.end()) return cells;
  const auto place = static_cast<std::size_t>(infinite - cells.begin());
  row = first_row + place / width;
  const std::string& column = columns[place % width];
  const std::string fault =
      fmt::format("is {}; it must be finite, or NaN for a missing cell", *infinite);
  return api::WithDetails(
      absl::InvalidArgumentError(fmt::format("row {}, column {} {}", row, Quoted(column), fault)),
      {.row = row, .column = column, .fault = "the value " + fault});
}

absl::StatusOr<std::size_t> FindWidth(const v1::AppendObservationsRequest& request,
                                      std::size_t least, std::size_t most) {
  if (const std::size_t given = request.column_count(); given != 0) {
    if (least <= given && given <= most) return given;
    return Invalid(
        "column_count", std::to_string(request.column_count()),
        least == most ? std::to_string(most) : fmt::format("from {} to {}", least, most));
  }
  const v1::Batch& batch = request.batch();
  const std::size_t cells = batch.values_size() + batch.packed_values().size() / sizeof(double);
  std::vector<std::size_t> fitting;
  for (std::size_t width = least; width <= most && cells > 0; ++width) {
    if (batch.labels().empty() ? cells % width == 0 : cells == width * batch.labels_size()) {
      fitting.push_back(width);
    }
  }
  if (fitting.size() <= 1) return fitting.empty() ? most : fitting[0];
  return Invalid("column_count", "unset",
                 fmt::format("given, since columns were added to the session, and the batch could "
                             "have rows of {} cells or of {}",
                             fitting.front(), fitting.back()));
}

absl::StatusOr<core::Matrix> ReadCentroids(std::span<const double> entries,
                                           const std::vector<std::string>& columns,
                                           const Limits& limits) {
  // As in core. It admits centroids that were kept in single precision.
  constexpr double kNormTolerance = 1e-6;
  const std::size_t d = columns.size();
  if (entries.size() % d != 0) {
    return Invalid("the length of centroids", std::to_string(entries.size()),
                   fmt::format("a multiple of the fit's {} columns", d));
  }
  const std::size_t k = entries.size() / d;
  if (k > kMostGivenCentroids) {
    return Invalid("the number of centroids", std::to_string(k),
                   fmt::format("at most {}", kMostGivenCentroids));
  }
  COTAIL_RETURN_IF_ERROR(CheckLimit(Refusal::kK, "the number of centroids", k, limits.k));
  core::Matrix centroids(k, d);
  std::ranges::copy(entries, centroids.values().begin());
  for (std::size_t c = 0; c < k; ++c) {
    for (std::size_t j = 0; j < d; ++j) {
      if (const double entry = centroids(c, j); !std::isfinite(entry) || entry < 0) {
        return Invalid(fmt::format("the entry of centroid {} for column {}", c, Quoted(columns[j])),
                       fmt::format("{}", entry), "from 0 to 1");
      }
    }
    const double norm = core::EuclideanNorm(centroids.row(c));
    if (std::abs(norm - 1) >= kNormTolerance) {
      return Invalid(fmt::format("the norm of centroid {}", c), fmt::format("{}", norm), "1");
    }
  }
  return centroids;
}

}  // namespace cotail::server
