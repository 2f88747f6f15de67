// Reports from Exact and from a Simulator.
#include <bartbvm/bartbvm.hpp>

#include "report/readers.hpp"
#include "support/catch.hpp"
#include "support/discrete_trials.hpp"

#include <string>

namespace engines_test {

namespace bb = bartbvm;
using support::near;
using support::says;

double figure(const bb::Report& report, const std::string& name, const std::string& column) {
  for (const auto& row : readers::read_csv(report.file("comparison.csv"))) {
    if (row.at("figure") == name) return readers::number(row.at(column));
  }
  return -1;
}

TEST_CASE("Exact's report has its figures, its bounds as counts, and no word of an emulator") {
  const bb::Report report = bb::make_report(bb::Exact(support::ppseq_model()), {{"rate", 0.2}},
                                            {{"ppseq", support::ppseq_design(0.92, 0.1)}});
  CHECK(readers::read_xml(report.html).size() > 100);
  CHECK(report.warnings.empty());
  CHECK_THAT(figure(report, "type I error", "value"), near(0.06220, 5e-6));
  CHECK(readers::read_csv(report.file("counts.csv")).back().at("least") == "14");
  CHECK_THAT(report.html,
             says("enumerated by bartbvm") && says("as counts of responders") && says("exact predictive 0.1"));
  CHECK_THAT(report.html, !says("emulat") && !says("training"));
}

TEST_CASE("a Simulator's report has Monte Carlo errors, and gaps where the model has no such effect") {
  const bb::models::Binary model;
  const bb::DesignPrior prior{{"control_rate", 0.7}, {"difference", 0.2}};
  const bb::Design design{.sizes = {20}, .success = {0.9}};
  const bb::Report report = bb::make_report(bb::Simulator(model, {.precision = 0.02}), prior, {{"One look", design}});
  CHECK_THAT(figure(report, "assurance", "value"),
             near(bb::evaluate(bb::Exact(model), design, prior).assurance, 4 * figure(report, "assurance", "se")));
  CHECK(figure(report, "assurance", "lower") < figure(report, "assurance", "value"));
  CHECK_THAT(report.html, says("simulated by bartbvm") && says("Monte Carlo error") &&
                              says("left out where it cannot be evaluated"));
  CHECK_THAT(report.html, !says("emulat") && !says("training"));
}

TEST_CASE("a design too large to enumerate is marked, and another engine's check is refused") {
  const bb::models::SingleArmBinary model{.reference = 0.2};
  const bb::DesignPrior prior{{"rate", 0.4}};
  const bb::Design design{.sizes = {20}, .success = {0.9}};
  const auto check_by = [&](const bb::AnyEngine& engine) {
    return bb::check(bb::evaluate(engine, design, prior), bb::simulate(model, design, prior, {.trials = 500}));
  };
  const auto report = [&](const bb::AnyEngine& checked) {
    return bb::make_report(bb::Exact(model), prior,
                           {{"Small", design}, {"Huge", {.sizes = {90'000}, .success = {0.9}}}},
                           {.checks = {{"Small", check_by(checked)}}});
  };
  CHECK_THAT(report(bb::Exact(model)).warnings.at(0), says("Huge") && says("too large to enumerate"));
  CHECK_THROWS_WITH(report(bb::Simulator(model, {.precision = 0.1})), says("must be of the report's engine"));
}

}  // namespace engines_test
