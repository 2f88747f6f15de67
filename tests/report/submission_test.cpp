// The sections that a submission needs, against normal theory.
#include <bartbvm/bartbvm.hpp>

#include "report/readers.hpp"
#include "support/catch.hpp"
#include "support/joint_trials.hpp"

#include <cmath>
#include <vector>

namespace submission_test {

namespace bb = bartbvm;
using readers::lookup;
using support::near;
using support::phi;
using support::says;

TEST_CASE("a report has scenarios, estimation and the prior's influence") {
  // The estimate has a variance of 0.04, and so has the prior. So the posterior mean is half the estimate.
  const bb::models::Normal model{.known_sd = true, .effect_prior = {0, 0.2}};
  const bb::models::Normal vague{.known_sd = true};
  const bb::DesignPrior prior{{"control_mean", 0}, {"difference", 0.5}, {"sd", 1}};
  const bb::Design design{.sizes = {100}, .success = {bb::z(1.96)}};
  const auto fit_at = [](double mean) { return bb::Posterior{mean, 0.25}; };
  const bb::Report report = bb::make_report(
      bb::Simulator(model, {.precision = 0.01}), prior, {{"=A", design}},
      {.names = {.size = "<children>"},
       .scenarios = {.named = {{.name = "Large", .effect = 0.8}}, .grid = {{"effect", {0, 1}}, {"sd", {1, 2}}}},
       .estimation_trials = 4000,
       .prior_influence = bb::prior_influence(model, vague, prior, {.size = 100, .trials = 20}),
       .analyses = {{"Vague", bb::Simulator(vague, {.precision = 0.01})}},
       .tipping_points = {bb::tipping_point(fit_at, design)}});
  CHECK(readers::read_xml(report.html).size() > 100);
  CHECK_THAT(report.html, says("one analysis, at 100 &lt;children&gt;") && !says("nan"));
  CHECK_THAT(report.html, says("“Vague”: " + vague.describe().substr(0, 20)));
  CHECK_THAT(lookup(report.file("scenarios.csv"), {{"design", "'=A"}, {"scenario", "Large"}}, "power"),
             near(phi(4 - 1.96 * std::sqrt(2.0)), 0.04));
  CHECK_THAT(lookup(report.file("sensitivity.csv"), {{"analysis", "Vague"}, {"scenario", "Design prior"}}, "power"),
             near(phi(2.5 - 1.96), 0.04));
  CHECK(lookup(report.file("scenarios.csv"), {{"scenario", "Large"}}, "type_one_error") ==
        lookup(report.file("comparison.csv"), {{"figure", "type I error"}}));
  const auto estimated = [&](const char* column) {
    return lookup(report.file("estimation.csv"), {{"scenario", "Design prior"}}, column);
  };
  const double half_width = 1.959964 * std::sqrt(0.02);
  CHECK_THAT(estimated("bias"), near(-0.25, 4 * estimated("bias_se")));
  CHECK_THAT(estimated("mean_squared_error"), near(0.0725, 4 * estimated("mean_squared_error_se")));
  CHECK_THAT(estimated("coverage"), near(phi((half_width - 0.25) / 0.1), 4 * estimated("coverage_se")));
  CHECK_THAT(estimated("width"), near(2 * half_width, 1e-4));
  CHECK_THAT(lookup(report.file("prior-influence.csv"), {{"figure", "mean effective sample size"}}), near(100, 1e-6));
  CHECK_THAT(lookup(report.file("tipping.csv"), {{"figure", "tipping point"}}), near(0.49, 1e-6));
  for (const char* plot : {"scenario-power-1.svg", "examples-1.svg", "prior-influence.svg", "tipping-1.svg"})
    CHECK(readers::read_xml(report.file(plot)).size() > 10);
}

TEST_CASE("a user's scenario may have the name of one that the report adds") {
  // As above, the posterior mean is half the estimate, so its bias is minus half the effect.
  const bb::models::Normal model{.known_sd = true, .effect_prior = {0, 0.2}};
  const bb::Simulator simulator(model, {.precision = 0.02});
  const bb::Report report = bb::make_report(
      simulator, {{"control_mean", 0}, {"difference", 0.5}, {"sd", 1}}, {{"A", {.sizes = {100}, .success = {0.975}}}},
      {.scenarios = {.named = {{.name = "Design prior", .effect = 2}, {.name = "At the margin", .effect = 1}}},
       .estimation_trials = 400,
       .analyses = {{"The same", simulator}}});
  const auto bias = [&](const char* name) {
    return lookup(report.file("estimation.csv"), {{"scenario", name}}, "bias");
  };
  CHECK_THAT(bias("Design prior"), near(-1, 0.02));
  CHECK_THAT(bias("Design prior (the report's)"), near(-0.25, 0.02));
  CHECK_THAT(bias("At the margin"), near(-0.5, 0.02));
  CHECK_THAT(bias("At the margin (the report's)"), near(0, 0.02));
  CHECK(lookup(report.file("sensitivity.csv"), {{"analysis", "The same"}, {"scenario", "Design prior"}}, "power") == 1);
}

TEST_CASE("a report opens with the rules in responders or in ratios") {
  const bb::Design staged{.sizes = {10, 30}, .success = {1, 0.95}, .futility = {0.7, 0}};
  CHECK_THAT(
      bb::make_report(bb::Exact(bb::models::SingleArmBinary{.reference = 0.2}), {{"rate", 0.4}}, {{"A", staged}}).html,
      says("at 10 and 30 patients") && says("at most 2 responders") && says("10 or more responders"));
  CHECK_THAT(bb::make_report(bb::Exact(bb::models::Binary{.scale = bb::models::Scale::log_odds_ratio}),
                             {{"control_rate", 0.3}, {"log_odds_ratio", 1}}, {{"A", staged}})
                 .html,
             says("the odds ratio is above 1"));
}

TEST_CASE("the opening names each probability where a design has two kinds") {
  const bb::Design design{.sizes = {10, 30}, .success = {0.99, 0.95}, .futility = {bb::exact_predictive(0.1), 0}};
  const auto report =
      bb::make_report(bb::Exact(bb::models::SingleArmBinary{.reference = 0.2}), {{"rate", 0.4}}, {{"A", design}});
  CHECK_THAT(report.html, says("succeeds if the posterior probability that") && !says("if that probability"));
}

TEST_CASE("the opening gives the calendar's rules, and the events that trials really see") {
  const bb::models::Survival model{
      .patients = 60, .enrolment = {.periods = {{0, 20}}, .time_unit = "months"}, .dates = {.latest = 9}};
  const bb::DesignPrior prior{{"control_median", 12}, {"log_hazard_ratio", 0}, {"dropout", 0}};
  const std::vector<bb::NamedRule> rules{{"A", bb::Design{.sizes = {55}, .success = {0.975}}}};
  const bb::Simulator simulator(model, {.precision = 0.005});
  // The mean follow-up is 7.5 months, in which 35% have their event.
  CHECK_THAT(bb::make_report(simulator, prior, rules).html,
             says("still running 9 months") && says("sees 21 events") && says("falls short of the planned size"));
  CHECK_THROWS_WITH(bb::make_report(simulator, prior, rules, {.names = {.effect = "log hazard ratio"}}),
                    says("names.logarithm"));
}

TEST_CASE("a Goldilocks rule has a report, whose times have their unit") {
  const auto trial =
      bb::with_follow_up(bb::models::Binary{}, {.enrolment = {.periods = {{0, 10}}, .time_unit = "weeks"}, .delay = 1});
  const bb::DesignPrior prior{{"control_rate", 0.3}, {"difference", 0.3}};
  const bb::Goldilocks rule{.enrolled = {40, 60}, .close = {0.9, 1}};
  const bb::Report report = bb::make_report(bb::Simulator(trial, {.precision = 0.01}), prior,
                                            std::vector<bb::NamedRule>{{"G", rule}}, {.estimation_trials = 100});
  CHECK(readers::read_xml(report.html).size() > 50);
  CHECK_THAT(report.html, says("enrols at most 60 patients") && says(" weeks"));
  CHECK_THAT(lookup(report.file("comparison.csv"), {{"figure", "assurance"}}),
             near(bb::simulate(trial, rule, prior, {.trials = 4000, .seed = 5}).assurance, 0.05));
}

TEST_CASE("each of several effects has its own estimation") {
  const bb::Report report =
      bb::make_report(bb::Simulator(support::normal_doses(2), {.precision = 0.02}), support::differences({0.5, 0.2}),
                      {{"A", bb::JointDesign{.sizes = {150}, .success = {0.99}}}}, {.estimation_trials = 4000});
  CHECK(readers::read_xml(report.html).size() > 50);
  CHECK_THAT(lookup(report.file("estimation.csv"), {{"effect", "difference_2"}}, "mean_squared_error"),
             near(0.04, 0.004));
  CHECK_THAT(lookup(report.file("estimation.csv"), {{"effect", "difference_1"}}, "coverage"), near(0.95, 0.015));
}

}  // namespace submission_test
