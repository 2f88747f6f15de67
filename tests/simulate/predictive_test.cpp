// The real predictive rule, and the warning where predictive() is not it.
#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "support/discrete_trials.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <variant>

namespace predictive_test {

namespace bb = bartbvm;
namespace models = bb::models;
using support::near;
using support::says;

// Whole trials from the analysis prior, which is proper or nearly flat. The predictive probability is right if, among
// the trials that it gives a value, that share passes: so the passes less the probabilities have a mean of 0, whatever
// function of the interim data weighs them.
void check_calibrated(const models::Normal& model, int first, const bb::LastLook& last,
                      const std::function<std::array<double, 3>(bb::Rng&)>& draw) {
  const double threshold = bb::z(last.z).probability();
  std::array<double, 3> sums{};
  std::array<double, 3> variances{};
  bb::Rng rng(5);
  for (int trial = 0; trial < 6000; ++trial) {
    const std::array<double, 3> truth = draw(rng);
    models::Normal::Data data;
    model.accrue(data, first, truth, rng);
    if (!std::holds_alternative<bb::Posterior>(model.analyse(data, rng))) continue;
    const double predicted = model.predictive_probability(data, last, rng);
    model.accrue(data, last.size - first, truth, rng);
    const auto end = std::get<bb::Posterior>(model.analyse(data, rng));
    const double above = end.tail ? end.tail(last.margin) : bb::z((end.mean - last.margin) / end.sd).probability();
    const auto third = static_cast<std::size_t>(std::min(2.0, 3 * predicted));
    sums[third] += ((last.above ? above : 1 - above) > threshold ? 1 : 0) - predicted;
    variances[third] += predicted * (1 - predicted);
  }
  for (std::size_t third = 0; third < 3; ++third) {
    REQUIRE(variances[third] > 10);
    CHECK_THAT(sums[third], near(0, 3.5 * std::sqrt(variances[third])));
  }
}

TEST_CASE("with a known sd, Normal's predictive probability is calibrated under informative priors") {
  const models::Normal model{
      .known_sd = true,
      .allocation = {2, 1, GENERATE(models::Randomisation::blocked, models::Randomisation::simple)},
      .control_prior = {1, 0.2},
      .effect_prior = {{0.5, 0.5, 0.1}, {0.5, 0, 0.6}}};
  check_calibrated(model, 20, {.size = 70, .margin = 0.2, .above = GENERATE(true, false), .z = 0.8}, [](bb::Rng& rng) {
    return std::array{1 + 0.2 * rng.normal(), rng.uniform() < 0.5 ? 0.5 + 0.1 * rng.normal() : 0.6 * rng.normal(), 1.0};
  });
}

TEST_CASE("with an unknown sd, it is calibrated however few patients are left") {
  const bb::LastLook last{.size = GENERATE(9, 11, 30), .z = 1.5};
  check_calibrated({.sd_prior = {1, 3}}, 8, last, [](bb::Rng& rng) {
    const double sd = std::sqrt(3 / rng.gamma(1.5, 2));
    return std::array{0.0, sd * (10 * rng.uniform() - 4), sd};
  });
}

TEST_CASE("simulate follows the vaccine trial's protocol, and predictive() warns that it does not") {
  const models::SingleArmBinary model{.reference = 0, .prior = {0.700102, 1}};
  bb::Design real = support::vaccine_design();
  bb::Design approximate = support::vaccine_design(bb::predictive(0.05));
  for (bb::Design* design : {&real, &approximate}) {
    design->margin = 0.7 / 1.7;
    design->direction = bb::Direction::below;
  }
  const bb::DesignPrior share{{"rate", 0.7 / 1.7}};
  const bb::Simulation followed = bb::simulate(model, real, share, {.trials = 20'000});
  CHECK_THAT(followed.futility[2], near(0.23935, 0.01));
  CHECK(followed.warnings.empty());

  const bb::Evaluation exact = bb::evaluate(bb::Exact(model), approximate, share);
  CHECK_THAT(exact.futility[2], near(0.188, 0.0005));
  for (const auto& warnings : {exact.warnings, bb::simulate(model, approximate, share, {.trials = 20'000}).warnings}) {
    CHECK(warnings.at(0).kind == bb::Warning::Kind::approximate_predictive);
    CHECK_THAT(warnings[0].error, near(0.239 - 0.188, 0.015));
    CHECK_THAT(warnings[0].message, says("futility by size 92") && says("exact_predictive()"));
  }
}

const bb::DesignPrior normal_truth{{"control_mean", 0}, {"difference", 0.2}, {"sd", 1}};
const bb::Design predicting{.sizes = {40, 100}, .success = {1, 0.95}, .futility = {bb::exact_predictive(0.2), 0}};

TEST_CASE("where the approximation is the real rule, the two agree and nothing warns") {
  bb::Design approximate = predicting;
  approximate.futility[0] = bb::predictive(0.2);
  const auto simulated = bb::simulate(models::Normal{.known_sd = true}, approximate, normal_truth, {.trials = 3000});
  CHECK(simulated.warnings.empty());
  CHECK(simulated.futility ==
        bb::simulate(models::Normal{.known_sd = true}, predicting, normal_truth, {.trials = 3000}).futility);
  CHECK(bb::simulate(models::Normal{.baseline = true}, approximate,
                     {{"control_mean", 0}, {"difference", 0.2}, {"sd", 1}, {"correlation", 0.5}}, {.trials = 100})
            .warnings.empty());
}

// It sums over the patients to come, and asks the library whether each last look passes.
struct OwnPrediction : models::SingleArmBinary {
  double predictive_probability(Data data, const bb::LastLook& last, bb::Rng& rng) const {
    if (data.enrolled == last.size) return last.passes(analyse(data, rng)) ? 1 : 0;
    const double mean = (data.responses + 1.0) / (data.enrolled + 2);
    return mean * predictive_probability({data.enrolled + 1, data.responses + 1}, last, rng) +
           (1 - mean) * predictive_probability({data.enrolled + 1, data.responses}, last, rng);
  }
};

TEST_CASE("a user's own predictive probability serves simulate and Exact, for success too") {
  const models::SingleArmBinary model{.reference = 0.3};
  const bb::Design design{
      .sizes = {8, 12}, .success = {bb::exact_predictive(0.9), 0.8}, .futility = {bb::exact_predictive(0.2), 0}};
  const bb::DesignPrior prior{{"rate", 0.4}};
  const auto own = bb::simulate(OwnPrediction{model}, design, prior, {.trials = 300});
  CHECK(own.success[0] > 0);
  CHECK(bb::to_csv(own) == bb::to_csv(bb::simulate(model, design, prior, {.trials = 300})));
  CHECK(bb::to_csv(bb::evaluate(bb::Exact(OwnPrediction{model}), design, prior)) ==
        bb::to_csv(bb::evaluate(bb::Exact(model), design, prior)));
}

TEST_CASE("a model or a call that cannot give the real rule refuses it") {
  CHECK_THROWS_WITH(bb::simulate(models::Normal{.effect_prior = {0, 1}}, predicting, normal_truth),
                    says("Normal: exact_predictive() needs"));
  const auto wrapped = bb::with_analysis(
      models::Normal{}, [](const auto& model, const auto& data, bb::Rng& rng) { return model.analyse(data, rng); });
  CHECK_THROWS_WITH(bb::simulate(wrapped, predicting, normal_truth),
                    says("simulate: exact_predictive() needs a Predictive model"));
  CHECK_THROWS_WITH(bb::posterior_thresholds(predicting), says("posterior_thresholds: exact_predictive()"));
  CHECK_THROWS_WITH(bb::effect_bounds(predicting, 2), says("effect_bounds: exact_predictive()"));
  CHECK_THROWS_WITH(bb::spend(predicting, bb::pocock(0.05)), says("spend: exact_predictive()"));
  CHECK_THROWS_WITH(bb::predictive_power(predicting, {20, 0.1, 0.4}), says("exact_predictive()"));
  const auto emulator = bb::emulate(models::Normal{}, normal_truth,
                                    {.sizes = {100},
                                     .points = 4,
                                     .replicates = 20,
                                     .regressor = bb::SoftBart{.chains = 1, .burn_in = 5, .draws = 5, .kept = 0}});
  CHECK_THROWS_WITH(bb::evaluate(emulator, predicting, normal_truth), says("evaluate: exact_predictive()"));
  CHECK_THROWS_WITH(bb::calibrate(emulator, predicting, normal_truth), says("calibrate: exact_predictive()"));
}

}  // namespace predictive_test
