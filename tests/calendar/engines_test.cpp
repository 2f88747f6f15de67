// A user's own timed model, through the emulator, the Simulator, the solvers, a file and the report.
#include <bartbvm/bartbvm.hpp>

#include "files/scratch.hpp"
#include "report/readers.hpp"
#include "support/catch.hpp"

#include <boost/math/distributions/normal.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string>

namespace engines_test {

namespace bb = bartbvm;
using support::near;
using support::says;

// Each event reveals a normal mark of sd 1. So a design's probabilities have a closed form, whatever the calendar.
struct Marked {
  int patients = 120;
  bb::LookDates dates{};
  struct Patient {
    double time, mark;
  };
  struct Data {
    double events = 0, sum = 0;
  };
  static auto parameters() { return std::array{"mean", "hazard"}; }
  static double true_effect(bb::Point truth) { return truth[0]; }
  bb::Calendar calendar() const {
    return {.patients = patients, .enrolment = {.periods = {{0, 5}}, .time_unit = "<weeks>"}, .dates = dates};
  }
  static Patient patient(int /*arm*/, bb::Point truth, bb::Rng& rng) {
    return {rng.exponential(truth[1]), truth[0] + rng.normal()};
  }
  static double event_times(const Patient& patient) { return patient.time; }
  static void observe(Data& data, const Patient& patient, double follow_up) {
    if (patient.time <= follow_up) data = {data.events + 1, data.sum + patient.mark};
  }
  static bb::Fit analyse(const Data& data, bb::Rng& /*rng*/) {
    return bb::Posterior{data.sum / data.events, 1 / std::sqrt(data.events)};
  }
};

const bb::DesignPrior belief{{"mean", boost::math::normal{0.3, 0.1}}, {"hazard", 0.1}};
const bb::DesignPrior fixed{{"mean", 0.3}, {"hazard", 0.1}};
const bb::Design design{.sizes = {40, 80}, .success = {0.99, 0.98}, .futility = {0.6, 0}};

const bb::Emulator& emulator() {
  static const bb::Emulator trained =
      bb::emulate(Marked{}, belief,
                  {.sizes = {30, 100},
                   .points = 16,
                   .replicates = 400,
                   .regressor = bb::SoftBart{.chains = 1, .burn_in = 200, .draws = 200}});
  return trained;
}

TEST_CASE("each engine gives the closed form's probabilities, and the same timeline", "[threads]") {
  const auto known = bb::stopping(design, {.effect = 0.3, .lambda = 1});
  const auto emulated = bb::evaluate(emulator(), design, fixed);
  const auto simulated = bb::evaluate(bb::Simulator(Marked{}, {.precision = 0.008}), design, fixed);
  for (const bb::Evaluation* result : {&emulated, &simulated}) {
    CHECK_THAT(result->assurance, near(known.power, 0.025));
    CHECK_THAT(result->timeline->events.mean, near(result->expected_size, 1e-6));
  }
  for (const auto figure : {&bb::Timeline::duration, &bb::Timeline::enrolled}) {
    CHECK_THAT(((*emulated.timeline).*figure).mean / ((*simulated.timeline).*figure).mean, near(1, 0.015));
    CHECK_THAT(((*emulated.timeline).*figure).sd / ((*simulated.timeline).*figure).sd, near(1, 0.05));
  }
  for (std::size_t k = 0; k < 2; ++k)
    CHECK_THAT(emulated.timeline->look_times[k].mean, near(simulated.timeline->look_times[k].mean, 0.2));
}

TEST_CASE("sample_size finds the events, and says when the patients are too few") {
  const bb::Design one_look{.sizes = {50}, .success = {0.975}};
  const double needed = std::pow((1.959964 + 0.841621) / 0.3, 2);
  CHECK_THAT(bb::sample_size(emulator(), one_look, fixed, {.block = 1}).size, near(needed, 4));
  CHECK_THAT(bb::sample_size(bb::Simulator(Marked{}, {.precision = 0.01}), one_look, fixed).size, near(needed, 8));
  CHECK_THROWS_WITH(bb::sample_size(emulator(), one_look, fixed, {.target = 0.99}), says("120"));
  CHECK_THROWS_WITH(bb::optimal_design(emulator(), fixed, {.assurance = 0.8, .smallest = 30, .largest = 200}),
                    says("more events than patients"));
}

TEST_CASE("the design that is best for one cost beats the other cost's on it") {
  const auto best = [](const bb::Costs& costs) {
    return bb::optimal_design(emulator(), fixed,
                              {.assurance = 0.75, .costs = costs, .smallest = 30, .largest = 118, .most_looks = 2})
        .evaluation;
  };
  const auto quickest = best({.time = 1});
  const auto smallest = best({.enrolled = 1});
  CHECK(quickest.timeline->duration.mean < smallest.timeline->duration.mean);
  CHECK(smallest.timeline->enrolled.mean < quickest.timeline->enrolled.mean);
}

TEST_CASE("the emulator warns when the last look waits") {
  const Marked waits{.dates = {.least_follow_up = 20}};
  const auto trained = bb::emulate(waits, belief,
                                   {.sizes = {40, 80},
                                    .points = 12,
                                    .replicates = 100,
                                    .regressor = bb::SoftBart{.chains = 1, .burn_in = 50, .draws = 50}});
  const auto moved = [](const bb::Warning& warning) { return warning.kind == bb::Warning::Kind::moved_looks; };
  CHECK(std::ranges::any_of(bb::evaluate(trained, design, fixed).warnings, moved));
  CHECK(std::ranges::none_of(bb::evaluate(emulator(), design, fixed).warnings, moved));
}

TEST_CASE("a saved timed emulator loads with its own calendar alone") {
  const files::Scratch folder;
  bb::save(emulator(), folder / "timed");
  CHECK(bb::evaluate(bb::load_emulator(folder / "timed", Marked{}), design, fixed).timeline->duration.mean ==
        bb::evaluate(emulator(), design, fixed).timeline->duration.mean);
  CHECK_THROWS_WITH(bb::load_emulator(folder / "timed", Marked{.patients = 200}), says("120 patients"));
}

TEST_CASE("the report has the timeline in the user's unit, which stays text") {
  const bb::Report report = bb::make_report(emulator(), fixed, {{"Two looks", design}});
  CHECK(readers::read_xml(report.html).size() > 100);
  CHECK_THAT(report.html, says("Duration (&lt;weeks&gt;)") && says("Size (events)"));
  for (const auto& row : readers::read_csv(report.file("calendar.csv"))) {
    const double date = readers::number(row.at("time"));
    if (date > 15) continue;  // some trials are full by then
    const double expected = 5 * date + (row.at("figure") == "events" ? 50 * std::expm1(-0.1 * date) : 0);
    CHECK_THAT(readers::number(row.at("mean")), near(expected, 0.7));
  }
  CHECK_THROWS_WITH(bb::make_report(emulator(), fixed, {{"Two looks", design}}, {.accrual = bb::Accrual{.rate = 5}}),
                    says("an Accrual must not be given"));
}

}  // namespace engines_test
