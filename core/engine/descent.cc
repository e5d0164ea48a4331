#include "core/engine/descent.h"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <array>
#include <limits>
#include <utility>

namespace cotail::core {
namespace {

// The centroids' travel, as a multiple of an angle's lead, after which the angle
// is due. 0.5 would be a guarantee, but centroids seldom move straight at an angle.
constexpr float kPatience = 4;
// A k-pc weight is renewed at least once in this much travel.
constexpr float kWeightLife = 0.2F;

// A pass splits into parts that threads may share. Their number follows from
// the work alone, so the sums are the same with any number of threads.
std::size_t CountParts(std::size_t rows, std::size_t k) {
  return std::clamp<std::size_t>(rows / std::max<std::size_t>(2048, 32 * k), 1, 16);
}

Buffer<float> ZeroFloats(std::size_t count) {
  Buffer<float> buffer = AllocateBuffer<float>(count);
  std::fill_n(buffer.get(), count, 0.0F);
  return buffer;
}

}  // namespace

std::uint64_t HashPartition(std::span<const std::uint32_t> labels, std::size_t k) {
  std::vector<std::uint64_t> clusters(k);
  for (std::size_t i = 0; i < labels.size(); ++i) clusters[labels[i]] += Mix(i + 1);
  std::uint64_t hash = 0;
  for (const std::uint64_t cluster : clusters) hash += Mix(cluster);
  return hash;
}

Descent::Descent(const SingleAngles& angles, const SearchOptions& options, const Control& control)
    : angles_(angles),
      options_(options),
      control_(control),
      width_(angles.width()),
      centroids_(AllocateBuffer<float>(options.k * width_)),
      sums_(AllocateBuffer<float>(options.k * width_)),
      lengths_(options.k),
      sizes_(options.k),
      changes_(CountParts(angles.size(), options.k)),
      labels_(angles.size()),
      cosines_(angles.size()),
      due_(angles.size()),
      rows_(angles.size() + 16) {
  for (Change& change : changes_) {
    change.sums = ZeroFloats((options.k + 1) * width_);
    change.sizes.resize(options.k + 1);
  }
}

std::size_t Descent::Bytes(std::size_t angles, std::size_t columns, std::size_t k) {
  return 16 * angles +
         4 * (CountParts(angles, k) + 2) * (k + 1) * (PaddedWidth<float>(columns) + 4);
}

void Descent::Start(std::span<const float> centroids) {
  std::ranges::copy(centroids, centroids_.get());
  std::fill_n(sums_.get(), centroids.size(), 0.0F);
  std::ranges::fill(sizes_, 0);
  std::ranges::fill(labels_, options_.k);
  std::ranges::fill(cosines_, 0);
  travel_ = 0;
  reseeds_ = 0;
  MakePass(AllRows(), nullptr);
}

void Descent::Anneal(float noise, int passes, Random& random) {
  for (int pass = 0; pass < passes; ++pass) {
    const Noise now{noise * static_cast<float>(passes - 1 - pass) / static_cast<float>(passes),
                    random()};
    // An angle whose lead the noise cannot overturn is left alone.
    MakePass(DueRows(travel_ + kPatience * now.level), &now);
  }
}

void Descent::Converge(Precision precision) {
  constexpr int kMostPasses = 2000;
  const bool rough = precision == Precision::kRough;
  const std::size_t few = rough ? angles_.size() / 2048 : 0;
  const float near = rough ? 1e-3F : 5e-6F;
  bool settled = false;
  for (int count = 1;; ++count) {
    const bool reseeded = ReseedEmptyCluster();
    const auto rows = settled || reseeded || count == kMostPasses ? AllRows() : DueRows(travel_);
    const Pass pass = MakePass(rows, nullptr);
    settled = pass.moves <= few && !reseeded;
    const bool still = options_.method == Method::kKmeans || pass.distance < near;
    if ((rows.size() == angles_.size() && settled && still) || count == kMostPasses) return;
  }
}

Candidate Descent::Result() const {
  double cosines = 0;
  double squares = 0;
  for (const double cosine : cosines_) {
    cosines += cosine;
    squares += cosine * cosine;
  }
  const auto count = static_cast<double>(cosines_.size());
  const double reward = (options_.method == Method::kKpc ? squares : cosines) / count;
  return {options_.select == Select::kCost ? reward : cosines / count,
          HashPartition(labels_, options_.k),
          1 - reward,
          {centroids_.get(), centroids_.get() + options_.k * width_}};
}

Descent::Pass Descent::MakePass(std::span<const std::uint32_t> rows, const Noise* noise) {
  const std::size_t k = options_.k;
  const std::size_t parts = CountParts(rows.size(), k);
  if (parts == 1) {
    Visit(rows, noise, changes_[0]);
  } else {
    tbb::this_task_arena::isolate([&] {
      tbb::parallel_for(std::size_t{0}, parts, [&](std::size_t part) {
        const std::size_t begin = rows.size() * part / parts;
        Visit(rows.subspan(begin, rows.size() * (part + 1) / parts - begin), noise, changes_[part]);
      });
    });
  }

  Pass pass;
  float* total = changes_[0].sums.get();
  for (std::size_t part = 0; part < parts; ++part) {
    Change& change = changes_[part];
    pass.moves += change.moves;
    for (std::size_t c = 0; c < k; ++c) sizes_[c] += change.sizes[c];
    std::ranges::fill(change.sizes, 0);
    if (part == 0) continue;
    const Addition<float> merge{change.sums.get(), total, 1};
    angles_.kernel().Add(&merge, 1, k * width_);
    std::fill_n(change.sums.get(), k * width_, 0.0F);
  }
  for (std::size_t c = 0; c < k; ++c) {
    if (sizes_[c] == 0) {  // Only rounding is left of its sum.
      std::fill_n(total + c * width_, width_, 0.0F);
      std::fill_n(&sums_[c * width_], width_, 0.0F);
    }
    const auto step = angles_.kernel().Recenter(total + c * width_, &sums_[c * width_], width_,
                                                &centroids_[c * width_]);
    lengths_[c] = step.length;
    pass.distance = std::max(pass.distance, step.distance);
  }
  travel_ += pass.distance;
  ++passes_;
  return pass;
}

void Descent::Visit(std::span<const std::uint32_t> rows, const Noise* noise, Change& change) {
  const std::size_t k = options_.k;
  const bool kpc = options_.method == Method::kKpc;
  const float life = kpc ? kWeightLife : std::numeric_limits<float>::max();
  const float travel = travel_;
  const std::size_t tiles_per_poll = 1 + (std::size_t{1} << 17U) / (k * width_);
  float* const sums = change.sums.get();
  std::array<const float*, kTileRows> tile;
  std::array<Addition<float>, 2 * kTileRows> additions;
  std::array<std::uint32_t, kTileRows> moved;
  Nearest<float> nearest;
  change.moves = 0;

  for (std::size_t begin = 0, tiles = 0; begin < rows.size(); begin += kTileRows, ++tiles) {
    if (tiles % tiles_per_poll == 0) control_.ThrowIfCancelled();
    const auto these = rows.subspan(begin, std::min(kTileRows, rows.size() - begin));
    for (std::size_t t = 0; t < these.size(); ++t) tile[t] = angles_.row(these[t]);
    std::fill(tile.begin() + std::ssize(these), tile.end(), tile[0]);
    angles_.kernel().FindNearest(tile.data(), these.size(), centroids_.get(), k, width_, nearest);
    if (noise != nullptr) Reconsider(these, *noise, nearest);

    // Whether an angle moves cannot be predicted, so this loop does not branch on it.
    std::size_t added = 0;
    std::size_t moves = 0;
    for (std::uint32_t t = 0; t < these.size(); ++t) {
      const std::uint32_t i = these[t];
      const float cosine = nearest.first_dot[t];
      moved[moves] = t;
      moves += labels_[i] != static_cast<std::uint32_t>(static_cast<std::int32_t>(nearest.first[t]))
                   ? 1
                   : 0;
      if (kpc) additions[added++] = {tile[t], sums + labels_[i] * width_, cosine - cosines_[i]};
      cosines_[i] = cosine;
      due_[i] = travel + std::min(life, kPatience * (cosine - nearest.second_dot[t]));
    }
    for (std::size_t n = 0; n < moves; ++n) {
      const std::uint32_t t = moved[n];
      const auto to = static_cast<std::uint32_t>(nearest.first[t]);
      const std::uint32_t from = std::exchange(labels_[these[t]], to);
      const float weight = kpc ? nearest.first_dot[t] : 1;
      --change.sizes[from];
      ++change.sizes[to];
      if (kpc) {
        additions[t].weight -= weight;
      } else if (from < k) {
        additions[added++] = {tile[t], sums + from * width_, -1};
      }
      const std::size_t slot = kpc && from == k ? t : added++;
      additions[slot] = {tile[t], sums + to * width_, weight};
    }
    change.moves += moves;
    angles_.kernel().Add(additions.data(), added, width_);
  }
}

// Compares what each cluster's objective gains by holding the angle, to second
// order and in units of a cosine, as Hartigan's method does.
void Descent::Reconsider(std::span<const std::uint32_t> rows, const Noise& noise,
                         Nearest<float>& nearest) const {
  const bool kpc = options_.method == Method::kKpc;
  for (std::size_t t = 0; t < rows.size(); ++t) {
    const std::uint32_t own = labels_[rows[t]];
    const auto gain = [&](float label, float dot) {
      const auto c = static_cast<std::uint32_t>(static_cast<std::int32_t>(label));
      const float pull = (1 - dot * dot) * (kpc ? dot : 1) / (2 * std::max(lengths_[c], 1.0F));
      return c == own ? dot - pull : dot + pull;
    };
    const auto draw = static_cast<std::int32_t>(Mix(noise.key + rows[t]));
    const float uniform = static_cast<float>(draw) * 0x1p-31F;
    const float lead = gain(nearest.first[t], nearest.first_dot[t]) -
                       gain(nearest.second[t], nearest.second_dot[t]);
    if (lead < noise.level * uniform * std::abs(uniform)) {
      std::swap(nearest.first[t], nearest.second[t]);
      std::swap(nearest.first_dot[t], nearest.second_dot[t]);
    }
  }
}

// Moves an empty cluster's centroid to the worst fitted angle. Angles that
// single precision cannot tell apart would empty it again, hence the limit.
bool Descent::ReseedEmptyCluster() {
  const auto empty = std::ranges::find(sizes_, 0);
  if (empty == sizes_.end() || ++reseeds_ > 2 * options_.k) return false;
  const auto worst =
      static_cast<std::size_t>(std::ranges::min_element(cosines_) - cosines_.begin());
  const auto c = static_cast<std::size_t>(empty - sizes_.begin());
  std::copy_n(angles_.row(worst), width_, &centroids_[c * width_]);
  return true;
}

std::span<const std::uint32_t> Descent::DueRows(float now) {
  return {rows_.data(), angles_.kernel().ListDue(due_.data(), due_.size(), now, rows_.data())};
}

std::span<const std::uint32_t> Descent::AllRows() {
  return DueRows(std::numeric_limits<float>::infinity());
}

}  // namespace cotail::core
