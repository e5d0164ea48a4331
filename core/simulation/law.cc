#include "core/simulation/law.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/simulation/variates.h"

namespace cotail::core {
namespace {

class MaxLinearLaw final : public Law {
 public:
  explicit MaxLinearLaw(double chi) : chi_(chi) {}

  double Chi(std::size_t /*i*/, std::size_t /*j*/) const override { return chi_; }

  void Draw(Random& random, std::span<double> row, std::span<double> /*scratch*/) const override {
    const double shared = chi_ / DrawExponential(random);
    for (double& y : row) y = std::max(shared, (1 - chi_) / DrawExponential(random));
  }

 private:
  double chi_;
};

// y = (S / E)^alpha, with an exponential E for each column and one positive
// alpha-stable S, drawn by Kanter's formula.
class LogisticLaw final : public Law {
 public:
  explicit LogisticLaw(double chi) : chi_(chi), alpha_(std::log2(2 - chi)) {}

  double Chi(std::size_t /*i*/, std::size_t /*j*/) const override { return chi_; }

  void Draw(Random& random, std::span<double> row, std::span<double> /*scratch*/) const override {
    const double u = std::numbers::pi * random.Uniform();
    const double rest = 1 - alpha_;
    // S^alpha, which stays in range where S would not.
    const double shared = std::pow(std::sin(alpha_ * u), alpha_) / std::sin(u) *
                          std::pow(std::sin(rest * u) / DrawExponential(random), rest);
    for (double& y : row) y = shared * std::pow(DrawExponential(random), -alpha_);
  }

 private:
  double chi_;
  double alpha_;
};

}  // namespace

std::unique_ptr<Law> MakeMaxLinearLaw(double chi) { return std::make_unique<MaxLinearLaw>(chi); }

std::unique_ptr<Law> MakeLogisticLaw(double chi) { return std::make_unique<LogisticLaw>(chi); }

}  // namespace cotail::core
