// Random streams. A result depends on (seed, stream, substream) alone, never on which thread asks.
#pragma once

#include <array>
#include <cstdint>
#include <limits>

namespace bartbvm {

// The source of a model's random numbers. It is a uniform random bit generator, so Boost.Random's distributions take
// it. The algorithm is xoshiro256++ (Blackman and Vigna 2021), which opens a stream in nanoseconds.
class Rng {
 public:
  using result_type = std::uint64_t;

  // Opens a stream. Streams that differ in any of the three numbers are unrelated.
  explicit Rng(std::uint64_t seed = 0, std::uint64_t stream = 0, std::uint64_t substream = 0);

  // The least and the greatest value of operator().
  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return std::numeric_limits<result_type>::max(); }

  // 64 random bits.
  result_type operator()();

  // Uniform, and strictly inside (0, 1), so that its logarithm and any quantile are finite.
  double uniform();

  // One of 0, ..., count - 1, each as likely. Refuses a count below 1.
  int below(int count);

  // True with this probability. Refuses one outside [0, 1].
  bool bernoulli(double probability);

  // Standard normal.
  double normal();

  // Normal. Refuses an sd that is negative or not finite.
  double normal(double mean, double sd);

  // Exponential, with mean 1 / rate. Refuses a rate that is not positive and finite.
  double exponential(double rate = 1);

  // The successes in so many trials. Refuses negative trials, and a probability outside [0, 1].
  int binomial(int trials, double probability);

  // Poisson. Refuses a mean outside [0, 1e9].
  int poisson(double mean);

  // Gamma, with mean shape × scale. Refuses a shape or a scale that is not positive and finite.
  double gamma(double shape, double scale = 1);

  // The logarithm of gamma(shape), which stays finite where the draw itself underflows. Refuses what gamma does.
  double log_of_gamma(double shape);

  // Beta, with mean a / (a + b). Refuses an a or a b that is not positive and finite.
  double beta(double a, double b);

 private:
  std::array<std::uint64_t, 4> state_{};
};

}  // namespace bartbvm

#include <bartbvm/core/impl/random.hpp>
