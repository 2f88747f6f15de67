// A report's sentences say what its figures count, and when to doubt them.
#include <bartbvm/bartbvm.hpp>

#include "report/readers.hpp"
#include "support/catch.hpp"

#include <span>
#include <vector>

namespace words_test {

namespace bb = bartbvm;
namespace models = bb::models;
using support::says;

const models::Normal normal{.known_sd = true};
const bb::DesignPrior normal_prior{{"control_mean", 0}, {"difference", 0.3}, {"sd", 1}};

struct OneOfTwoSizes {
  static bb::Interval hypothesis() { return {.lower = 0}; }
  static int most_looks() { return 5; }
  static bb::Step next(std::span<const bb::LookSeen> looks) {
    if (looks.size() == 2) return {.end = looks[1].z > 2 ? bb::Decision::success : bb::Decision::none};
    return {.size = looks.empty() ? 20 : looks[0].z > 1 ? 30 : 60};
  }
};

TEST_CASE("a policy has no planned last size, so an accrual gives it no enrolment") {
  const bb::Accrual accrual{10, 3};
  const bb::Simulation result = bb::simulate(normal, OneOfTwoSizes{}, normal_prior, {.trials = 100});
  CHECK_THROWS_WITH(result.expected_enrolment(accrual), says("with_follow_up"));
  const bb::Report report = bb::make_report(bb::Simulator(normal, {.precision = 0.05}), normal_prior,
                                            std::vector<bb::NamedRule>{{"A", OneOfTwoSizes{}}}, {.accrual = accrual});
  CHECK_THAT(report.html, says("units of time and analyses") && !says("and enrols"));
}

TEST_CASE("a prior's worth is in the model's own unit, where expected sizes count patients") {
  const auto with_sd = [](double sd) {
    return models::Survival{
        .patients = 100, .enrolment = {.periods = {{0, 20}}}, .dates = {.least_follow_up = 6}, .effect_prior = {0, sd}};
  };
  const bb::DesignPrior prior{{"control_median", 6}, {"log_hazard_ratio", 0}, {"dropout", 0}};
  const bb::Goldilocks rule{.enrolled = {60, 100}, .close = {0.9, 1}, .imputations = 10};
  const bb::Report report = bb::make_report(
      bb::Simulator(with_sd(0.2), {.precision = 0.1}), prior, std::vector<bb::NamedRule>{{"G", rule}},
      {.prior_influence = bb::prior_influence(with_sd(0.2), with_sd(10), prior, {.size = 70, .trials = 20})});
  CHECK_THAT(report.html, says("trials of 70 events") && says("Effective sample size (events)"));
}

TEST_CASE("a calendar of clusters enrols clusters") {
  const auto trial =
      bb::with_follow_up(models::ClusterNormal{}, {.enrolment = {.periods = {{0, 2}}}, .delay = 1, .patients = 40});
  const bb::DesignPrior prior{{"control_mean", 0}, {"difference", 0.3}, {"sd", 1}, {"icc", 0.05}};
  const std::vector<bb::NamedRule> rules{{"A", bb::Design{.sizes = {40}, .success = {0.975}}}};
  CHECK_THAT(bb::make_report(bb::Simulator(trial, {.precision = 0.1}), prior, rules).html,
             says("ends at 40 clusters") && says("enrols 40 clusters") && !says("40 patients"));
}

TEST_CASE("the opening marks a scenario's power that has a warning") {
  const bb::Emulator emulator = bb::emulate(normal, normal_prior, {.sizes = {200}, .points = 12, .replicates = 100});
  const auto opening = [&](double sd) {
    return bb::make_report(emulator, normal_prior, {{"A", {.sizes = {200}, .success = {0.975}}}},
                           {.points = 64, .scenarios = {.named = {{"S", {{"sd", sd}}}}}})
        .html;
  };
  CHECK_THAT(opening(1.5), says("† in the scenario “S”") && says("The warnings above apply"));
  CHECK_THAT(opening(1), says(" in the scenario “S”") && !says("† in the scenario"));
}

TEST_CASE("with several effects, scenarios are of any claim, and no success at the margin is true") {
  const bb::Simulator simulator(models::multi_arm(normal, {.treatments = 2}), {.precision = 0.02});
  const bb::DesignPrior prior{{"control_mean", 0}, {"difference_1", 0.3}, {"difference_2", 0.3}, {"sd", 1}};
  const bb::Report report =
      bb::make_report(simulator, prior, {{"A", bb::JointDesign{.sizes = {30}, .success = {0.99}}}},
                      {.scenarios = {.named = {{.name = "Null", .effect = 0}}}});
  CHECK_THAT(report.html, says("probability of any claim. The type I error is that of any false claim"));
  for (const char* column : {"true_given_success", "true_given_success_se"})
    CHECK(readers::lookup(report.file("scenarios.csv"), {{"scenario", "Null"}}, column) < 1e-9);
}

TEST_CASE("estimation counts only the trials whose fit did not fail") {
  // A restricted mean has no estimate if an arm's curve stops short of the horizon.
  const models::Survival trial{.patients = 100,
                               .enrolment = {.periods = {{0, 5}}},
                               .analysis = models::SurvivalAnalysis::restricted_mean,
                               .horizon = 17};
  const bb::DesignPrior prior{{"control_median", 12}, {"log_hazard_ratio", 0}, {"dropout", 0}};
  const bb::Design design{.sizes = {38}, .success = {0.975}};
  const bb::Report report = bb::make_report(bb::Simulator(trial, {.precision = 0.1}), prior,
                                            std::vector<bb::NamedRule>{{"A", design}}, {.estimation_trials = 200});
  const auto failed = static_cast<double>(bb::simulate(trial, design, prior, {.trials = 200}).failed_fits[0]);
  CHECK(failed > 20);
  CHECK(readers::lookup(report.file("estimation.csv"), {{"scenario", "Design prior"}}, "trials") == 200 - failed);
  CHECK_THAT(report.html, says("trials that had no estimate"));
}

TEST_CASE("a single arm's hypothesis gives its reference rate") {
  // With a flat prior, P(rate < 0.3) is 1 - 0.7¹⁶ - 16 × 0.3 × 0.7¹⁵ = 0.974 after 1 of 15, and 0.901 after 2.
  const bb::Design design{.sizes = {15}, .success = {0.95}, .direction = bb::Direction::below};
  CHECK_THAT(
      bb::make_report(bb::Exact(models::SingleArmBinary{.reference = 0.3}), {{"rate", 0.1}}, {{"A", design}}).html,
      says("the rate minus 0.3 is below 0") && says("at most 1 responder."));
}

}  // namespace words_test
