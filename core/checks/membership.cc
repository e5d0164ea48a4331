// Whether a cluster's face is a group, and which other columns go with it.
#include <algorithm>
#include <atomic>
#include <set>
#include <utility>

#include "core/checks/checks.h"
#include "core/parallel.h"

namespace cotail::core::checking {
namespace {

// The columns of no group, picked over by a clustering, come out about a tenth tighter than
// they are with the rest.
constexpr double kLeastTightness = 1.15;

struct Tie {
  std::size_t column = 0;
  double excess = 0;
  // At least half as close as the face's own columns.
  bool is_close = false;
};

// A column is compared with the rows in which the face is high, and not with the cluster's
// rows: its own extremes are among those, in whichever cluster they fell.
std::vector<Tie> TiesOf(const Dependence& dependence, const Columns& face) {
  const Exceedances& high = dependence.high();
  const RowBits bits = dependence.Together(face);
  const RowSet together = RowSet::Of(bits, high.data().rows());
  double own = 0;
  std::vector<bool> is_inside(dependence.columns().size());
  for (const std::size_t j : face) {
    own += Compare(high[j], together).excess() / static_cast<double>(face.size());
    is_inside[j] = true;
  }
  std::vector<Tie> ties;
  for (const std::size_t j : dependence.columns()) {
    if (is_inside[j]) continue;
    const Coincidence found = Compare(high[j], together);
    // Bartlett's factor for two series is small unless both of them last.
    if (dependence.IsSignificant(found, [&] { return dependence.Persistence(face); })) {
      ties.push_back({j, found.excess(), 2 * found.excess() >= own});
    }
  }
  std::ranges::stable_sort(ties, std::greater(), &Tie::excess);
  return ties;
}

// Columns that follow nothing but a market follow it more closely than those of a sector do,
// and so are tighter with each other than with the rest. Under one factor, though, their tie is
// AB times AC over BC, for any two other groups B and C. Both must be far tighter.
bool IsOnlyTheMarket(const Dependence& dependence, std::span<const Columns> faces, std::size_t c,
                     double own) {
  constexpr std::size_t kMostOthers = 4;
  constexpr double kFarTighter = 1.5;
  std::set<std::size_t> taken(faces[c].begin(), faces[c].end());
  std::vector<Columns> others;
  std::vector<double> ties;
  for (std::size_t b = 0; b < faces.size() && others.size() < kMostOthers; ++b) {
    Columns other = faces[b];
    std::erase_if(other, [&](std::size_t j) { return !taken.insert(j).second; });
    if (other.size() < 2) continue;
    if (dependence.Within(other).excess() < kFarTighter * own) return false;
    ties.push_back(dependence.Between(faces[c], other).excess());
    others.push_back(std::move(other));
  }
  double products = 0;
  double shared = 0;
  for (std::size_t a = 0; a < others.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      const Coincidence between = dependence.Between(others[a], others[b]);
      const auto persistence = [&] { return dependence.Persistence(others[a]); };
      if (!dependence.IsSignificant(between, persistence)) return false;
      products += ties[a] * ties[b];
      shared += between.excess();
    }
  }
  return own * shared < kLeastTightness * products;
}

void SortLeftovers(const Dependence& dependence, const Columns& left, const Control& control,
                   Review& review) {
  std::vector<std::atomic<bool>> has_partner(left.size());
  ForEachIndex(left.size(), control, [&](std::size_t a) {
    for (std::size_t b = 0; b < a; ++b) {
      if (has_partner[a] && has_partner[b]) continue;
      if (dependence.IsDependent(left[a], left[b])) has_partner[a] = has_partner[b] = true;
    }
  });
  for (std::size_t a = 0; a < left.size(); ++a) {
    (has_partner[a] ? review.unplaced : review.ungrouped).push_back(left[a]);
  }
}

}  // namespace

bool IsLoose(const Dependence& dependence, std::span<const Columns> faces, std::size_t c,
             std::size_t episodes) {
  const Columns& face = faces[c];
  const auto persistence = [&] {
    return episodes > kHandfulOfEpisodes ? dependence.Persistence(face) : 1;
  };
  const Coincidence within = dependence.Within(face);
  if (!dependence.IsSignificant(within, persistence)) return true;
  // The few columns that a face angle trims from a group of all are no others to compare with.
  if (4 * face.size() > 3 * dependence.columns().size()) return false;
  const Coincidence across = dependence.Across(face);
  if (within.excess() < kLeastTightness * across.excess()) return true;
  return std::ranges::max(faces, {}, &Columns::size).size() == face.size() &&
         dependence.IsSignificant(across, persistence) &&
         IsOnlyTheMarket(dependence, faces, c, within.excess());
}

void PlaceColumns(const Dependence& dependence, std::span<const Columns> faces,
                  const Control& control, Review& review) {
  std::vector<std::vector<Tie>> ties(faces.size());
  ForEachIndex(faces.size(), control, [&](std::size_t c) {
    if (faces[c].empty() || std::ranges::count(review.groups[c].doubts, "no_dependence") > 0)
      return;
    ties[c] = TiesOf(dependence, faces[c]);
  });
  // A column that is in no face goes with its closest cluster, however weak the tie.
  constexpr double kInFace = 2;
  std::vector<double> closest(dependence.columns().size());
  for (std::size_t c = 0; c < faces.size(); ++c) {
    for (const std::size_t j : faces[c]) closest[j] = kInFace;
    for (const Tie& tie : ties[c]) closest[tie.column] = std::max(closest[tie.column], tie.excess);
  }
  for (std::size_t c = 0; c < faces.size(); ++c) {
    for (const auto& [j, excess, is_close] : ties[c]) {
      if (is_close || excess == closest[j]) review.groups[c].beyond_face.push_back(j);
    }
  }
  Columns left = dependence.columns();
  std::erase_if(left, [&](std::size_t j) { return closest[j] > 0; });
  SortLeftovers(dependence, left, control, review);
}

}  // namespace cotail::core::checking
