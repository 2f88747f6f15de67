// Random streams. A result depends on (seed, stream, substream) alone, never on which thread asks.
#pragma once

#include <bartbvm/core/checks.hpp>

#include <boost/random/binomial_distribution.hpp>
#include <boost/random/exponential_distribution.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

namespace bartbvm {

namespace detail {

// SplitMix64's finaliser (Steele, Lea and Flood 2014): a bijection that spreads every input bit.
constexpr std::uint64_t mix(std::uint64_t x) {
  x += 0x9e3779b97f4a7c15U;
  x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9U;
  x = (x ^ (x >> 27U)) * 0x94d049bb133111ebU;
  return x ^ (x >> 31U);
}

// One user's seed serves several purposes, which must not share random numbers.
enum class Purpose : std::uint64_t { hypercube = 1, training, analysis, regression, integration, trials, prediction };

constexpr std::uint64_t seed_for(Purpose purpose, std::uint64_t seed) {
  return mix(mix(seed) + static_cast<std::uint64_t>(purpose));
}

}  // namespace detail

// xoshiro256++ (Blackman and Vigna 2021): a uniform random bit generator that opens a stream in nanoseconds.
class Rng {
 public:
  using result_type = std::uint64_t;

  explicit Rng(std::uint64_t seed = 0, std::uint64_t stream = 0, std::uint64_t substream = 0) {
    std::uint64_t key = detail::mix(detail::mix(detail::mix(seed) + stream) + substream);
    for (auto& word : state_) word = key = detail::mix(key);
  }

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return std::numeric_limits<result_type>::max(); }

  result_type operator()() {
    auto& [a, b, c, d] = state_;
    const result_type result = std::rotl(a + d, 23) + a;
    const result_type shifted = b << 17U;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = std::rotl(d, 45);
    return result;
  }

  // Strictly inside (0, 1), so that its logarithm and any quantile are finite.
  double uniform() { return (static_cast<double>(static_cast<std::int64_t>((*this)() >> 12U)) + 0.5) * 0x1p-52; }

  // One of 0, ..., count - 1.
  int below(int count) {
    if (count < 1) detail::reject("Rng::below", "count", count, "must be positive");
    return static_cast<int>(uniform() * count);
  }

  bool bernoulli(double probability) {
    detail::check_probability("Rng::bernoulli", "probability", probability);
    return uniform() < probability;
  }

  double normal() { return boost::random::normal_distribution<double>{}(*this); }

  double normal(double mean, double sd) {
    detail::check_not_negative("Rng::normal", "sd", sd);
    return mean + sd * normal();
  }

  double exponential(double rate = 1) {
    detail::check_positive("Rng::exponential", "rate", rate);
    return boost::random::exponential_distribution<double>{}(*this) / rate;
  }

  int binomial(int trials, double probability) {
    detail::check_probability("Rng::binomial", "probability", probability);
    if (trials < 0) detail::reject("Rng::binomial", "trials", trials, "must not be negative");
    if (trials == 0 || probability == 0) return 0;
    if (probability == 1) return trials;
    return boost::random::binomial_distribution<int>{trials, probability}(*this);
  }

  int poisson(double mean) {
    if (!(mean >= 0 && mean <= 1e9)) detail::reject("Rng::poisson", "mean", mean, "must lie in [0, 1e9]");
    return mean == 0 ? 0 : boost::random::poisson_distribution<int>{mean}(*this);
  }

  // Marsaglia and Tsang (2000). Boost's sampler takes a tangent a draw and is several times slower.
  double gamma(double shape, double scale = 1) {
    detail::check_positive("Rng::gamma", "shape", shape);
    detail::check_positive("Rng::gamma", "scale", scale);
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

  // The logarithm of a gamma draw of scale 1, which stays finite where the draw itself underflows.
  double log_of_gamma(double shape) {
    detail::check_positive("Rng::log_of_gamma", "shape", shape);
    const double larger = std::log(gamma(shape + 1));
    return larger - exponential() / shape;
  }

  double beta(double a, double b) {
    detail::check_positive("Rng::beta", "a", a);
    detail::check_positive("Rng::beta", "b", b);
    const double first = log_of_gamma(a);
    return 1 / (1 + std::exp(log_of_gamma(b) - first));
  }

 private:
  std::array<std::uint64_t, 4> state_{};
};

}  // namespace bartbvm
