#include "core/tails/usable_columns.h"

#include <algorithm>
#include <bit>
#include <iterator>
#include <utility>

#include "core/message.h"
#include "core/overlap.h"
#include "core/parallel.h"
#include "core/random.h"

namespace cotail::core {
namespace {

std::uint64_t Fingerprint(const TailScores& column) {
  std::uint64_t hash = 0;
  for (const SparseColumn* part : {&column.scores, &column.gaps}) {
    part->ForEach([&](std::uint64_t i, float value) {
      hash += Mix(i << 32U | std::bit_cast<std::uint32_t>(value));
    });
  }
  return hash;
}

void WarnOfColumns(const Standardized& data, std::span<const std::size_t> columns,
                   const std::string& why, UsableColumns& usable) {
  if (columns.empty()) return;
  usable.warnings.push_back("Left " + PlainCount(columns.size(), "column") + " out of the " +
                            usable.sought + " for " + why + ": " +
                            ListColumns(data.table(), columns) + ".");
}

[[noreturn]] void Refuse(const std::string& why) { throw Error(Error::Kind::kBadData, why); }

}  // namespace

UsableColumns FindUsableColumns(const Standardized& data, double level, const std::string& sought,
                                const Control& control) {
  const std::size_t d = data.columns();
  const std::string fewest = std::to_string(kFewestRows);
  if (data.rows() < kFewestRows) {
    Refuse("the table has " + PlainCount(data.rows(), "usable row") + ", but " + sought +
           " need at least " + fewest);
  }

  std::vector<TailScores> tails(d);
  std::vector<std::size_t> scored(d);
  std::vector<double> persistence(d);
  std::vector<double> skewness(d);
  std::vector<std::uint64_t> fingerprints(d);
  ForEachIndex(d, control, "tails", [&](std::size_t j) {
    TailScores tail = ScoreTail(data, j, level);
    scored[j] = tail.scores.count;
    persistence[j] = Persistence(tail, data.rows());
    skewness[j] = MomentsOf(tail, data.rows()).skewness;
    fingerprints[j] = Fingerprint(tail);
    if (control.scratch == nullptr) tails[j] = std::move(tail);
  });

  UsableColumns usable{.noise = {.rows = static_cast<double>(data.rows())}, .sought = sought};
  std::vector<std::size_t> sparse;
  std::vector<std::size_t> flat;
  for (std::size_t j = 0; j < d; ++j) {
    if (data.present(j) < kFewestRows) {
      sparse.push_back(j);
    } else {
      (scored[j] == 0 ? flat : usable.positions).push_back(j);
    }
  }
  WarnOfColumns(data, sparse, "having fewer than " + fewest + " values", usable);
  WarnOfColumns(data, flat, "having most values tied at the top, and so no extremes", usable);
  if (usable.positions.size() < 2) {
    std::string why = sought + " need at least 2 usable columns, but the table has " +
                      std::to_string(usable.positions.size()) + ".";
    for (const std::string& warning : usable.warnings) why += " " + warning;
    why.pop_back();
    Refuse(why);
  }

  // That warning is for the analyses of whole rows: here a gap costs only its own pairs.
  std::ranges::copy_if(data.warnings(), std::inserter(usable.warnings, usable.warnings.begin()),
                       [](const std::string& text) { return !text.starts_with("Treated"); });
  std::ranges::stable_sort(usable.positions, {}, [&](std::size_t j) { return fingerprints[j]; });
  for (const std::size_t j : usable.positions) {
    usable.noise.persistence.push_back(persistence[j]);
    usable.noise.skewness.push_back(skewness[j]);
  }
  // Those for scratch are scored again, so that they lie in the order in which they are read.
  usable.tails.resize(usable.positions.size());
  ForEachIndex(usable.tails.size(), control, [&](std::size_t n) {
    const std::size_t j = usable.positions[n];
    usable.tails[n] =
        control.scratch ? ScoreTail(data, j, level, control.scratch) : std::move(tails[j]);
  });
  return usable;
}

void CheckOverlap(const Standardized& data, const std::vector<bool>& compared,
                  UsableColumns& usable) {
  std::vector<std::size_t> alone;
  for (std::size_t j = 0; j < compared.size(); ++j) {
    if (!compared[j]) alone.push_back(usable.positions[j]);
  }
  const std::string rows = PlainCount(kFewestRows, "row");
  if (alone.size() == usable.positions.size()) {
    throw OverlapError(
        data.table(), data.survey(),
        "no two columns have values in the same " + rows + " or more, so no pair can be compared");
  }
  std::ranges::sort(alone);
  WarnOfColumns(data, alone, "having fewer than " + rows + " in common with any other", usable);
}

std::size_t UsableColumnsPeakBytes(std::size_t rows, std::size_t columns, double level,
                                   std::size_t threads) {
  return columns * (2 * sizeof(TailScores) + 128) + 16384 +
         std::min(threads, columns) * (5 * rows + TailBytes(rows, level));
}

}  // namespace cotail::core
