#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>

namespace cotail::core {

// A bijective scramble of 64 bits (the SplitMix64 finalizer).
constexpr std::uint64_t Mix(std::uint64_t x) {
  x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9U;
  x = (x ^ (x >> 27U)) * 0x94d049bb133111ebU;
  return x ^ (x >> 31U);
}

// What a generator's draws are for. Each use has its own sequences.
enum class Stream : std::uint8_t {
  kRestart,
  kShake,
  kEigenvalue,
  kBootstrap,
  kSimulation,
  kModel,
  kLightSearch,
  kAsIfNew
};

// SplitMix64 keyed by (seed, stream, index). It costs nothing to start, so each
// unit of work has its own and no draw depends on threads. The standard
// distributions are avoided because their output differs between libraries.
class Random {
 public:
  using result_type = std::uint64_t;

  Random(std::uint64_t seed, Stream stream, std::uint64_t index)
      : state_(Mix(Mix(Mix(seed + kStep) + static_cast<std::uint64_t>(stream)) + index)) {}

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return std::numeric_limits<result_type>::max(); }
  result_type operator()() { return Mix(state_ += kStep); }

  // Uniform, strictly between 0 and 1.
  double Uniform() { return (static_cast<double>((*this)() >> 12U) + 0.5) * 0x1p-52; }
  // Uniform from 0 to bound - 1.
  std::size_t Below(std::size_t bound) { return (*this)() % bound; }

 private:
  static constexpr std::uint64_t kStep = 0x9e3779b97f4a7c15U;
  std::uint64_t state_;
};

}  // namespace cotail::core
