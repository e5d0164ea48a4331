#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <optional>
#include <span>

#include "absl/strings/ascii.h"
#include "client/cli/output/layout.h"
#include "client/cli/simulate/model.h"
#include "client/table/cells.h"
#include "proto/api/status_macros.h"

namespace cotail::cli {
namespace {

std::optional<double> VariogramEntry(const table::Cells& file, const std::string& cell) {
  const std::string word = absl::AsciiStrToLower(cell);
  if (word == "inf" || word == "infinity") return std::numeric_limits<double>::infinity();
  return file.Number(cell);
}

}  // namespace

absl::StatusOr<core::Matrix> ReadVariogram(const std::string& path,
                                           std::vector<std::string>* names) {
  COTAIL_ASSIGN_OR_RETURN(const table::Cells file, table::ReadCells(path));
  const auto is_entry = [&](const std::string& cell) {
    return VariogramEntry(file, cell).has_value();
  };
  const std::vector<std::string>& top = file.rows[0].cells;
  const bool has_header =
      std::ranges::none_of(top, is_entry) || top[0].empty() || file.rows.size() == top.size() + 1;
  const auto rows = std::span(file.rows).subspan(has_header ? 1 : 0);
  const std::size_t d = rows.size();
  for (const auto& [line, cells] : rows) {
    const bool named = cells.size() == d + 1 && (has_header || !is_entry(cells[0]));
    if (cells.size() != d && !named) {
      return absl::InvalidArgumentError(
          fmt::format("{}, line {}: {}, but a variogram is square and this one has {}", path, line,
                      Count(std::ssize(cells), "cell"), Count(std::ssize(rows), "row")));
    }
  }
  core::Matrix variogram(d, d);
  for (std::size_t n = 0; n < d * d; ++n) {
    const auto& [line, cells] = rows[n / d];
    const std::size_t place = cells.size() - d + n % d;
    const std::optional<double> entry = VariogramEntry(file, cells[place]);
    if (!entry) {
      return absl::InvalidArgumentError(fmt::format(
          "{}, line {}, column {}: \"{}\" is not a number", path, line, place + 1, cells[place]));
    }
    variogram.values()[n] = *entry;
  }
  if (has_header && top.size() >= d) names->assign(top.end() - std::ssize(rows), top.end());
  return variogram;
}

}  // namespace cotail::cli
