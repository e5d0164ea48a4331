// Tells the columns that depend on some other from those that depend on nothing.
#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <numeric>

#include "core/parallel.h"
#include "core/regions/steps.h"

namespace cotail::core::zoning {
namespace {

// A bound on the share of false finds, and so on the chance that independent columns give any.
constexpr double kFalseFinds = 0.02;
// Most columns find a partner among the first few, so each round offers more to those left.
constexpr std::size_t kFirstPartners = 16;
constexpr std::size_t kMostPartners = 512;
// No round starts after this many pairs, which are all those of 14,000 columns.
constexpr std::size_t kMostPairs = 200'000'000;

// Minus the logarithm of the chance that independent columns correlate as well over that many rows.
double PairEvidence(double correlation, double rows, const Noise& noise, std::size_t j,
                    std::size_t k) {
  // Less than a standard error and a half can pass no bar.
  if (correlation <= 0 || correlation * correlation * rows < 2.25) return 0;
  // Bartlett's factor for the two, as Cauchy and Schwarz bound it by their own.
  const double effective =
      rows / (1 + std::sqrt((noise.persistence[j] - 1) * (noise.persistence[k] - 1)));
  // The root of the likelihood ratio, which lets a short record show a tight pair. The cap keeps
  // two columns that peak once, and together, from being infinitely sure.
  constexpr double kMostShared = 0.9;
  const double z =
      std::sqrt(-effective * std::log1p(-std::min(kMostShared, correlation * correlation)));
  const double bound = Evidence(z, noise.skewness[j] * noise.skewness[k] / std::sqrt(effective));
  // The chance itself is less than that bound by about this factor, as in a normal law's tail.
  return bound + std::log1p(4 * std::numbers::pi * bound) / 2;
}

}  // namespace

std::vector<std::size_t> FindDependent(const Standardized& data, UsableColumns& usable,
                                       const Control& control) {
  const std::size_t d = usable.tails.size();
  // Benjamini and Hochberg's bar for the column of that rank, each with d - 1 tries. It is raised
  // where few columns are found, since two false ones among those would make a region.
  const auto bar = [&](std::size_t rank) {
    const double share = static_cast<double>(rank) / static_cast<double>(d);
    const double chance = kFalseFinds * std::max(share * share, 1 / static_cast<double>(d));
    return std::log(static_cast<double>(d - 1) / chance);
  };
  std::vector<double> evidence(d);
  std::vector<bool> compared(d);
  std::vector<std::size_t> all(d);
  std::iota(all.begin(), all.end(), 0);
  const auto tails = [&](std::span<const std::size_t> columns) {
    TailList list;
    for (const std::size_t j : columns) list.push_back(&usable.tails[j]);
    return list;
  };
  const auto compare = [&](std::span<const std::size_t> partners,
                           std::span<const std::size_t> block) {
    const Pairs pairs =
        CorrelatePairs(tails(partners), tails(block), data.rows(), kFewestRows, control.Silent());
    ForEachIndex(block.size(), control, [&](std::size_t b) {
      double& best = evidence[block[b]];
      for (std::size_t p = 0; p < partners.size(); ++p) {
        const double rows = usable.noise.rows * (pairs.has_gaps() ? pairs.overlap(p, b) : 1);
        best = std::max(
            best, PairEvidence(pairs.correlation(p, b), rows, usable.noise, partners[p], block[b]));
      }
    });
    for (std::size_t b = 0; b < block.size(); ++b) {
      if (pairs.IsCompared(static_cast<Eigen::Index>(b))) compared[block[b]] = true;
    }
  };

  std::vector<std::size_t> open = all;
  for (std::size_t first = 0, spent = 0; first < d && !open.empty() && spent < kMostPairs;) {
    control.Report("pairs", first, d);
    const std::size_t count = std::min(d - first, std::clamp(first, kFirstPartners, kMostPartners));
    for (std::size_t at = 0; at < open.size(); at += kBlockColumns) {
      compare(std::span(all).subspan(first, count),
              std::span(open).subspan(at, std::min(kBlockColumns, open.size() - at)));
    }
    first += count;
    spent += count * open.size();
    std::erase_if(open, [&, sure = bar(1)](std::size_t j) { return evidence[j] >= sure; });
  }
  CheckOverlap(data, compared, usable);

  std::ranges::stable_sort(all, std::greater(), [&](std::size_t j) { return evidence[j]; });
  while (!all.empty() && evidence[all.back()] < bar(all.size())) all.pop_back();
  std::ranges::sort(all);
  return all;
}

}  // namespace cotail::core::zoning
