// What `check` takes to be the same scenario, and how closely it holds a small probability.
#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "support/quadratic.hpp"
#include "support/scripted.hpp"

#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/uniform.hpp>

#include <array>
#include <cmath>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace scenario_test {

namespace bb = bartbvm;
using boost::math::normal;
using boost::math::uniform;
using support::says;
using support::Scripted;

const bb::Design design{.sizes = {400}, .success = {0.975}};
const bb::DesignPrior usual = support::normal_trial_prior();

const bb::Emulator& emulator() {
  static const auto made =
      bb::emulate(Scripted(), usual, {.sizes = {400}, .replicates = 2, .regressor = support::Quadratic{}});
  return made;
}

struct Setting {
  bb::DesignPrior prior;
  std::optional<double> effect{};
};

bb::Check checked(const Setting& emulated, const Setting& simulated, int trials = 1) {
  return bb::check(
      bb::evaluate(bb::prepare(emulator(), emulated.prior, {.effect = emulated.effect, .points = 64}), design),
      bb::simulate(Scripted(), design, simulated.prior, {.trials = trials, .effect = simulated.effect}));
}

bool same(const Setting& first, const Setting& second) {
  const bool forwards = checked(first, second).mismatch.empty();
  REQUIRE(checked(second, first).mismatch.empty() == forwards);
  return forwards;
}

bool same_effects(const bb::Marginal& first, const bb::Marginal& second) {
  return same({usual.with("effect", first)}, {usual.with("effect", second)});
}

TEST_CASE("results at different effects disagree, though both powers are 1, and the check names both") {
  CHECK(checked({usual, 1}, {usual, 1}, 5000).verdict == bb::Verdict::agrees);
  const bb::Check result = checked({usual, 1}, {usual, 2}, 5000);
  CHECK(result.verdict == bb::Verdict::disagrees);
  for (const std::string& text : {support::printed(result), bb::to_csv(result)}) {
    CHECK_THAT(text, says("Emulated: true effect 1; nuisance ~ uniform(0.8, 1.25). Simulated: true effect 2;"));
    CHECK_THAT(text, !says(" agrees") && !says(",agrees") && !says("train again"));
  }
}

TEST_CASE("one scenario is the same however it was written") {
  CHECK(same({usual}, {{{"effect", normal{0.2, 0.15}}, {"nuisance", uniform{0.8, 1.25}}}}));
  CHECK(same({usual, 0.3}, {usual.with("effect", 0.1 * 3)}));
  CHECK(same({usual, 0}, {usual.with("effect", uniform{0, 1}), 0.1 * 3 - 0.3}));
  CHECK(same_effects(normal{0.3, 0.1}, normal{0.1 * 3, 0.1}));
  CHECK(same_effects(bb::mixture({{0.3, 0}, {0.7, normal{0.4, 0.1}}}),
                     bb::mixture({{1 - 0.3, normal{0.4, 0.1}}, {0.3, 0}})));
  CHECK(same_effects(bb::truncated(normal{0.3, 0.1}, -1e9, 1e9), normal{0.3, 0.1}));
  const auto joint = [](double covariance, bool swapped) -> Setting {
    if (swapped)
      return {bb::correlated_normal({"effect", "nuisance"}, {0.2, 1},
                                    Eigen::MatrixXd{{0.04, covariance}, {covariance, 0.01}})};
    return {bb::correlated_normal({"nuisance", "effect"}, {1, 0.2},
                                  Eigen::MatrixXd{{0.01, covariance}, {covariance, 0.04}})};
  };
  CHECK(same(joint(0.01, false), joint(0.01, true)));
  CHECK(same(joint(0, false), {{{"nuisance", normal{1, 0.1}}, {"effect", normal{0.2, 0.2}}}}));
  CHECK_FALSE(same(joint(0.01, false), joint(0.010001, false)));
  CHECK(same({joint(0.01, false).prior, 0}, {{{"nuisance", normal{1, 0.1}}, {"effect", 0}}}));
}

struct OwnPrior {
  double slope;
  auto names() const { return std::array{"nuisance", "effect"}; }
  int dimension() const { return 1; }
  void transform(std::span<const double> unit, std::span<double> values) const {
    values[0] = 1 + unit[0];
    values[1] = slope * unit[0];
  }
};

TEST_CASE("priors with the same words may differ") {
  CHECK_FALSE(same_effects(normal{0.3, 0.1}, normal{0.3000001, 0.1}));
  CHECK_FALSE(same_effects(bb::mixture({{0.3, 0}, {0.7, 1}}), bb::mixture({{0.3000001, 0}, {0.6999999, 1}})));
  CHECK_FALSE(same_effects(bb::mixture({{1e-6, 5}, {1 - 1e-6, 1}}), bb::mixture({{1e-6, 6}, {1 - 1e-6, 1}})));
  CHECK_FALSE(same({usual}, {usual, 0.2}));
  CHECK_FALSE(same({usual, 0}, {usual.with("nuisance", 1), 0}));
  CHECK(same({OwnPrior{0.5}}, {OwnPrior{0.5}}));
  CHECK_THAT(checked({OwnPrior{0.5}}, {OwnPrior{0.6}}).mismatch, says("They differ in the prior of effect."));
}

TEST_CASE("tables of draws are compared by their rows and weights, in any order") {
  const std::vector<std::string> names{"nuisance", "effect"};
  Eigen::MatrixXd draws(5000, 2);
  bb::Rng rng(1);
  for (Eigen::Index i = 0; i < draws.rows(); ++i) draws.row(i) << 0.8 + 0.4 * rng.uniform(), rng.normal(0.2, 0.1);
  const Setting table{bb::table_of_draws(names, draws)};
  CHECK(same(table, {bb::table_of_draws({"effect", "nuisance"}, draws.reverse())}));
  CHECK(same(table, {bb::table_of_draws(names, draws, std::vector(5000, 0.5))}));
  CHECK(same({bb::table_of_draws(names, Eigen::MatrixXd{{1, 0.2}})}, {support::fixed_at(1, 0.2)}));

  Eigen::MatrixXd null = draws;
  null.col(1).setZero();
  CHECK(same({table.prior, 0}, {bb::table_of_draws(names, null)}));
  null(7, 0) = 1;
  CHECK_FALSE(same({table.prior, 0}, {bb::table_of_draws(names, null)}));

  std::vector weights(5000, 1.0);
  weights[7] = 2;
  CHECK_FALSE(same(table, {bb::table_of_draws(names, draws, weights)}));
  Eigen::MatrixXd nudged = draws;
  nudged(7, 1) += 0.01;
  CHECK_FALSE(same(table, {bb::table_of_draws(names, nudged)}));
  std::swap(draws(7, 1), draws(8, 1));  // which leaves each marginal as it was
  CHECK_FALSE(same(table, {bb::table_of_draws(names, draws)}));
}

TEST_CASE("Dirichlet priors are compared by each name's concentration") {
  const bb::models::ProportionalOdds model{.categories = 3};
  const std::vector<std::string> names = model.probabilities();
  const auto simulated = [&](const std::vector<std::string>& order, const std::vector<double>& concentrations) {
    return bb::simulate(model, design, {bb::dirichlet(order, concentrations), {"log_odds_ratio", 0.2}}, {.trials = 1});
  };
  const bb::DesignPrior prior{bb::dirichlet(names, {10, 20, 30}), {"log_odds_ratio", 0.2}};
  const auto emulated = bb::evaluate(
      bb::emulate(model, prior, {.sizes = {400}, .points = 8, .replicates = 2, .regressor = support::Quadratic{}}),
      design, prior);
  CHECK(bb::check(emulated, simulated({names[2], names[1], names[0]}, {30, 20, 10})).mismatch.empty());
  CHECK_FALSE(bb::check(emulated, simulated(names, {30, 20, 10})).mismatch.empty());
}

TEST_CASE("a solver's evaluation carries the effect that the solver set") {
  const auto found = bb::sample_size(bb::prepare(emulator(), usual, {.points = 64}), design, {.effect = 0.3});
  const auto at = [&](std::optional<double> effect) {
    return bb::check(found.evaluation, bb::simulate(Scripted(), found.design, usual, {.trials = 1, .effect = effect}));
  };
  CHECK(at(0.3).mismatch.empty());
  CHECK_FALSE(at(std::nullopt).mismatch.empty());
}

TEST_CASE("a null that rounding moved is the same scenario as an effect of 0") {
  const bb::models::Binary model{.scale = bb::models::Scale::log_odds_ratio, .by_arm = true};
  const bb::DesignPrior prior{{"control_rate", 0.999}, {"treated_rate", 0.9}};
  const auto trained =
      bb::emulate(model, prior, {.sizes = {400}, .points = 8, .replicates = 2, .regressor = support::Quadratic{}});
  const auto emulated = bb::evaluate(bb::prepare(trained, prior, {.effect = 0}), design);
  const auto mismatch = [&](double rate) {
    return bb::check(emulated, bb::simulate(model, design, prior.with("treated_rate", rate), {.trials = 1})).mismatch;
  };
  CHECK(mismatch(std::nextafter(0.999, 1.0)).empty());
  CHECK_THAT(mismatch(0.999001), says("They differ in the true effect"));
}

TEST_CASE("models that describe themselves differently are different scenarios") {
  const bb::models::Normal model;
  const bb::DesignPrior prior{{"control_mean", 0}, {"difference", 2}, {"sd", 1}};
  const auto emulated = bb::evaluate(
      bb::emulate(model, prior, {.sizes = {400}, .points = 8, .replicates = 2, .regressor = support::Quadratic{}}),
      design, prior);
  const auto against = [&](const bb::models::Normal& other) {
    return bb::check(emulated, bb::simulate(other, design, prior, {.trials = 1})).mismatch;
  };
  CHECK(against(model).empty());
  CHECK_THAT(against({.known_sd = true}), says("They differ in the model"));
}

TEST_CASE("a small probability is judged relatively") {
  // The emulator's type I error is the nominal one. The simulated analysis shifts its z value to give another.
  const auto verdict = [](double nominal, double real, const bb::CheckOptions& options = {}) {
    const double shift = quantile(normal{}, real) - quantile(normal{}, nominal);
    const Scripted shifted([=](bb::Posterior posterior, const Scripted::Data&, bb::Rng&) {
      posterior.mean += shift * posterior.sd;
      return posterior;
    });
    const bb::Design level{.sizes = {400}, .success = {1 - nominal}};
    const bb::DesignPrior null = support::fixed_at(1, 0);
    return bb::check(bb::evaluate(emulator(), level, null), bb::simulate(shifted, level, null, {.trials = 200'000}),
                     options)
        .verdict;
  };
  CHECK(verdict(0.025, 0.034) == bb::Verdict::disagrees);
  CHECK(verdict(0.034, 0.025) == bb::Verdict::disagrees);
  CHECK(verdict(0.001, 0.002) == bb::Verdict::disagrees);
  CHECK(verdict(0.025, 0.027) == bb::Verdict::agrees);
  CHECK(verdict(0.005, 0.005) == bb::Verdict::agrees);
  CHECK(verdict(1e-7, 1e-7) == bb::Verdict::agrees);
  CHECK(verdict(0.001, 0.001) == bb::Verdict::agrees);
  CHECK(verdict(0.025, 0.034, {.tolerance = 0.03}) == bb::Verdict::agrees);
  CHECK(verdict(0.025, 0.029, {.tolerance = 0.002}) == bb::Verdict::disagrees);
}

TEST_CASE("an undecided check says how many trials to simulate") {
  // At 0.025, a standard error of a quarter of 0.005 takes 15,600 trials.
  CHECK_THAT(support::printed(checked({usual, 0}, {usual, 0}, 3000)),
             says("undecided. Simulate more trials: 20000 or more."));
}

TEST_CASE("a report names the scenario of each check, and says whether it is its own") {
  const auto page = [](const bb::DesignPrior& prior, const bb::Check& check) {
    return bb::make_report(emulator(), prior, {{"A", design}},
                           {.checks = {{"C", check}}, .effects = {0, 0.2}, .points = 64});
  };
  const bb::Check at_one = checked({usual, 1}, {usual, 1}, 5000);
  const bb::Report other = page(usual, at_one);
  CHECK_THAT(other.html, says("Scenario: true effect 1; nuisance ~ uniform(0.8, 1.25). This is not the report"));
  CHECK_THAT(other.file("checks.csv"), says("true effect 1; nuisance"));
  CHECK_THAT(page(usual.with("effect", 1), at_one).html, says("This is the report"));
  CHECK_THAT(page(usual, checked({usual, 1}, {usual, 2})).warnings.back(),
             says("true effect 1") && says("true effect 2"));
}

}  // namespace scenario_test
