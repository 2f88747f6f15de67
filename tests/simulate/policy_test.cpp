// A user's own policy, against the Design that it copies and against quadrature.
#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"
#include "support/timed_trials.hpp"

#include <cmath>
#include <span>
#include <vector>

namespace policy_test {

namespace bb = bartbvm;
using Looks = std::span<const bb::LookSeen>;
using support::near;
using support::says;

const bb::models::Survival model{.patients = 60, .enrolment = {.periods = {{0, 10}}, .arrivals = bb::Arrivals::even}};
const bb::DesignPrior prior{{"control_median", 4}, {"log_hazard_ratio", -0.6}, {"dropout", 0}};

struct TwoLooks {
  static bb::Interval hypothesis() { return {.upper = 0}; }
  static int most_looks() { return 2; }
  static bb::Step next(Looks looks) {
    if (looks.empty()) return {.size = 20};
    if (looks.back().z > 2) return {.end = bb::Decision::success};
    if (looks.size() == 2) return {.end = bb::Decision::none};
    return looks.back().z < 0.5 ? bb::Step{.end = bb::Decision::futility} : bb::Step{.size = 40};
  }
};

// It takes its steps whatever the data, and then succeeds.
struct Script {
  std::vector<bb::Step> steps;
  static bb::Interval hypothesis() { return {.upper = 0}; }
  static int most_looks() { return 3; }
  bb::Step next(Looks looks) const {
    return looks.size() < steps.size() ? steps[looks.size()] : bb::Step{.end = bb::Decision::success};
  }
};

bb::Simulation run(const std::vector<bb::Step>& steps) {
  return bb::simulate(model, Script{steps}, prior, {.trials = 20});
}

TEST_CASE("a policy that copies a design gives that design's trials", "[threads]") {
  const bb::Design design{.sizes = {20, 40},
                          .success = support::z_values({2, 2}),
                          .futility = {bb::z(0.5), 0},
                          .direction = bb::Direction::below};
  const auto own = bb::simulate(model, TwoLooks{}, prior, {.trials = 600, .threads = 3});
  const auto planned = bb::simulate(model, design, prior, {.trials = 600});
  CHECK(own.success == planned.success);
  CHECK(own.futility == planned.futility);
  CHECK(own.sizes == planned.sizes);
  CHECK(own.true_success == planned.true_success);
  CHECK_THAT(own.expected_size, near(planned.expected_size, 1e-9));
  CHECK_THAT(own.timeline->duration.mean, near(planned.timeline->duration.mean, 1e-9));
}

TEST_CASE("a promising zone has the power and size of quadrature") {
  const auto result =
      bb::simulate(bb::models::Normal{.known_sd = true}, support::PromisingZone{},
                   {{"control_mean", 0}, {"difference", -std::log(0.75)}, {"sd", 1}}, {.trials = 20'000});
  CHECK_THAT(result.assurance, near(0.73089, 0.0125));
  CHECK_THAT(result.expected_size, near(321.54, 1.5));
}

TEST_CASE("a step may name a date, the earlier of a date and a size, and when enrolment closes") {
  const bb::Timeline closed = run({{.date = 2.5}, {.date = 9, .patients = 40}}).timeline.value();
  CHECK(closed.look_times[0].mean == 2.5);
  CHECK(closed.duration.mean == 9);
  CHECK(closed.enrolled.mean == 40);
  CHECK(run({{.size = 50, .date = 3}}).timeline->duration.mean == 3);
  CHECK(run({{.size = 5, .date = 300}}).timeline->events.mean == 5);
  CHECK(run({{.size = 50, .patients = 30}}).timeline->cut_short == 1);
}

TEST_CASE("a size or a date that was not reached may be asked for again") {
  CHECK(run({{.size = 50, .date = 2}, {.size = 50, .date = 3}}).timeline->duration.mean == 3);
  CHECK(run({{.size = 5, .date = 300}, {.size = 10, .date = 300}}).timeline->events.mean == 10);
}

TEST_CASE("a step says whether its look waits for the least follow-up") {
  bb::models::Survival waiting = model;
  waiting.dates.least_follow_up = 30;
  const auto duration = [&](const bb::Step& step) {
    return bb::simulate(waiting, Script{{step}}, prior, {.trials = 20}).timeline->duration.mean;
  };
  CHECK_THAT(duration({.size = 10, .last = true}), near(36, 1e-9));
  CHECK_THAT(duration({.date = 8, .last = true}), near(36, 1e-9));
  CHECK(duration({.date = 8, .last = false}) == 8);
  CHECK_THROWS_WITH(duration({.size = 10}), says("must set `last`"));
}

TEST_CASE("a step that cannot be taken is refused") {
  CHECK_THROWS_WITH(run({}), says("must come after a look"));
  CHECK_THROWS_WITH(run({bb::Step{}}), says("must have a size, a date or an end"));
  CHECK_THROWS_WITH(run({{.size = 9}, {.size = 9}}), says("size = 9") && says("must increase"));
  CHECK_THROWS_WITH(run({{.date = 4}, {.date = 3}}), says("date = 3"));
  CHECK_THROWS_WITH(run({{.date = 0.01}}), says("before anyone can have an outcome"));
  CHECK_THROWS_WITH(run({{.size = 61}}), says("more events than patients"));
  CHECK_THROWS_WITH(run({{.date = 4}, {.date = 5, .patients = 30}}), says("patients = 30"));
  CHECK_THROWS_WITH(run({{.date = 4, .patients = 30}, {.date = 5, .patients = 50}}), says("must not reopen"));
  CHECK_THROWS_WITH(run({{.size = 1}, {.size = 2}, {.size = 3}, {.size = 4}}), says("most_looks() = 3"));
  CHECK_THROWS_WITH(
      bb::simulate(bb::models::Binary{}, Script{{{.date = 3}}}, {{"control_rate", 0.3}, {"difference", 0}}),
      says("no calendar"));
}

}  // namespace policy_test
