// The bodies of random.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/random.hpp>

#include <boost/random/binomial_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>

#include <cmath>

namespace bartbvm {

BARTBVM_INLINE int Rng::binomial(int trials, double probability) {
  detail::check_probability<detail::ImpossibleDraw>("Rng::binomial", "probability", probability);
  if (trials < 0) detail::reject<detail::ImpossibleDraw>("Rng::binomial", "trials", trials, "must not be negative");
  if (trials == 0 || probability == 0) return 0;
  if (probability == 1) return trials;
  return boost::random::binomial_distribution<int>{trials, probability}(*this);
}

BARTBVM_INLINE int Rng::poisson(double mean) {
  if (!(mean >= 0 && mean <= 1e9))
    detail::reject<detail::ImpossibleDraw>("Rng::poisson", "mean", mean, "must lie in [0, 1e9]");
  return mean == 0 ? 0 : boost::random::poisson_distribution<int>{mean}(*this);
}

// Marsaglia and Tsang (2000). Boost's sampler takes a tangent a draw and is several times slower.
BARTBVM_INLINE double Rng::gamma(double shape, double scale) {
  detail::check_positive<detail::ImpossibleDraw>("Rng::gamma", "shape", shape);
  detail::check_positive<detail::ImpossibleDraw>("Rng::gamma", "scale", scale);
  if (shape < 1) return scale * std::exp(log_of_gamma(shape));
  const double centre = shape - 1.0 / 3;
  const double step = 1 / std::sqrt(9 * centre);
  while (true) {
    const double x = normal();
    const double root = 1 + step * x;
    if (root <= 0) continue;
    const double cube = root * root * root;
    const double u = uniform();
    if (u < 1 - 0.0331 * (x * x) * (x * x) || std::log(u) < 0.5 * x * x + centre * (1 - cube + std::log(cube))) {
      return scale * centre * cube;
    }
  }
}

BARTBVM_INLINE double Rng::log_of_gamma(double shape) {
  detail::check_positive<detail::ImpossibleDraw>("Rng::log_of_gamma", "shape", shape);
  const double larger = std::log(gamma(shape + 1));
  return larger - exponential() / shape;
}

BARTBVM_INLINE double Rng::beta(double a, double b) {
  detail::check_positive<detail::ImpossibleDraw>("Rng::beta", "a", a);
  detail::check_positive<detail::ImpossibleDraw>("Rng::beta", "b", b);
  const double first = log_of_gamma(a);
  return 1 / (1 + std::exp(log_of_gamma(b) - first));
}

}  // namespace bartbvm
