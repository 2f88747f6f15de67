// Two-arm trials on which the paper's formula fails, with exact posteriors. Sizes are even, and split equally.
#pragma once

#include <bartbvm/bartbvm.hpp>
#include <bartbvm/core/detail/normal.hpp>

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <boost/math/special_functions/trigamma.hpp>

#include <algorithm>
#include <array>
#include <cmath>

namespace support {

struct TwoArms {
  struct Data {
    double each = 0;
    std::array<double, 2> sum{};
    double sd = 0;
  };
  auto parameters() const { return std::array{"nuisance", "effect"}; }
  double true_effect(bartbvm::Point truth) const { return truth[1]; }
};

// The nuisance is the sd, which the analysis knows. The effect has a N(0, prior_sd²) prior; infinity is flat.
// With a flat prior the plain formula is exact, and λ is twice the sd.
struct KnownSd : TwoArms {
  double prior_sd = bartbvm::detail::infinity;

  void accrue(Data& data, int count, bartbvm::Point truth, bartbvm::Rng& rng) const {
    const double each = count / 2.0;
    data.each += each;
    data.sd = truth[0];
    data.sum[1] += rng.normal(each * truth[1], truth[0] * std::sqrt(2 * each));  // of the differences
  }

  bartbvm::Posterior analyse(const Data& data, bartbvm::Rng& /*rng*/) const {
    const double unit_precision = 1 / (2 * data.sd * data.sd);
    const double precision = data.each * unit_precision + 1 / (prior_sd * prior_sd);
    return {data.sum[1] * unit_precision / precision, 1 / std::sqrt(precision)};
  }
};

// Negative binomial counts of size 2, analysed as Poisson with flat priors on the log rates.
struct OverdispersedCounts : TwoArms {
  void accrue(Data& data, int count, bartbvm::Point truth, bartbvm::Rng& rng) const {
    data.sum[0] += rng.poisson(rng.gamma(count, truth[0] / 2));
    data.sum[1] += rng.poisson(rng.gamma(count, truth[0] * std::exp(-truth[1]) / 2));
  }

  bartbvm::Posterior analyse(const Data& data, bartbvm::Rng& /*rng*/) const {
    const double a = data.sum[0];
    const double b = data.sum[1];
    const bartbvm::detail::InDouble fast;
    return {boost::math::digamma(a, fast) - boost::math::digamma(b, fast),
            std::sqrt(boost::math::trigamma(a, fast) + boost::math::trigamma(b, fast)),
            [=](double x) { return boost::math::ibetac(a, b, 1 / (1 + std::exp(-x)), fast); }};
  }
};

// The nuisance is the control rate, with a Beta(a, b) prior; the treated rate's is uniform.
struct BorrowedControl : TwoArms {
  double a = 1;
  double b = 1;

  void accrue(Data& data, int count, bartbvm::Point truth, bartbvm::Rng& rng) const {
    data.each += count / 2.0;
    data.sum[0] += rng.binomial(count / 2, truth[0]);
    data.sum[1] += rng.binomial(count / 2, std::max(0.0, truth[0] + truth[1]));
  }

  // The tail is exact at 0, the only margin used. Elsewhere it serves only the interval coverage, and is normal.
  bartbvm::Posterior analyse(const Data& data, bartbvm::Rng& /*rng*/) const {
    const Beta control{a + data.sum[0], b + data.each - data.sum[0]};
    const Beta treated{1 + data.sum[1], 1 + data.each - data.sum[1]};
    const double mean = treated.mean() - control.mean();
    const double sd = std::sqrt(treated.variance() + control.variance());
    return {mean, sd, [=](double x) {
              return x == 0 ? exceeds(treated, control) : bartbvm::detail::normal_cdf((mean - x) / sd);
            }};
  }

 private:
  struct Beta {
    double a, b;
    double mean() const { return a / (a + b); }
    double variance() const { return mean() * (1 - mean()) / (a + b + 1); }
  };

  // P(X > Y) for a whole x.a: the sum over i < x.a of B(y.a + i, y.b + x.b) / ((x.b + i) B(1 + i, x.b) B(y.a, y.b)).
  static double exceeds(Beta x, Beta y) {
    const auto lgamma = [](double value) { return boost::math::lgamma(value, bartbvm::detail::InDouble{}); };
    double term = std::exp(lgamma(y.b + x.b) + lgamma(y.a + y.b) - lgamma(y.a + y.b + x.b) - lgamma(y.b));
    double sum = 0;
    for (int i = 0; i < x.a; ++i) {
      sum += term;
      term *= (y.a + i) * (x.b + i) / ((y.a + y.b + x.b + i) * (1 + i));
    }
    return sum;
  }
};

}  // namespace support
