// The dates of entries, events and looks, against closed forms.
#include <bartbvm/bartbvm.hpp>
#include <bartbvm/core/detail/spread_sort.hpp>

#include "support/catch.hpp"
#include "support/timed_trials.hpp"

#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/uniform.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

namespace calendar_test {

namespace bb = bartbvm;
using bb::models::Survival;
using support::near;
using support::says;

const bb::Enrolment even{.periods = {{0, 10}}, .arrivals = bb::Arrivals::even};
const bb::Enrolment at_once{.periods = {{0, 1e9}}};

bb::DesignPrior hazards(double event, double dropout = 0) {
  return {{"control_median", std::numbers::ln2 / event}, {"log_hazard_ratio", 0}, {"dropout", dropout}};
}

bb::Design never_stops(const std::vector<int>& sizes) {
  return {.sizes = sizes, .success = bb::Thresholds(sizes.size(), 1.0)};
}

template <class M>
bb::Timeline timeline(const M& model, const std::vector<int>& sizes, const bb::DesignPrior& prior, int trials = 4000) {
  return bb::simulate(model, never_stops(sizes), prior, {.trials = trials}).timeline.value();
}

// Patients enter at 10 a month until `closes`.
double expected_events(double event, double dropout, double closes, double date) {
  const double total = event + dropout;
  return 10 * event / total * (closes - (std::exp(-total * (date - closes)) - std::exp(-total * date)) / total);
}

TEST_CASE("even arrivals follow the rates, through a late start and a pause") {
  const bb::Enrolment enrolment{.periods = {{1, 4}, {3, 0}, {5, 10}}, .arrivals = bb::Arrivals::even};
  const auto model = bb::with_follow_up(bb::models::Binary{}, {.enrolment = enrolment, .delay = 2.5});
  const auto found = timeline(model, {6, 8, 28}, {{"control_rate", 0.3}, {"difference", 0}}, 10);
  const std::array dates{2.5, 3.0, 7.0};
  for (std::size_t k = 0; k < 3; ++k) {
    CHECK_THAT(found.look_times[k].mean, near(dates[k] + 2.5, 1e-9));
    CHECK(found.look_times[k].sd == 0);
  }
}

TEST_CASE("Poisson arrivals give a gamma date, and an uncertain speed scales it") {
  bb::FollowUp follow_up{.enrolment = {.periods = {{0, 5}}}, .delay = 3};
  const auto plain =
      timeline(bb::with_follow_up(bb::models::Binary{}, follow_up), {25}, {{"control_rate", 0.3}, {"difference", 0}});
  CHECK_THAT(plain.duration.mean, near(8, 0.06));
  CHECK_THAT(plain.duration.sd, near(1, 0.05));

  follow_up.enrolment.uncertain_speed = true;
  const auto varied =
      timeline(bb::with_follow_up(bb::models::Binary{}, follow_up), {25},
               {{"control_rate", 0.3}, {"difference", 0}, {"enrolment_speed", boost::math::uniform{1, 2}}});
  CHECK_THAT(varied.duration.mean, near(3 + 5 * std::numbers::ln2, 0.06));
  CHECK_THAT(varied.duration.sd, near(std::sqrt(26 * 0.5 - std::pow(5 * std::numbers::ln2, 2)), 0.05));
}

TEST_CASE("an event's date is an exponential order statistic") {
  double mean = 0;
  double variance = 0;
  for (int at_risk = 40; at_risk > 10; --at_risk) {
    mean += 1 / (0.1 * at_risk);
    variance += std::pow(0.1 * at_risk, -2);
  }
  const auto found = timeline(Survival{.patients = 40, .enrolment = at_once}, {30}, hazards(0.1));
  CHECK_THAT(found.duration.mean, near(mean, 4 * std::sqrt(variance / 4000)));
  CHECK_THAT(found.duration.sd, near(std::sqrt(variance), 0.15));
  CHECK(found.events.mean == 30);
  CHECK(found.cut_short == 0);
}

TEST_CASE("a look on a date sees the expected events, and a follow-up that ends stops them") {
  Survival model{.patients = 60, .enrolment = even, .size_counts = bb::Unit::time};
  // Each even arrival comes half a gap after the middle of its share of the rate.
  CHECK_THAT(timeline(model, {12}, hazards(0.1, 0.05)).events.mean, near(expected_events(0.1, 0.05, 6, 11.95), 0.25));
  model.follow_up = 2;
  CHECK_THAT(timeline(model, {12}, hazards(0.1)).events.mean, near(60 * -std::expm1(-0.2), 0.2));
  model.size_counts = bb::Unit::outcomes;
  CHECK_THAT(timeline(model, {30}, hazards(0.1), 10).duration.mean, near(5, 1e-9));
}

TEST_CASE("a trial that runs out of events holds its last look then, and is counted") {
  const Survival model{.patients = 20, .enrolment = at_once};
  const auto result = bb::simulate(model, never_stops({11, 12}), hazards(1, 1), {.trials = 4000});
  const boost::math::binomial events(20, 0.5);
  CHECK_THAT(result.timeline->cut_short, near(cdf(events, 11), 0.03));
  double seen = 0;
  for (int count = 0; count <= 20; ++count) seen += pdf(events, count) * std::min(count, 12);
  CHECK_THAT(result.timeline->events.mean, near(seen, 0.12));
  CHECK(result.failed == 0);
  CHECK(result.timeline->duration.mean < 3);
}

TEST_CASE("limits on dates move the looks") {
  const auto dates_under = [](const bb::LookDates& dates) {
    const auto found = timeline(Survival{.patients = 40, .enrolment = even, .dates = dates}, {5, 20}, hazards(5), 50);
    return std::array{found.look_times[0].mean, found.look_times[1].mean, found.cut_short};
  };
  const auto unmoved = dates_under({});
  CHECK(unmoved[0] < 1);
  CHECK(dates_under({.earliest = 1.5})[0] == 1.5);
  CHECK(dates_under({.earliest_last = 7}) == std::array<double, 3>{unmoved[0], 7, 0});
  CHECK(dates_under({.least_follow_up = 2}) == std::array<double, 3>{unmoved[0], 6, 0});
  CHECK(dates_under({.latest = 1.5}) == std::array<double, 3>{unmoved[0], 1.5, 1});
}

TEST_CASE("patients_needed inverts the expected events") {
  const Survival model{.patients = 1, .enrolment = {.periods = {{0, 10}}}};
  const double events = expected_events(0.05, 0.01, 19.95, 30);
  const auto found = bb::patients_needed(model, hazards(0.05, 0.01), {.events = events, .duration = 30});
  CHECK(found.patients == 200);
  CHECK_THAT(found.events, near(expected_events(0.05, 0.01, 20, 30), 0.2));
  CHECK_THAT(support::printed(found), says("200 patients, enrolled by 20"));
  CHECK_THROWS_WITH(bb::patients_needed(model, hazards(0.05), {.events = 200, .duration = 10}),
                    says("events = 200") && says("these rates would give 21.3"));
}

TEST_CASE("a timed trial is the same on any number of threads", "[threads]") {
  const auto run = [](int threads) {
    const auto result =
        bb::simulate(Survival{.patients = 30, .enrolment = support::ramp()}, {.sizes = {10, 20}, .success = {0.9, 0.9}},
                     hazards(0.1, 0.01), {.trials = 500, .threads = threads});
    return support::printed(result) + std::to_string(result.timeline->duration.sd);
  };
  CHECK(run(1) == run(3));
}

TEST_CASE("a calendar that cannot work is refused with the cause") {
  const auto run = [](const Survival& model, int size = 10) { return timeline(model, {size}, hazards(0.1), 5); };
  CHECK_THROWS_WITH(run({.patients = 40, .enrolment = even}, 41),
                    says("sizes[0] = 41") && says("more events than patients"));
  CHECK_THROWS_WITH(run({.patients = 40, .enrolment = {.periods = {{0, 5}, {2, 0}}}}),
                    says("periods[1].rate = 0") && says("never enrol everyone"));
  CHECK_THROWS_WITH(run({.patients = 40, .enrolment = {.periods = {{3, 5}, {2, 1}}}}),
                    says("periods[1].from = 2") && says("must be in order"));
  CHECK_THROWS_WITH(run({.patients = 40, .enrolment = {.periods = {{12, 5}}}, .size_counts = bb::Unit::time}),
                    says("sizes[0] = 10") && says("before anyone can have an outcome"));
  CHECK_THROWS_WITH(run({.patients = 40}), says("enrolment.periods.size() = 0"));
  CHECK_THROWS_WITH(run({.enrolment = even}), says("patients = 0"));
  CHECK_THROWS_WITH(run({.patients = 1'000'001, .enrolment = even}), says("patients = 1000001"));
  CHECK_THROWS_WITH(run({.patients = 40, .enrolment = even, .size_counts = bb::Unit::outcomes}),
                    says("must be finite"));
  CHECK_THROWS_WITH(run({.patients = 40, .enrolment = even, .dates = {.earliest = 5, .latest = 4}}),
                    says("dates.latest = 4"));
}

TEST_CASE("a timed result refuses an Accrual, and an untimed one a cost of time") {
  const auto timed =
      bb::simulate(Survival{.patients = 20, .enrolment = even}, never_stops({10}), hazards(0.1), {.trials = 20});
  CHECK_THROWS_WITH(timed.expected_duration({.rate = 10}), says("timeline"));
  CHECK_THROWS_WITH(timed.expected_enrolment({.rate = 10}), says("timeline"));
  CHECK_THAT(timed.expected_cost({.patient = 1, .time = 2, .enrolled = 3}),
             near(10 + 2 * timed.timeline->duration.mean + 3 * timed.timeline->enrolled.mean, 1e-9));
  const auto plain =
      bb::simulate(bb::models::Binary{}, never_stops({10}), {{"control_rate", 0.3}, {"difference", 0}}, {.trials = 20});
  CHECK_FALSE(plain.timeline);
  CHECK_THROWS_WITH(plain.expected_cost({.time = 2}), says("time = 2"));
}

TEST_CASE("the spread sort sorts, however the values are spread") {
  bb::Rng rng(1);
  bb::detail::SpreadSort sort;
  for (const double power : {0.0, 1.0, 40.0}) {
    for (const unsigned count : {0U, 1U, 2U, 7U, 3000U}) {
      std::vector<double> values(count);
      for (double& value : values) value = std::pow(rng.exponential(), power);
      std::vector<double> expected = values;
      std::sort(expected.begin(), expected.end());
      sort(values, [](double value) { return value; });
      CHECK(values == expected);
    }
  }
}

}  // namespace calendar_test
