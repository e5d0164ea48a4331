#include <bit>
#include <cmath>
#include <complex>
#include <unsupported/Eigen/FFT>
#include <vector>

#include "core/checks/cycle_cells.h"

namespace cotail::core::checking {
namespace {

// For each lag, the sum of the products of values that far apart.
std::vector<float> LaggedProducts(std::span<const float> series) {
  std::vector<float> padded(series.begin(), series.end());
  padded.resize(2 * std::bit_ceil(series.size()));
  Eigen::FFT<float> fft;
  fft.SetFlag(Eigen::FFT<float>::HalfSpectrum);
  std::vector<std::complex<float>> spectrum;
  fft.fwd(spectrum, padded);
  for (std::complex<float>& entry : spectrum) entry = std::norm(entry);
  fft.inv(padded, spectrum);
  return padded;
}

}  // namespace

// A period is scored by the correlation of all values a whole number of cycles apart, over
// its standard error. A multiple of the true period has fewer such pairs, and so loses.
std::size_t FindPeriod(std::span<const float> series) {
  constexpr double kLeastScore = 5;
  constexpr std::size_t kFewestTurns = 3;
  const std::size_t n = series.size();
  if (n < 2 * kFewestTurns) return 0;
  const std::vector<float> products = LaggedProducts(series);
  double best = kLeastScore * products[0] / static_cast<double>(n);
  std::size_t best_period = 0;
  for (std::size_t period = 2; period <= n / kFewestTurns; ++period) {
    double sum = 0;
    std::size_t pairs = 0;
    for (std::size_t lag = period; lag < n; lag += period) {
      sum += products[lag];
      pairs += n - lag;
    }
    if (const double score = sum / std::sqrt(static_cast<double>(pairs)); score > best) {
      best = score;
      best_period = period;
    }
  }
  return best_period;
}

}  // namespace cotail::core::checking
