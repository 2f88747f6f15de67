// Tables of scenarios, against normal theory and binomial sums.
#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "support/joint_trials.hpp"

#include <boost/math/special_functions/beta.hpp>

#include <span>
#include <vector>

namespace scenarios_test {

namespace bb = bartbvm;
using support::near;
using support::phi;
using support::says;

const bb::models::Normal model{.known_sd = true};
const bb::DesignPrior prior{{"control_mean", 0}, {"difference", 0.3}, {"sd", 1}};
const bb::Design design{.sizes = {100}, .success = {bb::z(1.96)}};

TEST_CASE("a grid has every combination, with the last axis fastest") {
  const auto table = bb::evaluate_scenarios(bb::Simulator(model, {.precision = 0.005}), {{"A", design}}, prior,
                                            {.grid = {{"effect", {0.2, 0.5}}, {"sd", {1, 1.5, 2}}}});
  REQUIRE(table.rows.size() == 6);
  CHECK(table.rows[1].place == std::vector{0.2, 1.5});
  for (const bb::ScenarioRow& row : table.rows) {
    CHECK_THAT(row.power.value, near(phi(5 * row.place[0] / row.place[1] - 1.96), 4 * row.power.error));
    CHECK_THAT(row.type_one_error->value, near(0.025, 4 * row.type_one_error->error));
    CHECK(row.size.value == 100);
    CHECK_FALSE(row.duration);
  }
}

TEST_CASE("a scenario's power obeys non-binding futility, and its type I error does not") {
  const bb::Exact exact(bb::models::SingleArmBinary{.reference = 0.2});
  const bb::Design staged{.sizes = {10, 30}, .success = {1, 0.95}, .futility = {0.7, 0}, .binding = false};
  const auto table =
      bb::evaluate_scenarios(exact, {{"A", staged}}, {{"rate", 0.3}}, {.named = {{"Hoped for", {{"rate", 0.4}}}}},
                             {.accrual = bb::Accrual{.rate = 2}});
  // Under a uniform prior, the trial goes on with 3 responders of 10, and succeeds with 10 of 30.
  const auto at_least = [](int least, int patients, double rate) {
    return least <= 0 ? 1 : boost::math::ibeta(least, patients - least + 1, rate);
  };
  double power = 0;
  for (int first = 3; first <= 10; ++first)
    power += (at_least(first, 10, 0.4) - at_least(first + 1, 10, 0.4)) * at_least(10 - first, 20, 0.4);
  const bb::ScenarioRow& row = table.at("A", "Hoped for");
  CHECK_THAT(row.power.value, near(power, 1e-12));
  CHECK_THAT(row.type_one_error->value, near(at_least(10, 30, 0.2), 1e-12));
  CHECK_THAT(row.size.value, near(10 + 20 * at_least(3, 10, 0.4), 1e-10));
  CHECK_THAT(row.duration->value, near(row.size.value / 2, 1e-10));
}

TEST_CASE("the chance that a success is true is Bayes's rule over the design prior") {
  const bb::DesignPrior doubtful = prior.with("difference", bb::mixture({{0.8, 0.0}, {0.2, 0.3}}));
  const auto emulator = bb::emulate(model, doubtful, support::quick_training({100}));
  const auto table = bb::evaluate_scenarios(emulator, {{"A", design}}, prior, {.priors = {{"Doubtful", doubtful}}});
  const double true_successes = 0.2 * phi(1.5 - 1.96);
  CHECK_THAT(table.rows[0].true_given_success->value, near(true_successes / (true_successes + 0.8 * 0.025), 0.002));
}

TEST_CASE("several effects have the familywise error and the chance of any claim") {
  const bb::DesignPrior doses = support::differences({0.5, 0.2});
  const auto emulator = bb::emulate(support::normal_doses(2), doses, support::quick_training({150}));
  const auto table = bb::evaluate_scenarios(emulator, {{"A", {.sizes = {150}, .success = {bb::z(2.2)}}}}, doses,
                                            {.named = {{"Weaker", {{"difference_1", 0.4}}}}});
  CHECK_THAT(table.rows[0].type_one_error->value, near(1 - support::all_below({2.2, 2.2}, 0.5), 3e-4));
  CHECK_THAT(table.rows[0].power.value, near(1 - support::all_below({0.2, 1.2}, 0.5), 0.002));
}

struct OneLook {
  static bb::Interval hypothesis() { return {.lower = 0}; }
  static int most_looks() { return 1; }
  static bb::Step next(std::span<const bb::LookSeen> looks) {
    if (looks.empty()) return {.size = 100};
    return {.end = looks[0].z > 1.96 ? bb::Decision::success : bb::Decision::none};
  }
};

TEST_CASE("a policy has scenarios too, by a Simulator alone") {
  const std::vector<bb::NamedRule> rules{{"Policy", OneLook{}}};
  const bb::Scenarios scenarios{.named = {{.name = "Large", .effect = 0.5}}};
  const auto row =
      bb::evaluate_scenarios(bb::Simulator(model, {.precision = 0.005}), rules, prior, scenarios).rows.at(0);
  CHECK_THAT(row.power.value, near(phi(2.5 - 1.96), 4 * row.power.error));
  CHECK_THAT(row.type_one_error->value, near(0.025, 4 * row.type_one_error->error));
  CHECK_THROWS_WITH(bb::evaluate_scenarios(bb::Exact(bb::models::Binary{}), rules, prior, scenarios),
                    says("Simulator"));
}

TEST_CASE("a scenario in which the margin is impossible has no type I error") {
  const bb::Design not_inferior{.sizes = {40}, .success = {0.9}, .margin = -0.1};
  const auto table =
      bb::evaluate_scenarios(bb::Exact(bb::models::Binary{}), {{"A", not_inferior}},
                             {{"control_rate", 0.3}, {"difference", 0}}, {.grid = {{"control_rate", {0.05, 0.3}}}});
  CHECK_FALSE(table.rows.at(0).type_one_error);
  CHECK(table.rows.at(1).type_one_error);
}

TEST_CASE("scenarios that make no sense are refused") {
  const auto table = [](const bb::Scenarios& scenarios) {
    return bb::evaluate_scenarios(bb::Simulator(model, {.precision = 0.02}), {{"A", design}}, prior, scenarios);
  };
  CHECK_THROWS_WITH(table({}), says("number of scenarios"));
  CHECK_THROWS_WITH(table({.named = {{"S", {{"sigma", 1}}}}}), says("sigma") && says("must be one of"));
  CHECK_THROWS_WITH(table({.named = {{"S"}, {"S"}}}), says("must differ"));
  CHECK_THROWS_WITH(table({.named = {{"S", {{"difference", 1}}, 0.5}}}), says("must not both"));
  CHECK_THROWS_WITH(bb::evaluate_scenarios(bb::Exact(bb::models::SingleArmBinary{.reference = 0.2}), {{"A", design}},
                                           {{"rate", 0.3}}, {.named = {{"S", {{"rate", 0.9}}, 0.05}}}),
                    says("must not both"));
  CHECK_THROWS_WITH(table({.grid = {{"sd", {}}}}), says("grid[0].values.size()"));
  const std::vector<double> many(100, 1.0);
  CHECK_THROWS_WITH(table({.grid = {{"sd", many}, {"effect", many}}}), says("10000"));
  CHECK_THROWS_WITH(table({.named = {{"S"}}}).at("A", "T"), says("no row"));
}

}  // namespace scenarios_test
