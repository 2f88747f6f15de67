// An effect that only rounding moved off the margin is null, and one that is merely small is not.
#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "support/quadratic.hpp"
#include "support/scripted.hpp"

#include <boost/math/distributions/normal.hpp>

#include <array>
#include <cmath>
#include <cstddef>

namespace rounded_null_test {

namespace bb = bartbvm;
using support::near;

const bb::Design one_look{.sizes = {400}, .success = {0.975}};

// Two normal means, and their difference estimated with a known sd.
struct TwoMeans {
  double sd = 1;

  struct Data {
    double sum = 0;
    int count = 0;
  };

  auto parameters() const { return std::array{"control", "treated"}; }
  double true_effect(bb::Point truth) const { return truth[1] - truth[0]; }

  void accrue(Data& data, int count, bb::Point truth, bb::Rng& rng) const {
    data.sum += rng.normal(count * true_effect(truth), sd * std::sqrt(count));
    data.count += count;
  }

  bb::Fit analyse(const Data& data, bb::Rng& /*rng*/) const {
    return bb::Posterior{.mean = data.sum / data.count, .sd = sd / std::sqrt(data.count)};
  }
};

template <class Model>
bb::Emulator plain(const Model& model, const bb::DesignPrior& prior) {
  return bb::emulate(model, prior, {.sizes = {400}, .points = 8, .replicates = 20, .regressor = support::Quadratic{}});
}

// The probability of the hypothesis, if the emulator and the simulation agree on it, and otherwise -1.
double hypothesis_true(double sd, double control, double treated, const bb::Design& design = one_look) {
  const TwoMeans model{sd};
  const bb::DesignPrior prior{{"control", control}, {"treated", treated}};
  const auto emulator = plain(model, prior.with("treated", boost::math::normal{control, sd}));
  const double simulated = bb::simulate(model, design, prior, {.trials = 10}).hypothesis_true;
  return bb::evaluate(emulator, design, prior).hypothesis_true == simulated ? simulated : -1;
}

TEST_CASE("rates of 0.3 and 0.1 * 3 have the type I error as their false success") {
  using bb::models::Scale;
  const bb::models::Binary model{.scale = GENERATE(Scale::difference, Scale::log_odds_ratio, Scale::log_risk_ratio),
                                 .by_arm = true};
  const bb::DesignPrior prior{{"control_rate", 0.3}, {"treated_rate", 0.1 * 3}};
  const auto emulated = bb::evaluate(plain(model, prior.with("treated_rate", 0.4)), one_look, prior);
  CHECK_THAT(emulated.false_success, near(0.025, 1e-9));
  CHECK(emulated.missed_effect == 0);
  const auto simulated = bb::simulate(model, one_look, prior, {.trials = 1000});
  CHECK(simulated.false_success == simulated.assurance);
  CHECK(simulated.false_success > 0);
}

TEST_CASE("rounding is told from a small effect in any units") {
  for (const double unit : {1e-15, 1.0, 1e9}) {
    CAPTURE(unit);
    const double mean = 0.3 * unit;
    CHECK(hypothesis_true(unit, mean, std::nextafter(mean, unit)) == 0);
    CHECK(hypothesis_true(unit, mean, mean + 1e-9 * unit) == 1);
  }
  // Means far larger than their sd round more coarsely.
  CHECK(hypothesis_true(1, 1e7, std::nextafter(1e7, 2e7)) == 0);
  CHECK(hypothesis_true(1, 1e7, 1e7 + 1e-4) == 1);
}

TEST_CASE("rounding is allowed for in every direction, and in the margin itself") {
  bb::Design design = one_look;
  design.direction = bb::Direction::below;
  CHECK(hypothesis_true(1, 0.1 * 3, 0.3, design) == 0);
  design.margin = 0.1 * 3 - 0.3;
  CHECK(hypothesis_true(1, 0, 0, design) == 0);
  design = {.sizes = {400}, .success = {0.95}, .margin = -0.1, .direction = bb::Direction::inside, .upper_margin = 0.1};
  CHECK(hypothesis_true(1, 0.3, 0.2, design) == 0);
  CHECK(hypothesis_true(1, 0.2, 0.3, design) == 0);
  CHECK(hypothesis_true(1, 0.2, 0.29, design) == 1);
}

TEST_CASE("the zero of a grid of effects is null for the errors, a loss and the limit of assurance") {
  const double zero = -0.3 + 3 * 0.1;
  REQUIRE(zero > 0);
  const support::Scripted model;
  const auto prior = support::normal_trial_prior();
  const auto prepared = bb::prepare(plain(model, prior), prior, {.effect = zero, .points = 64});
  const bb::Loss any_effect = [](double effect, bb::Decision, int) { return effect > 0 ? 1.0 : 0.0; };
  const auto emulated = bb::evaluate(prepared, one_look, {.loss = any_effect});
  CHECK_THAT(emulated.false_success, near(0.025, 1e-9));
  CHECK(emulated.expected_loss == 0);
  CHECK(bb::simulate(model, one_look, prior, {.trials = 10, .effect = zero, .loss = any_effect}).expected_loss == 0);
  CHECK_THAT(bb::sample_size(prepared, one_look, {.target = 0.01, .intervals = false}).limit, near(0.025, 1e-9));
}

TEST_CASE("a goal cannot ask for power at an effect that rounding moved off the margin") {
  const auto prior = support::normal_trial_prior();
  bb::DesignGoal goal{.type_one_error = 0.025, .power = 0.8, .effect = 0.2 - 0.3};
  goal.margin = -0.1;
  goal.smallest = 100;
  goal.largest = 1000;
  CHECK_THROWS_WITH(bb::optimal_design(plain(support::Scripted(), prior), prior, goal),
                    support::says("must be one for which the hypothesis"));
}

TEST_CASE("a wild posterior sd does not make a real effect null") {
  const support::Scripted wild([](bb::Posterior posterior, const support::Scripted::Data&, bb::Rng&) -> bb::Fit {
    posterior.sd = 1e15;
    return posterior;
  });
  CHECK(bb::simulate(wild, one_look, support::fixed_at(1, 1e-6), {.trials = 10}).hypothesis_true == 1);
}

}  // namespace rounded_null_test
