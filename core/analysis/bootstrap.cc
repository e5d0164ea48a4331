#include "cotail/core/bootstrap.h"

#include <tbb/blocked_range.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>

#include "core/analysis/replicate.h"
#include "core/message.h"
#include "core/parallel.h"

namespace cotail::core {
namespace {

// A large table keeps the threads busy with one replicate, and holds one in memory.
bool AreReplicatesConcurrent(std::size_t rows, std::size_t columns) {
  return rows * columns <= 4'000'000;
}

// Fills the places of `replicates` that `wanted` lists, counting from replicate `first`.
void RunSomeReplicates(const Standardized& data, const Clustering& clustering,
                       const BootstrapOptions& options, std::size_t first,
                       const std::vector<std::size_t>& wanted, const Control& control,
                       std::vector<Replicate>& replicates) {
  control.Report("bootstrap", 0, wanted.size());
  const Replicator replicator(data, clustering, options.block_rows, control);
  std::atomic<std::size_t> done = 0;
  const auto run = [&](const tbb::blocked_range<std::size_t>& range) {
    for (std::size_t n = range.begin(); n < range.end(); ++n) {
      // A thread that waits inside one replicate must not start another.
      tbb::this_task_arena::isolate(
          [&] { replicates[wanted[n]] = replicator.Run(first + wanted[n]); });
      control.Report("bootstrap", ++done, wanted.size());
    }
  };
  const std::size_t grain =
      AreReplicatesConcurrent(data.rows(), data.columns()) ? 1 : wanted.size() + 1;
  ParallelFor(tbb::blocked_range<std::size_t>(0, wanted.size(), grain), run,
              tbb::simple_partitioner());
}

void CheckKnownReplicate(const Replicate& known, std::size_t replicates, std::size_t k,
                         std::size_t columns) {
  RequireOption(known.replicate < replicates, "a known replicate",
                static_cast<double>(known.replicate), "below the number of replicates");
  RequireOption(known.matches.size() == k, "the number of a known replicate's matches",
                static_cast<double>(known.matches.size()), "k");
  for (const auto& [jaccard, share, face] : known.matches) {
    RequireOption(jaccard >= 0 && jaccard <= 1, "a known Jaccard index", jaccard, "from 0 to 1");
    RequireOption(share >= 0 && share <= 1, "a known share", share, "from 0 to 1");
    for (std::size_t n = 0; n < face.size(); ++n) {
      RequireOption(face[n] < columns && (n == 0 || face[n] > face[n - 1]),
                    "a column of a known face", face[n],
                    "below the number of columns and above the one before it");
    }
  }
}

// Of values that rise. Value r of n stands at r / (n + 1), which widens the
// interval of a few replicates as it should.
double Percentile(const std::vector<double>& values, double level) {
  const auto n = static_cast<double>(values.size());
  const double place = std::clamp(level * (n + 1), 1.0, n) - 1;
  return std::lerp(values[static_cast<std::size_t>(place)],
                   values[static_cast<std::size_t>(std::ceil(place))], place - std::floor(place));
}

Confidence Summarize(const std::vector<Replicate>& replicates, std::size_t c, std::size_t columns) {
  Confidence confidence{.face_frequency = std::vector<double>(columns)};
  std::vector<double> shares;
  shares.reserve(replicates.size());
  for (const Replicate& replicate : replicates) {
    const ReplicateMatch& match = replicate.matches[c];
    for (const std::uint32_t j : match.face) ++confidence.face_frequency[j];
    confidence.stability += match.jaccard;
    shares.push_back(match.share);
  }
  const auto count = static_cast<double>(replicates.size());
  for (double& frequency : confidence.face_frequency) frequency /= count;
  confidence.stability /= count;
  std::ranges::sort(shares);
  confidence.share_low = Percentile(shares, 0.025);
  confidence.share_high = Percentile(shares, 0.975);
  return confidence;
}

}  // namespace

void Validate(const BootstrapOptions& options) {
  RequireOption(options.replicates >= 1, "replicates", 0, "at least 1");
  RequireOption(options.block_rows >= 1, "block_rows", 0, "at least 1");
}

std::vector<Confidence> Bootstrap(const Standardized& data, const Clustering& clustering,
                                  const BootstrapOptions& options, const Control& control,
                                  std::span<const Replicate> known) {
  Validate(options);
  const std::size_t k = clustering.clusters.size();
  std::vector<Replicate> replicates(options.replicates);
  for (const Replicate& replicate : known) {
    CheckKnownReplicate(replicate, options.replicates, k, data.columns());
    replicates[replicate.replicate] = replicate;
  }
  std::vector<std::size_t> wanted;
  for (std::size_t r = 0; r < replicates.size(); ++r) {
    if (replicates[r].matches.empty()) wanted.push_back(r);
  }
  RunSomeReplicates(data, clustering, options, 0, wanted, control, replicates);

  std::vector<Confidence> confidences(k);
  for (std::size_t c = 0; c < k; ++c) {
    control.ThrowIfCancelled();
    confidences[c] = Summarize(replicates, c, data.columns());
  }
  return confidences;
}

std::vector<Replicate> RunReplicates(const Standardized& data, const Clustering& clustering,
                                     const BootstrapOptions& options, std::size_t begin,
                                     std::size_t end, const Control& control) {
  Validate(options);
  RequireOption(begin <= end && end <= options.replicates, "the end of the range of replicates",
                static_cast<double>(end), "between its beginning and the number of replicates");
  std::vector<Replicate> replicates(end - begin);
  std::vector<std::size_t> all(replicates.size());
  std::iota(all.begin(), all.end(), 0);
  RunSomeReplicates(data, clustering, options, begin, all, control, replicates);
  return replicates;
}

std::size_t BootstrapPeakBytes(std::size_t rows, std::size_t extremes, std::size_t columns,
                               const SearchOptions& search, const BootstrapOptions& options,
                               std::size_t threads) {
  const std::size_t k = std::min(search.k, extremes);
  const std::size_t angles = 8 * extremes * (columns + 8);
  const std::size_t at_once =
      AreReplicatesConcurrent(rows, columns) ? std::min(threads, options.replicates) : 1;
  const std::size_t replicate =
      24 * rows + Standardized::PeakBytes(rows, columns, threads) + angles + 8 * k * k +
      ClusterPeakBytes(rows, extremes, columns, ReplicateEffort(search), threads);
  return 20 * rows + angles + 16 * k * columns + at_once * replicate +
         options.replicates * (64 + k * (64 + 4 * columns));
}

}  // namespace cotail::core
