// Simulator, on a trial whose figures the plain formula gives exactly.
#include <bartbvm/bartbvm.hpp>
#include <bartbvm/core/detail/normal.hpp>

#include "support/catch.hpp"
#include "support/discrete_trials.hpp"
#include "support/quadratic.hpp"

#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/uniform.hpp>

#include <atomic>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace simulator_test {

namespace bb = bartbvm;
namespace models = bb::models;
using C = bb::Characteristics;
using support::near;
using support::says;

const models::Normal model{.known_sd = true};
const bb::DesignPrior prior{{"control_mean", 0}, {"difference", 0.4}, {"sd", 1}};
const bb::Design design{.sizes = {100, 200}, .success = {0.99, 0.97}, .futility = {0.3, 0}};

// The real probability of success by a look, with λ = 2.
double truly(const bb::Design& tried, double effect, std::size_t look = 99) {
  const std::vector<double> success = bb::stopping(tried, {.effect = effect, .lambda = 2}).success;
  double sum = 0;
  for (std::size_t k = 0; k < success.size() && k <= look; ++k) sum += success[k];
  return sum;
}

bb::Simulator simulator(double precision, std::uint64_t seed = 1) {
  return bb::Simulator(model, {.precision = precision, .seed = seed});
}

TEST_CASE("evaluate is simulate, and says how precise it is") {
  const bb::Evaluation result = bb::evaluate(simulator(0.005), design, prior);
  const bb::Simulation simulated = bb::simulate(model, design, prior, {.precision = 0.005, .seed = 1});
  CHECK(result.success == simulated.success);
  CHECK(result.trials == simulated.trials);
  CHECK(result.engine == bb::EngineKind::simulator);
  CHECK(result.error(&C::expected_size) == simulated.error(&C::expected_size));
  CHECK(result.interval(&C::assurance, 0.999).contains(truly(design, 0.4)));
  CHECK_THAT(support::printed(result), says("Simulation, ") && says("Monte Carlo se"));
  CHECK_THROWS_WITH(bb::prepare(simulator(0.1), prior).emulator(), says("prepared for simulation"));
}

TEST_CASE("an ending that was never seen has an interval that starts at 0 and is not empty") {
  const auto result = bb::evaluate(simulator(0.1), {.sizes = {100}, .success = {bb::z(9)}}, prior);
  const bb::Interval interval = result.interval(&C::assurance);
  CHECK_THAT(interval.lower, near(0, 1e-12));
  CHECK_THAT(interval.upper, near(3.84 / 1003.84, 1e-5));
}

TEST_CASE("calibrate meets its target, and reports from trials that it did not choose on") {
  double squares = 0;
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    const bb::Calibration found = bb::calibrate(simulator(0.002, seed), design, prior, {.type_one_error = 0.05});
    CHECK_THAT(truly(found.design, 0), near(0.05, 0.007));
    CHECK_THAT(found.type_one_error.error, near(0.002, 0.0003));
    squares += std::pow((found.type_one_error.value - 0.05) / 0.002, 2);
  }
  CHECK(squares > 1);
}

TEST_CASE("a confidence holds the upper limit at the target") {
  const auto error_with = [](std::optional<double> confidence) {
    return truly(bb::calibrate(bb::Simulator(model, {.precision = 0.002, .confidence = confidence}), design, prior,
                               {.type_one_error = 0.05})
                     .design,
                 0);
  };
  CHECK_THAT(error_with({}) - error_with(0.99), near(2.326 * 0.002, 0.002));
}

TEST_CASE("on discrete data, calibrate finds Exact's boundary, with an exact predictive rule too") {
  const bb::DesignPrior null{{"rate", 0.1}};
  const bb::Exact exact(support::ppseq_model());
  const bb::Design start{.sizes = {15, 40}, .success = {1, 0.999}, .futility = {bb::exact_predictive(0.2), 0}};
  const bb::Design found =
      bb::calibrate(bb::Simulator(support::ppseq_model(), {.precision = 0.003}), start, null, {.type_one_error = 0.06})
          .design;
  CHECK(bb::evaluate(exact, found, null).assurance ==
        bb::calibrate(exact, start, null, {.type_one_error = 0.06}).type_one_error.value);
}

TEST_CASE("spend follows the spending function") {
  const bb::Design found = bb::spend(simulator(0.002), {.sizes = {100, 200}}, prior, bb::pocock(0.05));
  CHECK_THAT(truly(found, 0, 0), near(bb::pocock(0.05)(0.5), 0.006));
  CHECK_THAT(truly(found, 0), near(0.05, 0.006));
}

TEST_CASE("sample_size has an interval that holds the real size") {
  const auto found =
      bb::sample_size(simulator(0.004), {.sizes = {50}, .success = {0.975}}, prior, {.target = 0.8, .level = 0.999});
  CHECK(found.interval.value().contains(std::pow(2 * (1.959964 + 0.841621) / 0.4, 2)));
  CHECK(found.interval->upper - found.interval->lower < 25);
}

TEST_CASE("the worst case is found where a borrowed prior pulls hardest") {
  const bb::Simulator borrowing(models::Normal{.known_sd = true, .control_prior = {0, 0.2}}, {.precision = 0.01});
  const auto worst = bb::type_one_error(borrowing, {.sizes = {100}, .success = {0.9}}, prior,
                                        {.region = {{"control_mean", {-0.4, 0.4}}}});
  CHECK(worst.worst.at(0).value >= 0.35);
  CHECK(worst.interval.value().contains(worst.value));
}

TEST_CASE("a misled guide is corrected by simulation") {
  // It was trained where the sd is 1.2, and so knows of two thirds of the patients' real information.
  const auto guide = bb::emulate(model, prior.with("sd", 1.2),
                                 {.sizes = {200}, .points = 8, .replicates = 100, .regressor = support::Quadratic{}});
  const bb::DesignGoal goal{.type_one_error = 0.05, .assurance = 0.8, .smallest = 40, .largest = 400, .most_looks = 2};
  const auto found = bb::optimal_design(bb::Simulator(model, {.precision = 0.003, .guide = guide}), prior, goal);
  CHECK_THAT(truly(found.design, 0), near(0.05, 0.01));
  CHECK_THAT(truly(found.design, 0.4), near(0.8, 0.015));
  CHECK(found.evaluation.engine == bb::EngineKind::simulator);
}

TEST_CASE("a guide that is trained under a prior of no effect still reaches the goal's effect") {
  const models::SingleArmBinary one_arm{.reference = 0.2};
  const bb::DesignGoal goal{
      .type_one_error = 0.1, .power = 0.8, .effect = 0.15, .smallest = 20, .largest = 120, .most_looks = 1};
  const auto found = bb::optimal_design(bb::Simulator(one_arm, {.precision = 0.005}), {{"rate", 0.2}}, goal);
  CHECK(bb::evaluate(bb::Exact(one_arm), found.design, {{"rate", 0.35}}).assurance > 0.78);
  CHECK(found.design.sizes.back() < 70);
}

TEST_CASE("optimal_thresholds on kept trials cost about as little as Exact's") {
  const models::SingleArmBinary one_arm{.reference = 0.3};
  const bb::DesignPrior rates{{"rate", boost::math::uniform{0.1, 0.6}}};
  const bb::Costs costs{.false_success = 400, .missed_effect = 300, .patient = 1};
  const auto cost_by = [&](const bb::AnyEngine& engine) {
    return bb::evaluate(bb::Exact(one_arm), bb::optimal_thresholds(engine, {.sizes = {10, 20, 40}}, rates, costs),
                        rates)
        .expected_cost(costs);
  };
  const double least = cost_by(bb::Exact(one_arm));
  CHECK_THAT(cost_by(bb::Simulator(one_arm, {.precision = 0.004})), near(1.005 * least, 0.00501 * least));
}

TEST_CASE("counts on a lattice still give a one-sided rule one bound") {
  const bb::Design below{.sizes = {100}, .success = {0.998}, .direction = bb::Direction::below};
  const auto ready =
      bb::prepare(bb::Simulator(bb::models::Poisson{}), {{"control_rate", 1}, {"log_rate_ratio", -0.35}});
  const std::vector<bb::Interval> success = bb::effect_bounds(ready, below).looks[0].success;
  REQUIRE(success.size() == 1);
  // Against 50 control events, Wald's z is 2.88 at about 25 treated ones.
  CHECK_THAT(success[0].upper, near(std::log(0.5), 0.06));
}

TEST_CASE("bounds are read from trials, even where the prior never comes near them") {
  const bb::EffectBounds found = bb::effect_bounds(bb::prepare(simulator(0.1), prior, {.effect = -3}), design);
  const bb::EffectBounds formula = bb::effect_bounds(design, 2);
  for (std::size_t k = 0; k < 2; ++k) {
    REQUIRE(found.looks[k].success.size() == 1);
    CHECK_THAT(found.looks[k].success[0].lower, near(formula.looks[k].success[0].lower, 0.001));
  }
  CHECK_THAT(found.looks[0].futility.at(0).upper, near(formula.looks[0].futility[0].upper, 0.001));
  CHECK(found.looks[1].futility.empty());
}

TEST_CASE("any threads give one answer, with progress and a stop", "[threads]") {
  std::atomic<int> reports = 0;
  bb::SimulatorOptions options{.precision = 0.01, .threads = 1, .progress = [&](const bb::Progress&) { ++reports; }};
  const auto calibrated = [&] {
    return support::printed(bb::calibrate(bb::Simulator(model, options), design, prior, {.type_one_error = 0.2}));
  };
  const std::string alone = calibrated();
  options.executor = bb::Threads{3};
  CHECK(calibrated() == alone);
  CHECK(reports > 20);
  bb::StopSource stop;
  options.stop = stop.get_token();
  options.progress = [&](const bb::Progress&) { stop.request_stop(); };
  CHECK_THROWS_AS(calibrated(), bb::Cancelled);
}

TEST_CASE("options that make no sense are refused, and so is too little memory") {
  CHECK_THROWS_WITH(simulator(0), says("Simulator: precision = 0 must lie in [1e-5, 0.5]"));
  CHECK_THROWS_WITH(bb::Simulator(model, {.confidence = 95}), says("confidence = 95"));
  CHECK_THROWS_WITH(bb::calibrate(bb::Simulator(model, {.precision = 0.001, .memory = 500'000}), design, prior),
                    says("memory = 500000 must be at least 585"));
}

TEST_CASE("what converts to an emulator is still taken for one") {
  const auto emulator =
      bb::emulate(model, prior, {.sizes = {200}, .points = 8, .replicates = 100, .regressor = support::Quadratic{}});
  CHECK(bb::evaluate(std::cref(emulator), design, prior).assurance == bb::evaluate(emulator, design, prior).assurance);
}

}  // namespace simulator_test
