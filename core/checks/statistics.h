// The tests' distributions, each as a standard normal score.
#pragma once

namespace cotail::core::checking {

// The score that chance exceeds with that probability.
double ScoreOfChance(double probability);

// Of a count beside its expectation, where its variance is `dispersion` times that.
// It is the signed root of the Poisson deviance, which holds far into the tail.
double CountScore(double count, double expected, double dispersion);

// Of a ratio of variances with those degrees of freedom, by Paulson's approximation.
double VarianceRatioScore(double ratio, double upper_freedom, double lower_freedom);

// The chance that one of two Gaussian variables is above its `level`, given that the other is.
class GaussianChi {
 public:
  explicit GaussianChi(double level);

  double operator()(double correlation) const;
  // The correlation, from 0 to 1, that gives `chi`.
  double Correlation(double chi) const;

 private:
  double tail_;
  double threshold_;
};

}  // namespace cotail::core::checking
