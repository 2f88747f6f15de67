#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"

#include <cmath>
#include <cstddef>
#include <vector>

namespace rules_test {

namespace bb = bartbvm;
using support::near;

double cdf(double x) { return std::erfc(-x / std::sqrt(2)) / 2; }

const bb::Design equivalence{.sizes = {300, 600, 900},
                             .success = {0.9, 0.9, 0.9},
                             .futility = {0.3, 0.5, 0.6},
                             .margin = -0.2,
                             .direction = bb::Direction::inside,
                             .upper_margin = 0.2};

TEST_CASE("equivalence with futility on both sides matches brute force") {
  bb::Rng rng(3);
  constexpr int trials = 100'000;
  std::vector<double> success(3);
  std::vector<double> futility(3);
  for (int trial = 0; trial < trials; ++trial) {
    double sum = 0;
    for (std::size_t k = 0; k < 3; ++k) {
      sum += rng.normal(300 * 0.07, 2 * std::sqrt(300));
      const double size = equivalence.sizes[k];
      const double mass =
          cdf((0.2 - sum / size) * std::sqrt(size) / 2) - cdf((-0.2 - sum / size) * std::sqrt(size) / 2);
      if (mass <= 0.9 && mass >= equivalence.futility[k].probability()) continue;
      (mass > 0.9 ? success : futility)[k] += 1.0 / trials;
      break;
    }
  }
  const auto result = bb::stopping(equivalence, {.effect = 0.07, .lambda = 2});
  for (std::size_t k = 0; k < 3; ++k) {
    CHECK_THAT(result.success[k], near(success[k], 0.005));
    CHECK_THAT(result.futility[k], near(futility[k], 0.003));
  }
}

TEST_CASE("equivalence cannot succeed while the posterior is wider than the interval") {
  CHECK(bb::stopping(equivalence, {.lambda = 10}).power == 0);
}

TEST_CASE("a criterion takes its design's direction") {
  const bb::Design above{.sizes = {100}, .success = {0.9}, .success_criteria = {{.thresholds = {0.5}, .margin = 0.2}}};
  bb::Design below = above;
  below.direction = bb::Direction::below;
  below.success_criteria[0].margin = -0.2;
  // The further criterion binds, and asks for an estimate beyond 0.2: one sd short of the effect.
  CHECK_THAT(bb::stopping(above, {0.3, 1}).power, near(0.841344746, 1e-9));
  CHECK_THAT(bb::stopping(below, {-0.3, 1}).power, near(0.841344746, 1e-9));
  CHECK_THAT(support::printed(below), support::says("P(effect < -0.2)"));
}

TEST_CASE("dual criteria match gsbDesign's vignette") {
  const bb::Design design{.sizes = {40, 80},
                          .success = {0.975, 0.975},
                          .success_criteria = {{.thresholds = {0.5, 0.5}, .margin = 50}},
                          .futility_criteria = {{.thresholds = {0.1, 0.1}, .margin = 40}}};
  const auto result = bb::stopping(design, {.effect = 60, .lambda = 176});
  CHECK_THAT(result.power, near(0.76057, 1e-4));
  CHECK_THAT(result.futility[0] + result.futility[1], near(0.02881, 1e-4));
  CHECK_THAT(result.inconclusive, near(1 - 0.76057 - 0.02881, 1e-4));
}

TEST_CASE("a predictive threshold is the posterior probability that predicts so") {
  const bb::Design design{
      .sizes = {100, 400}, .success = {1, 0.975}, .futility = {bb::predictive(0.1), 0}, .prior_size = 50};
  const double bound = bb::posterior_thresholds(design).futility[0].z();
  // From a posterior on that bound, with unit variance a patient: draw the effect, then the other 300 patients.
  bb::Rng rng(4);
  double passed = 0;
  for (int trial = 0; trial < 200'000; ++trial) {
    const double effect = rng.normal(bound / std::sqrt(150), 1 / std::sqrt(150));
    passed += bound * std::sqrt(150) + rng.normal(300 * effect, std::sqrt(300)) > 1.959964 * std::sqrt(450) ? 1 : 0;
  }
  CHECK_THAT(passed / 200'000, near(0.1, 0.003));
  CHECK_THAT(bb::stopping(design, {.lambda = 1}).futility[0], near(cdf(bound), 1e-12));
}

TEST_CASE("bounds on the effect scale give back the thresholds") {
  const auto one_sided = bb::effect_bounds(
      {.sizes = {100, 400}, .success = {1, 0.975}, .margin = 0.1, .direction = bb::Direction::below}, 2);
  CHECK(one_sided.looks[0].success.empty());
  CHECK_THAT(one_sided.looks[1].success.at(0).upper, near(0.1 - 0.1959964, 1e-7));

  const auto bounds = bb::effect_bounds(equivalence, 2);
  const bb::LookBounds& look = bounds.looks[0];
  const auto mass = [&](double mean) {
    return cdf((0.2 - mean) / look.posterior_sd) - cdf((-0.2 - mean) / look.posterior_sd);
  };
  REQUIRE(look.futility.size() == 2);
  CHECK_THAT(mass(look.success.at(0).lower), near(0.9, 1e-12));
  CHECK_THAT(mass(look.futility[1].lower), near(0.3, 1e-12));
  CHECK_THAT(support::printed(bounds), support::says(" or > "));
}

}  // namespace rules_test
