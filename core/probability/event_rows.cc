#include "core/probability/event_rows.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "core/parallel.h"
#include "core/probability/independent_sets.h"
#include "core/random.h"
#include "core/ranks.h"
#include "core/tails/episodes.h"
#include "core/tails/exceedances.h"
#include "core/tails/pairs.h"
#include "cotail/core/calendar.h"

namespace cotail::core {
namespace {

// A smaller tie is rounding, which a level may cut through.
constexpr double kLargeTie = 10;
// Fewer independent rows would miss a dependence that matters, so they are never split.
constexpr double kFewestRowsToSplit = 200;
// With so many, the tails show any link that matters, and the upper half is dear.
constexpr double kRowsForTailsAlone = 50'000;
// A gap is filled from a row where so many of the column's closest partners stand as high, to
// within a step of the exponential scale. More partners would drown the closest.
constexpr std::size_t kPartners = 3;
constexpr float kStepOfPartners = 0.15F;

constexpr float kUnknown = std::numeric_limits<float>::quiet_NaN();

// Annual maxima are one a year by design: two hot summers in a row are two episodes.
bool AreYearsApart(const TableView& table) {
  return !table.times.empty() && table.times.back() - table.times.front() >
                                     kYearlyStep * YearSeconds(table.clock.calendar) *
                                         static_cast<double>(table.times.size());
}

// A persistence that three standard errors of a correlation explain is none.
std::size_t GapOf(const Standardized& data, double persistence, std::size_t rows) {
  const bool lasts =
      persistence > 1 + 18.0 / static_cast<double>(rows) && !AreYearsApart(data.table());
  return std::max(data.table().window_rows, lasts ? EpisodeReach(persistence) : 0);
}

float ScoreOfRank(std::uint32_t doubled, std::size_t count) {
  const double whole = 2 * (static_cast<double>(count) + 1);
  return -std::log(static_cast<float>((whole - doubled) / whole));
}

// `tabled` is empty, or holds the score of each doubled rank of a column without gaps.
ScratchVector<float> ScoresOf(const Standardized& data, const TailFacts& column,
                              std::span<const float> tabled = {}, Scratch* scratch = nullptr) {
  const auto doubled = data.doubled_ranks(column.column);
  const std::size_t present = data.present(column.column);
  const std::uint32_t least = column.floor > 0 ? data.lowest_rank(column.column) : 0;
  const bool is_tabled = !tabled.empty() && present == data.rows();
  ScratchVector<float> scores(doubled.size(), scratch);
  for (std::size_t i = 0; i < scores.size(); ++i) {
    if (doubled[i] == least) continue;
    scores[i] = is_tabled ? tabled[doubled[i]] : ScoreOfRank(doubled[i], present);
  }
  ForEachBit(column.tail.gaps.bits, [&](std::size_t i) { scores[i] = kUnknown; });
  return scores;
}

// Those with most of their cells or, if half of these have all, just the complete ones.
std::vector<std::uint32_t> ChooseRows(std::size_t rows, std::span<const TailFacts* const> columns) {
  std::vector<std::uint32_t> gaps(rows);
  for (const TailFacts* column : columns) {
    ForEachBit(column->tail.gaps.bits, [&](std::size_t i) { ++gaps[i]; });
  }
  std::vector<std::uint32_t> most(rows);
  std::iota(most.begin(), most.end(), 0);
  std::erase_if(most, [&](std::uint32_t i) { return 2 * gaps[i] >= columns.size(); });
  if (2 * std::ranges::count(gaps, 0U) >= std::ssize(most)) {
    std::erase_if(most, [&](std::uint32_t i) { return gaps[i] > 0; });
  }
  return most;
}

// Column j in `rows`, with its gaps filled. They stay if none of those rows has a value.
std::vector<double> Filled(const std::vector<ScratchVector<float>>& scores, std::size_t j,
                           std::span<const std::uint32_t> rows, const Pairs& pairs) {
  std::vector<double> filled(rows.size());
  std::ranges::transform(rows, filled.begin(), [&](std::size_t i) { return scores[j][i]; });
  if (std::ranges::none_of(filled, [](double score) { return std::isnan(score); })) return filled;

  std::vector<std::size_t> partners(scores.size());
  std::iota(partners.begin(), partners.end(), 0);
  std::erase(partners, j);
  std::ranges::stable_sort(partners, {}, [&](std::size_t k) { return -pairs.correlation(k, j); });
  std::vector<std::uint32_t> steps(rows.size());
  std::vector<std::vector<float>> known;  // By step.
  for (std::size_t n = 0; n < rows.size(); ++n) {
    float sum = 0;
    std::size_t count = 0;
    for (auto k = partners.begin(); k != partners.end() && count < kPartners; ++k) {
      if (std::isnan(scores[*k][rows[n]])) continue;
      sum += scores[*k][rows[n]];
      ++count;
    }
    steps[n] = static_cast<std::uint32_t>(sum / static_cast<float>(count) / kStepOfPartners);
    if (std::isnan(filled[n])) continue;
    known.resize(std::max<std::size_t>(known.size(), steps[n] + 1));
    known[steps[n]].push_back(scores[j][rows[n]]);
  }
  for (std::size_t n = 0; n < rows.size() && !known.empty(); ++n) {
    if (!std::isnan(filled[n])) continue;
    std::size_t step = std::min<std::size_t>(steps[n], known.size() - 1);
    while (known[step].empty()) ++step;
    filled[n] = known[step][Mix(n * scores.size() + j) % known[step].size()];
  }
  return filled;
}

// Ranks among these rows alone undo any link between a gap and the other columns' size.
ScratchVector<float> RankedAgain(const std::vector<double>& scores, Scratch* scratch) {
  std::vector<std::uint32_t> doubled(scores.size());
  Ranker(scores.size()).Rank(scores, doubled.data());
  ScratchVector<float> ranked(scores.size(), scratch);
  for (std::size_t n = 0; n < scores.size(); ++n) {
    ranked[n] = scores[n] > 0 ? ScoreOfRank(doubled[n], scores.size()) : 0;
  }
  return ranked;
}

}  // namespace

TailFacts::TailFacts(const Standardized& data, std::size_t j, Scratch* scratch)
    : column(j), tail(ScoreTail(data, j, ScoreLevel(data.rows()), scratch)) {
  const auto doubled = data.doubled_ranks(j);
  std::vector<std::uint32_t> counts(data.rows() + 1);  // By rank, rounded down.
  std::uint64_t hash = 0;
  for (std::size_t i = 0; i < doubled.size(); ++i) hash += Mix(i << 32U | doubled[i]);
  fingerprint = hash;
  for (const std::uint32_t rank : doubled) ++counts[rank / 2];
  counts[GapRank(data, j) / 2] -= data.rows() - data.present(j);
  const auto present = static_cast<double>(data.present(j));
  // A tie at the top hides what lies beyond, and is no floor under it.
  for (std::uint32_t rank = 0, top = data.highest_rank(j) / 2; rank < top; ++rank) {
    if (counts[rank] < kLargeTie) continue;
    const double above = present - rank - std::floor(counts[rank] / 2.0);
    ties.push_back({above / present, (above + counts[rank] - 0.5) / present});
    if (rank == data.lowest_rank(j) / 2) floor = -std::log(above / present);
  }
  ties = {ties.begin(), ties.end(), scratch};

  persistence = Persistence(tail, data.rows());
  const std::size_t gap = GapOf(data, persistence, data.present(j));
  if (gap == 0) return;
  ScratchVector<float> scores = ScoresOf(data, *this);
  std::vector<std::size_t> places;
  places.reserve(data.present(j));
  for (std::size_t i = 0; i < scores.size(); ++i) {
    if (!std::isnan(scores[i])) places.push_back(data.place(i));
  }
  std::erase_if(scores, [](float score) { return std::isnan(score); });
  episodes = EpisodeRates(scores, places, gap, scratch);
}

double TailFacts::PassingShare(double share) const {
  const auto tie = std::ranges::find_if(ties, [&](const Tie& each) { return each.above <= share; });
  return tie != ties.end() && share < tie->end ? tie->above : share;
}

EventRows::EventRows(const Standardized& data, std::span<const TailFacts* const> columns,
                     const Control& control)
    : rows(ChooseRows(data.rows(), columns)), scores(columns.size()) {
  const std::size_t d = columns.size();
  places.reserve(rows.size());
  for (const std::size_t i : rows) places.push_back(data.place(i));
  for (const TailFacts* column : columns) persistence += (column->persistence - 1) / d;
  gap = GapOf(data, persistence, rows.size());

  TailList tails;
  const auto correlate = [&](double effective_rows) {
    Pairs pairs = CorrelatePairs(tails, tails, data.rows(), kFewestRows, control.Silent());
    std::vector<double> skewness;
    for (const TailScores* each : tails) skewness.push_back(MomentsOf(*each, data.rows()).skewness);
    JoinDependentSets(pairs, effective_rows, skewness, sets);
    return pairs;
  };
  const bool may_split = static_cast<double>(rows.size()) / persistence >= kFewestRowsToSplit;
  sets.resize(may_split ? d : 1);
  for (std::size_t j = 0; j < d; ++j) {
    sets[may_split ? j : 0].push_back(j);
    tails.push_back(&columns[j]->tail);
  }
  const auto n = static_cast<double>(data.rows());
  const Pairs pairs = correlate(n / persistence);
  // A rare common shock shows only among the largest few. A weak link shows best in the whole upper
  // half, which lasts about twice as long as the tail.
  for (const auto& look : {std::pair(1 - std::sqrt(persistence / n) / 2, n / persistence),
                           std::pair(0.5, n / (2 * persistence - 1))}) {
    if (sets.size() == 1 || (look.first == 0.5 && look.second > kRowsForTailsAlone)) break;
    std::vector<TailScores> others(d);
    ForEachIndex(d, control, [&](std::size_t j) {
      others[j] = ScoreTail(data, columns[j]->column, look.first, control.scratch);
      tails[j] = &others[j];
    });
    correlate(look.second);
  }

  // The table costs as many logarithms as two columns.
  std::vector<float> tabled(d > 2 ? 2 * data.rows() + 1 : 0);
  for (std::uint32_t rank = 0; rank < tabled.size(); ++rank) {
    tabled[rank] = ScoreOfRank(rank, data.rows());
  }
  ForEachIndex(d, control, [&](std::size_t j) {
    scores[j] = ScoresOf(data, *columns[j], tabled, control.scratch);
  });
  tabled = std::vector<float>();
  if (!pairs.has_gaps()) return;
  std::vector<ScratchVector<float>> kept(d);
  std::atomic<bool> is_blind = rows.empty();
  ForEachIndex(is_blind ? 0 : d, control, [&](std::size_t j) {
    const std::vector<double> filled = Filled(scores, j, rows, pairs);
    if (std::isnan(filled.front())) is_blind = true;
    kept[j] = RankedAgain(filled, control.scratch);
  });
  scores = std::move(kept);
  if (is_blind) rows.clear();
}

}  // namespace cotail::core
