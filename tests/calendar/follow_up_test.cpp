// Outcomes that come late, on each engine.
#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"

#include <boost/math/distributions/binomial.hpp>

#include <algorithm>
#include <cmath>

namespace follow_up_test {

namespace bb = bartbvm;
using support::near;
using support::says;

// Ten outcomes are pending at an interim look.
const bb::FollowUp late{.enrolment = {.periods = {{0, 2}}, .arrivals = bb::Arrivals::even}, .delay = 5.25};
const bb::models::SingleArmBinary one_arm{.reference = 0.3};
const bb::DesignPrior rate{{"rate", 0.4}};
const bb::Design design{.sizes = {20, 40}, .success = {0.95, 0.9}, .futility = {0.6, 0}};

TEST_CASE("enrolment goes on to the patients given, past the last size") {
  bb::FollowUp open = late;
  open.patients = 45;
  const auto model = bb::with_follow_up(one_arm, open);
  const bb::Design single{.sizes = {40}, .success = {0.9}};
  CHECK(bb::simulate(model, single, rate, {.trials = 10}).timeline->enrolled.mean == 45);
  CHECK_THAT(bb::evaluate(bb::Exact(model), single, rate).timeline->enrolled.mean, near(45, 1e-9));
}

TEST_CASE("an emulator refuses sizes that wait for the earliest date, and warns of looks that do") {
  bb::FollowUp waiting = late;
  waiting.patients = 60;
  waiting.dates.earliest = 20.5;
  const auto model = bb::with_follow_up(bb::models::Normal{.known_sd = true}, waiting);
  const bb::DesignPrior fixed{{"control_mean", 0}, {"difference", 0.5}, {"sd", 1}};
  const auto trained = [&](int first) {
    return bb::emulate(model, fixed,
                       {.sizes = {first, 60},
                        .points = 8,
                        .replicates = 50,
                        .regressor = bb::SoftBart{.chains = 1, .burn_in = 20, .draws = 20}});
  };
  CHECK_THROWS_WITH(trained(20), says("sizes[0] = 20 must be at least 30"));
  const auto warnings = bb::evaluate(trained(30), design, fixed).warnings;
  CHECK(std::ranges::count(warnings, bb::Warning::Kind::moved_looks, &bb::Warning::kind) == 1);
}

TEST_CASE("a delay changes no decision") {
  const auto delayed = bb::simulate(bb::with_follow_up(one_arm, late), design, rate, {.trials = 1000});
  const auto plain = bb::simulate(one_arm, design, rate, {.trials = 1000});
  CHECK(delayed.success == plain.success);
  CHECK(delayed.futility == plain.futility);
  CHECK_FALSE(delayed.timeline->reversed_success);
}

TEST_CASE("Exact's timeline is the mixture of a trial's two endings") {
  const auto result = bb::evaluate(bb::Exact(bb::with_follow_up(one_arm, late)), design, rate);
  CHECK(result.success == bb::evaluate(bb::Exact(one_arm), design, rate).success);
  const double early = result.success[0] + result.futility[0];
  const bb::Timeline& timeline = result.timeline.value();
  CHECK_THAT(timeline.duration.mean, near(25.25 - 10 * early, 1e-9));
  CHECK_THAT(timeline.duration.sd, near(10 * std::sqrt(early * (1 - early)), 1e-9));
  CHECK_THAT(timeline.enrolled.mean, near(40 - 10 * early, 1e-9));
  CHECK_THAT(timeline.events.mean, near(result.expected_size, 1e-9));
}

TEST_CASE("a last analysis reverses a stop as often as enumeration says") {
  // Under a uniform prior, P(rate > 0.3) is the chance of at most so many responders among one patient more.
  const auto posterior = [](int responders, int size) { return cdf(boost::math::binomial(size + 1, 0.3), responders); };
  double lost = 0;
  double won = 0;
  for (int first = 0; first <= 20; ++first) {
    for (int more = 0; more <= 10; ++more) {
      const double chance = pdf(boost::math::binomial(20, 0.4), first) * pdf(boost::math::binomial(10, 0.4), more);
      const bool succeeds = posterior(first + more, 30) > 0.9;
      if (posterior(first, 20) > 0.95 && !succeeds) lost += chance;
      if (posterior(first, 20) < 0.6 && succeeds) won += chance;
    }
  }
  bb::FollowUp followed = late;
  followed.last_analysis = true;
  bb::Design own = design;
  own.binding = GENERATE(true, false);
  const auto result = bb::simulate(bb::with_follow_up(one_arm, followed), own, rate, {.trials = 20'000});
  CHECK_THAT(result.timeline->reversed_success.value(), near(lost, 4 * std::sqrt(lost / 20'000)));
  CHECK_THAT(result.timeline->reversed_futility.value(), near(won, 4 * std::sqrt(won / 20'000)));
  CHECK_THAT(result.timeline->duration.mean, near(25.25 - 5 * (result.success[0] + result.futility[0]), 1e-9));
  CHECK(result.timeline->events.mean == result.timeline->enrolled.mean);
}

TEST_CASE("a look on a date sees the outcomes known by then") {
  bb::FollowUp dated = late;
  dated.size_counts = bb::Unit::time;
  dated.patients = 100;
  const auto model = bb::with_follow_up(one_arm, dated);
  const auto result = bb::simulate(model, {.sizes = {16}, .success = {0.9}}, rate, {.trials = 500});
  CHECK(result.timeline->events.mean == 21);
  CHECK(result.timeline->enrolled.mean == 32);
  CHECK(result.assurance == bb::simulate(one_arm, {.sizes = {21}, .success = {0.9}}, rate, {.trials = 500}).assurance);
  CHECK_THROWS_WITH(bb::simulate(model, {.sizes = {5}, .success = {0.9}}, rate),
                    says("before anyone can have an outcome"));
  CHECK_THROWS_WITH(bb::Exact(model), says("a fixed number of outcomes"));
}

TEST_CASE("a follow-up outside its limits is refused") {
  const auto run = [](const bb::FollowUp& follow_up) {
    return bb::simulate(bb::with_follow_up(one_arm, follow_up), design, rate);
  };
  CHECK_THROWS_WITH(run({.enrolment = late.enrolment, .delay = -1}), says("delay = -1"));
  CHECK_THROWS_WITH(run({.enrolment = late.enrolment, .size_counts = bb::Unit::events, .patients = 50}),
                    says("knows of no events"));
  CHECK_THROWS_WITH(run({.enrolment = late.enrolment, .patients = 30}), says("sizes[1] = 40") && says("patients = 30"));
}

}  // namespace follow_up_test
