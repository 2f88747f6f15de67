#include <bartbvm/bartbvm.hpp>

#include "report/readers.hpp"
#include "report/trial.hpp"
#include "support/catch.hpp"

#include <cmath>
#include <string>

namespace tidy_csv_test {

namespace bb = bartbvm;
using readers::lookup;
using readers::read_csv;
using support::near;

TEST_CASE("an evaluation and a simulation read back exactly, under one header") {
  const bb::Design design = trial::three_looks();
  const auto emulated = bb::evaluate(bb::prepare(trial::plain(), trial::unit_sd(), {.points = 256}), design);
  const auto simulated = bb::simulate(support::Scripted(), design, trial::unit_sd(), {.trials = 1000});
  const std::string first = bb::to_csv(emulated);
  const std::string second = bb::to_csv(simulated);
  CHECK(first.substr(0, first.find('\n')) == second.substr(0, second.find('\n')));
  CHECK(lookup(first, {{"figure", "assurance"}}) == emulated.assurance);
  CHECK(lookup(first, {{"figure", "futility"}, {"look", "2"}, {"size", "200"}}) == emulated.futility[1]);
  CHECK(lookup(first, {{"figure", "false success, given null"}}) == *emulated.false_success_given_null);
  CHECK(read_csv(first).at(0).at("lower").empty());
  const double share = simulated.cumulative_success[1];
  CHECK(lookup(second, {{"figure", "cumulative success"}, {"look", "2"}}) == share);
  CHECK_THAT(lookup(second, {{"figure", "cumulative success"}, {"look", "2"}}, "se"),
             near(std::sqrt(share * (1 - share) / 1000), 1e-12));
  CHECK(lookup(bb::to_csv(bb::check(emulated, simulated)), {{"figure", "success by 200"}}, "simulated") == share);
}

TEST_CASE("a comparison has a row for each design, prior and figure") {
  const auto comparison = bb::compare(trial::plain(), {{"=1+1", trial::one_look()}, {"b", trial::three_looks()}},
                                      {{"null", support::fixed_at(1, 0)}, {"a,\"b\"", support::fixed_at(1, 0.3)}},
                                      {.costs = bb::Costs{.patient = 3}});
  const std::string csv = bb::to_csv(comparison);
  CHECK_THAT(lookup(csv, {{"design", "'=1+1"}, {"prior", "null"}, {"figure", "assurance"}}), near(0.025, 1e-9));
  CHECK_THAT(lookup(csv, {{"design", "'=1+1"}, {"prior", "a,\"b\""}, {"figure", "expected cost"}}), near(1200, 1e-6));
}

TEST_CASE("an open bound is an empty cell, and a negative one stays a number") {
  const bb::Design design{.sizes = {100}, .success = {bb::z(2)}, .futility = {bb::z(-1)}};
  const auto rows = read_csv(bb::to_csv(bb::effect_bounds(design, 2)));
  REQUIRE(rows.size() == 2);
  CHECK_THAT(readers::number(rows[0].at("lower")), near(0.4, 1e-12));
  CHECK(rows[0].at("upper").empty());
  CHECK(rows[1].at("decision") == "futility");
  CHECK_THAT(readers::number(rows[1].at("upper")), near(-0.2, 1e-12));
}

TEST_CASE("curves, held-out values and deviations count points and looks from 1") {
  const bb::Design design = trial::three_looks();
  const auto curve = bb::power_curve(trial::plain(), design, trial::unit_sd(), {-0.1, 0.2}, {.points = 8});
  CHECK(lookup(bb::to_csv(curve), {{"effect", "-0.1"}, {"look", "1"}}, "futility") == curve.results[0].futility[0]);
  const auto validation = bb::cross_validate(trial::plain(), {.folds = 2});
  CHECK(lookup(bb::to_csv(validation), {{"point", "20"}, {"figure", "lambda"}}, "predicted") ==
        validation.rows.back().lambda.predicted);
  const auto deviations = bb::deviations(validation, design, {.trials = 100});
  CHECK(lookup(bb::to_csv(deviations), {{"point", "1"}, {"look", "3"}, {"decision", "futility"}}, "simulated") ==
        deviations.rows[2].simulated_futility.value);
}

}  // namespace tidy_csv_test
