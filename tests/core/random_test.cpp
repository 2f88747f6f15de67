#include <bartbvm/bartbvm.hpp>
#include <bartbvm/core/detail/normal.hpp>

#include "support/catch.hpp"

#include <cmath>
#include <cstdint>
#include <functional>
#include <random>
#include <set>

namespace random_test {

using bartbvm::Rng;
using namespace bartbvm::detail;
using support::near;
using support::says;

static_assert(std::uniform_random_bit_generator<Rng>);

TEST_CASE("the normal functions keep their digits in the lower tail") {
  CHECK_THAT(normal_quantile(0.975), near(1.959963984540054, 1e-14));
  CHECK_THAT(normal_cdf(-10) / 7.619853024160527e-24, near(1, 1e-13));
  CHECK_THAT(normal_pdf(1), near(0.24197072451914337, 1e-16));
  for (const double z : {-37.0, -8.0, -0.3, 2.0}) CHECK_THAT(normal_quantile(normal_cdf(z)), near(z, 1e-13));
  CHECK(normal_quantile(0) == -infinity);
  CHECK(normal_quantile(1) == infinity);
}

TEST_CASE("each seed, stream and substream opens its own sequence") {
  std::set<std::uint64_t> firsts;
  for (std::uint64_t i = 0; i < 1000; ++i) firsts.insert(Rng(i % 10, i / 10 % 10, i / 100)());
  CHECK(firsts.size() == 1000);
  CHECK(Rng(1, 2, 3)() == Rng(1, 2, 3)());
  CHECK(seed_for(Purpose::training, 1) != seed_for(Purpose::trials, 1));
}

void check_moments(const std::function<double(Rng&)>& draw, double mean, double variance) {
  constexpr int count = 50'000;
  Rng rng(11);
  double sum = 0;
  double squares = 0;
  double fourths = 0;
  for (int i = 0; i < count; ++i) {
    const double deviation = draw(rng) - mean;
    sum += deviation;
    squares += deviation * deviation;
    fourths += std::pow(deviation, 4);
  }
  CHECK_THAT(sum / count, near(0, 4 * std::sqrt(variance / count)));
  CHECK_THAT(squares / count, near(variance, 4 * std::sqrt(fourths - squares * squares / count) / count));
}

TEST_CASE("draws have their closed-form means and variances") {
  check_moments([](Rng& rng) { return rng.uniform(); }, 0.5, 1.0 / 12);
  check_moments([](Rng& rng) { return rng.below(6); }, 2.5, 35.0 / 12);
  check_moments([](Rng& rng) { return rng.bernoulli(0.2); }, 0.2, 0.16);
  check_moments([](Rng& rng) { return rng.normal(1, 3); }, 1, 9);
  check_moments([](Rng& rng) { return rng.exponential(4); }, 0.25, 0.0625);
  check_moments([](Rng& rng) { return rng.binomial(200, 0.7); }, 140, 42);
  check_moments([](Rng& rng) { return rng.poisson(31.5); }, 31.5, 31.5);
  check_moments([](Rng& rng) { return rng.gamma(0.4, 2); }, 0.8, 1.6);
  check_moments([](Rng& rng) { return rng.gamma(7); }, 7, 7);
  check_moments([](Rng& rng) { return rng.beta(2, 6); }, 0.25, 0.1875 / 9);
  check_moments([](Rng& rng) { return rng.log_of_gamma(0.001); }, -1000.5756, 1e6);  // digamma and trigamma
}

TEST_CASE("draws accept their edge cases and refuse bad arguments") {
  Rng rng;
  CHECK(rng.binomial(5, 1) == 5);
  CHECK(rng.binomial(0, 0.5) == 0);
  CHECK(rng.poisson(0) == 0);
  CHECK_THROWS_WITH(rng.poisson(-1), says("mean = -1"));
  CHECK_THROWS_WITH(rng.bernoulli(1.5), says("probability = 1.5"));
  CHECK_THROWS_WITH(rng.gamma(0), says("shape = 0"));
  CHECK_THROWS_WITH(rng.below(0), says("count = 0"));
}

}  // namespace random_test
