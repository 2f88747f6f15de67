// Goldilocks rules against enumeration and normal theory.
#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "support/timed_trials.hpp"

#include <boost/math/distributions/normal.hpp>

#include <array>
#include <cmath>
#include <numbers>

namespace goldilocks_test {

namespace bb = bartbvm;
using support::near;
using support::says;

const bb::Enrolment even{.periods = {{0, 10}}, .arrivals = bb::Arrivals::even};
const bb::DesignPrior no_difference{{"control_mean", 0}, {"difference", 0}, {"sd", 1}};
const auto pending_normal =
    bb::with_follow_up(bb::models::Normal{.known_sd = true}, {.enrolment = even, .delay = 3.95});

// With no effect, the chance that a flat prior's predictive probability is above the threshold, at this share of the
// information.
double chance_above(double threshold, double share, double success) {
  const boost::math::normal unit;
  return cdf(unit, -quantile(unit, success) * std::sqrt(share) - quantile(unit, threshold) * std::sqrt(1 - share));
}

TEST_CASE("a binary trial closes and gives up as enumeration says") {
  const auto result = bb::simulate(support::pending_binary(), support::goldilocks_rule(),
                                   {{"control_rate", 0.3}, {"difference", 0.18}}, {.trials = 4000});
  CHECK_THAT(result.assurance, near(0.848431, 0.023));
  CHECK_THAT(result.timeline->closed[0], near(0.245104, 0.027));
  CHECK_THAT(result.futility[0], near(0.019866, 0.009));
  CHECK_THAT(*result.timeline->reversed_success, near(0.02157, 0.009));
  CHECK_THAT(result.timeline->enrolled.mean, near(result.expected_size, 1e-9));
}

TEST_CASE("a normal trial predicts for those enrolled, and for the most") {
  const bb::Goldilocks rule{.enrolled = {100, 200}, .close = {0.4, 1}, .futility = {0.1, 0}, .success = 0.9};
  const auto result = bb::simulate(pending_normal, rule, no_difference, {.trials = 20'000});
  CHECK_THAT(result.timeline->closed[0], near(chance_above(0.4, 0.6, 0.9), 0.012));
  CHECK_THAT(result.futility[0], near(1 - chance_above(0.1, 0.3, 0.9), 0.014));
  const auto& closed = result.timeline->closed;
  CHECK_THAT(result.timeline->duration.mean,
             near(10 * result.futility[0] + 13.95 * closed[0] + 23.95 * closed[1], 1e-9));
}

TEST_CASE("imputed times to an event follow normal theory", "[threads]") {
  const bb::models::Survival model{.patients = 160, .enrolment = even, .follow_up = 6};
  const bb::DesignPrior null{{"control_median", std::numbers::ln2 / 0.2}, {"log_hazard_ratio", 0}, {"dropout", 0}};
  const bb::Goldilocks rule{.enrolled = {80, 160},
                            .close = {0.5, 1},
                            .futility = {0.19, 0},
                            .success = 0.9,
                            .direction = bb::Direction::below,
                            .imputations = 41};
  const double each = -std::expm1(-1.2);
  const double seen = 10 * (6 - each / 0.2) + 20 * each;
  const auto result = bb::simulate(model, rule, null, {.trials = 800});
  CHECK_THAT(result.timeline->closed[0], near(chance_above(0.5, seen / (80 * each), 0.9), 0.05));
  CHECK_THAT(result.futility[0], near(1 - chance_above(0.19, seen / (160 * each), 0.9), 0.06));
  const auto few = [&](const bb::SimulateOptions& options) {
    return bb::simulate(model, rule, null, options).timeline->closed;
  };
  CHECK(few({.trials = 150, .threads = 1}) == few({.trials = 150, .threads = 3, .keep_trials = true}));
}

// Events are found at weekly scans, and those without one are censored at the cut-off or at their last scan.
struct Scanned {
  bool at_last_scan;
  using Patient = bb::models::SurvivalTime;
  using Data = bb::models::SurvivalData;

  static auto parameters() { return std::array{"log_hazard_ratio"}; }
  static double true_effect(bb::Point truth) { return truth[0]; }
  static bb::Calendar calendar() {
    return {.patients = 120, .enrolment = {{{0, 20}}}, .dates = {.least_follow_up = 12}};
  }
  static double event_times(const Patient& patient) { return patient.time; }
  static bb::Fit analyse(const Data& data, bb::Rng&) { return bb::models::cox_posterior(data); }

  static Patient patient(int arm, bb::Point truth, bb::Rng& rng) {
    return {std::ceil(4 * rng.exponential(0.1 * std::exp(arm * truth[0]))) / 4, true, arm};
  }

  void observe(Data& data, const Patient& patient, double follow_up) const {
    const double censored = at_last_scan ? std::floor(4 * follow_up) / 4 : follow_up;
    data.patients.push_back(patient.time <= follow_up ? patient : Patient{censored, false, patient.arm});
  }
};

TEST_CASE("censoring at the last scan is not taken for dropout") {
  const bb::Goldilocks rule{.enrolled = {80, 120},
                            .close = {1, 1},
                            .futility = {0.1, 0},
                            .direction = bb::Direction::below,
                            .imputations = 20};
  const auto gives_up = [&](bool at_last_scan) {
    return bb::simulate(Scanned{at_last_scan}, rule, {{"log_hazard_ratio", -0.6}}, {.trials = 300}).futility[0];
  };
  CHECK_THAT(gives_up(true), near(gives_up(false), 0.05));
}

TEST_CASE("a fit that is only for show is not counted as failed") {
  const bb::models::Survival model{.patients = 60,
                                   .enrolment = {{{0, 20}}},
                                   .follow_up = 12,
                                   .analysis = bb::models::SurvivalAnalysis::restricted_mean,
                                   .horizon = 10};
  const bb::Goldilocks rule{.enrolled = {40, 60}, .close = {1, 1}, .futility = {0.5, 0}, .imputations = 10};
  const auto result =
      bb::simulate(model, rule, {{"control_median", 9}, {"log_hazard_ratio", 0}, {"dropout", 0}}, {.trials = 60});
  CHECK(result.futility[0] > 0.3);
  CHECK(result.failed_fits[0] == 0);
}

TEST_CASE("calibrate sets the final threshold") {
  const bb::Simulator simulator(pending_normal, {.precision = 0.002});
  const auto fixed =
      bb::calibrate(simulator, bb::Goldilocks{.enrolled = {100}, .close = {1}}, no_difference, {.type_one_error = 0.1});
  CHECK_THAT(fixed.rule.success.z(), near(1.2816, 0.05));
  const auto adaptive = bb::calibrate(simulator, bb::Goldilocks{.enrolled = {60, 100, 200}, .close = {0.5, 0.5, 1}},
                                      no_difference, {.type_one_error = 0.1});
  CHECK(adaptive.rule.success.z() > 1.4);
  CHECK_THAT(bb::simulate(pending_normal, adaptive.rule, no_difference, {.trials = 20'000, .seed = 9}).assurance,
             near(0.1, 0.012));
  CHECK_THAT(support::printed(adaptive), says("close if predictive >") && says("type I error"));
}

TEST_CASE("a rule that cannot be run is refused") {
  const auto run = [](const bb::Goldilocks& rule) {
    return bb::simulate(pending_normal, rule, no_difference, {.trials = 5});
  };
  CHECK_THROWS_WITH(run({.enrolled = {30, 200}, .close = {0.9, 1}}),
                    says("enrolled[0] = 30") && says("before anyone can have an outcome"));
  CHECK_THROWS_WITH(run({.enrolled = {100, 100}, .close = {0.9, 1}}), says("enrolled[1] = 100"));
  CHECK_THROWS_WITH(run({.enrolled = {100, 200}, .close = {0.9}}), says("close.size() = 1"));
  CHECK_THROWS_WITH(run({.enrolled = {100, 200}, .close = {1.5, 1}}), says("close[0] = 1.5"));
  CHECK_THROWS_WITH(bb::simulate(bb::models::Normal{}, support::goldilocks_rule(), no_difference),
                    says("with_follow_up"));
  CHECK_THROWS_WITH(bb::simulate(bb::models::Survival{.patients = 300, .enrolment = even}, support::goldilocks_rule(),
                                 {{"control_median", 5}, {"log_hazard_ratio", 0}, {"dropout", 0}}),
                    says("when a closed trial ends"));
}

}  // namespace goldilocks_test
