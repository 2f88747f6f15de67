// A prior's effective sample size and tipping point, against closed forms.
#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"

#include <array>
#include <cmath>

namespace prior_influence_test {

namespace bb = bartbvm;
namespace models = bb::models;
using support::near;
using support::says;

const models::Normal vague{.known_sd = true};
const bb::DesignPrior prior{{"control_mean", 0}, {"difference", 0.4}, {"sd", 1.5}};

models::Normal borrowing(double weight) {
  return {.known_sd = true, .effect_prior = {{weight, 0.5, 0.1}, {1 - weight, 0, 2}}};
}

TEST_CASE("the expected local information ratio is a + b for a beta, and the published value for a mixture") {
  CHECK_THAT(models::effective_size(models::BetaMixture(45, 105)), near(150, 1e-9));
  CHECK_THAT(models::effective_size(models::BetaMixture{{0.3, 45, 105}, {0.7, 45, 105}}), near(150, 1e-6));
  CHECK_THAT(models::effective_size(models::NormalMixture(3, 0.25), 2), near(64, 1e-9));
  CHECK_THAT(models::effective_size(borrowing(0.5).effect_prior, 2), near(156.85, 0.005));
  CHECK(models::effective_size(models::NormalMixture{}, 2) == 0);
  CHECK_THROWS_WITH(models::effective_size(models::NormalMixture(3, 0.25), 0), says("lambda = 0"));
}

TEST_CASE("a normal prior is worth 4σ²/s² patients whatever the data") {
  const models::Normal model{.known_sd = true, .effect_prior = {0.2, 0.5}};
  const auto influence = bb::prior_influence(model, vague, prior, {.size = 80, .trials = 50});
  REQUIRE(influence.outcomes.size() == 50);
  for (const bb::PriorAtOutcome& outcome : influence.outcomes) CHECK_THAT(outcome.size, near(36, 1e-6));
  CHECK_THAT(influence.before_data.at(0).size, near(36, 1e-6));
  CHECK_THAT(influence.alone->mean, near(0.2, 1e-12));
  CHECK_THAT(influence.alone->sd, near(0.5, 1e-12));
  CHECK_FALSE(bb::prior_influence(vague, vague, prior, {.size = 80, .trials = 20}).alone);
  CHECK_THROWS_WITH(bb::prior_influence(model, vague, prior, {}), says("size = 0"));
  CHECK_THROWS_WITH(bb::prior_influence(model, models::Normal{.baseline = true}, prior, {.size = 80}),
                    says("its parameters"));
  CHECK_THROWS_WITH(
      bb::prior_influence(models::Binary{.scale = models::Scale::log_odds_ratio, .by_arm = true},
                          models::Binary{.by_arm = true}, {{"control_rate", 0.3}, {"treated_rate", 0.5}}, {.size = 80}),
      says("another scale"));
}

TEST_CASE("with two criteria, the curve is of the one that tips the result") {
  // With an sd of 0.1, P(effect > 0) passes 0.975 at a mean of 0.196, and P(effect > 0.6) passes a half at 0.6.
  const bb::Design dual{.sizes = {100}, .success = {0.975}, .success_criteria = {{.thresholds = {0.5}, .margin = 0.6}}};
  const auto found = bb::tipping_point([](double mean) { return bb::Posterior{mean, 0.1}; }, dual);
  REQUIRE(found.tips.size() == 1);
  CHECK_THAT(found.tips[0], near(0.6, 1e-6));
  CHECK(found.criterion == 1);
  CHECK_THAT(found.threshold, near(0.5, 1e-12));
  CHECK_THAT(found.probabilities[50], near(0.158655, 1e-6));
}

TEST_CASE("the tipping weight is where the posterior probability crosses the threshold") {
  const auto data = models::observed(vague, {40, 0, 1}, {40, 0.3, 1});
  const auto fit_at = [&](double weight) { return bb::analyse(borrowing(weight), data); };
  // Each part's marginal likelihood, and its posterior probability of no gain.
  const auto part = [](double mean, double sd) {
    const double variance = sd * sd + 0.05;
    const double precision = 1 / (sd * sd) + 20;
    return std::array{std::exp(-(0.3 - mean) * (0.3 - mean) / (2 * variance)) / std::sqrt(variance),
                      std::erfc((mean / (sd * sd) + 6) / std::sqrt(2 * precision)) / 2};
  };
  const auto adults = part(0.5, 0.1);
  const auto other = part(0, 2);
  const double odds = other[0] * (other[1] - 0.025) / (adults[0] * (0.025 - adults[1]));
  const bb::Design design{.sizes = {40, 80}, .success = {1, 0.975}};
  const auto found = bb::tipping_point(fit_at, design);
  REQUIRE(found.tips.size() == 1);
  CHECK_THAT(found.tips[0], near(odds / (1 + odds), 1e-6));
  CHECK_THAT(found.tips[0], near(0.308, 5e-4));
  CHECK_FALSE(found.succeeds_at_first);
  CHECK(bb::tipping_point(fit_at, design, {.range = {0.5, 1}}).tips.empty());
  CHECK_THROWS_WITH(bb::tipping_point(fit_at, design, {.look = 0}), says("success"));
  CHECK_THROWS_WITH(bb::tipping_point([](double) { return bb::FitFailure{"no events"}; }, design), says("no events"));
}

}  // namespace prior_influence_test
