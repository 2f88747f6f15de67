#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"

#include <cmath>
#include <cstddef>

namespace interim_test {

namespace bb = bartbvm;
using support::near;
using support::says;

double cdf(double x) { return std::erfc(-x / std::sqrt(2)) / 2; }

TEST_CASE("with one look left, conditional and predictive power have their closed forms") {
  const bb::Design design{.sizes = {150, 400}, .success = {0.999, bb::z(2)}};
  const bb::Interim now{.size = 150, .mean = 0.2, .sd = 2 / std::sqrt(150)};
  const double z = now.mean / now.sd;
  CHECK_THAT(bb::conditional_power(design, now, 0.25),
             near(cdf((z * std::sqrt(150) + 250 * 0.25 / 2 - 2 * std::sqrt(400)) / std::sqrt(250)), 1e-12));
  CHECK_THAT(bb::predictive_power(design, now), near(cdf((z * 20 - 2 * std::sqrt(150)) / std::sqrt(250)), 1e-12));
}

TEST_CASE("a posterior on a predictive threshold has that predictive power") {
  const bb::Design design{
      .sizes = {999, 1000}, .success = {1, 0.975}, .futility = {bb::predictive(0.1), 0}, .prior_size = 80};
  const double z = bb::posterior_thresholds(design).futility[0].z();
  CHECK_THAT(bb::predictive_power(design, {.size = 999, .mean = 0.3 * z, .sd = 0.3}), near(0.1, 1e-10));
}

TEST_CASE("interim power matches brute force over later looks, with futility and an analysis prior") {
  const bb::Design design{.sizes = {100, 220, 300, 500},
                          .success = {0.999, 0.99, 0.98, 0.97},
                          .futility = {0.2, 0.6, 0.8, 0},
                          .margin = 0.05,
                          .direction = bb::Direction::below,
                          .prior_size = 40};
  const bb::Interim now{.size = 120, .mean = -0.1, .sd = 2 / std::sqrt(160)};
  bb::Rng rng(5);
  const auto succeeds = [&](double effect) {
    double sum = now.mean * 160;
    for (std::size_t k = 1; k < 4; ++k) {
      const double added = design.sizes[k] - (k == 1 ? now.size : design.sizes[k - 1]);
      sum += rng.normal(added * effect, 2 * std::sqrt(added));
      const double held = design.sizes[k] + 40;
      const double probability = cdf((0.05 - sum / held) * std::sqrt(held) / 2);
      if (probability > design.success[k].probability()) return 1.0;
      if (probability < design.futility[k].probability()) break;
    }
    return 0.0;
  };
  constexpr int trials = 200'000;
  double conditional = 0;
  double predictive = 0;
  for (int trial = 0; trial < trials; ++trial) {
    conditional += succeeds(-0.15) / trials;
    predictive += succeeds(rng.normal(now.mean, now.sd)) / trials;
  }
  CHECK_THAT(bb::conditional_power(design, now, -0.15), near(conditional, 0.004));
  CHECK_THAT(bb::predictive_power(design, now), near(predictive, 0.004));
}

TEST_CASE("predictive power is conditional power averaged over the posterior, for equivalence too") {
  const bb::Design design{.sizes = {300, 600, 900},
                          .success = {0.95, 0.9, 0.9},
                          .futility = {0.3, 0.5, 0},
                          .margin = -0.2,
                          .direction = bb::Direction::inside,
                          .upper_margin = 0.2};
  const bb::Interim now{.size = 300, .mean = 0.08, .sd = 0.115};
  double average = 0;
  for (int step = -70; step <= 70; ++step) {
    const double x = step / 10.0;
    average += 0.1 * bb::detail::normal_pdf(x) * bb::conditional_power(design, now, now.mean + x * now.sd);
  }
  CHECK_THAT(bb::predictive_power(design, now), near(average, 1e-8));
}

TEST_CASE("a bad interim is refused with its cause") {
  const bb::Design design{.sizes = {100, 200}, .success = {0.99, 0.975}};
  CHECK_THROWS_WITH(bb::predictive_power(design, {.size = 200, .sd = 1}), says("below the last look's, 200"));
  CHECK_THROWS_WITH(bb::predictive_power(design, {.size = 100}), says("predictive_power: sd = 0"));
  CHECK_THROWS_WITH(bb::conditional_power(design, {.size = 100, .sd = 1}, std::nan("")), says("effect = nan"));
}

}  // namespace interim_test
