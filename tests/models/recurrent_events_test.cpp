// Recurrent events: the law of a count, and the fit against one that keeps every exposure apart.
#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"

#include <array>
#include <cmath>
#include <cstddef>
#include <variant>

namespace recurrent_events_test {

namespace bb = bartbvm;
using bb::models::RecurrentEvents;
using support::near;
using support::says;

const RecurrentEvents model{.patients = 100, .enrolment = {.periods = {{0, 10}}}, .follow_up = 12};

TEST_CASE("a count is negative binomial in the exposure") {
  bb::Rng rng(1);
  RecurrentEvents::Data data;
  for (int i = 0; i < 20'000; ++i)
    RecurrentEvents::observe(data, model.patient(1, std::array{0.5, std::log(0.5), 2.0, 0.0}, rng), 8);
  double mean = 0;
  double none = 0;
  for (const auto& count : data.patients) {
    mean += count.events / 2e4;
    none += count.events == 0 ? 1 / 2e4 : 0;
  }
  CHECK_THAT(mean, near(2, 0.09));
  CHECK_THAT(none, near(1 / std::sqrt(5), 0.014));
}

TEST_CASE("sharing exposures among a few nodes leaves the posterior as it was") {
  bb::Rng rng(2);
  RecurrentEvents::Data data;
  bb::models::NegativeBinomial apart{{}, {}, model.log_rate_prior, model.effect_prior, model.log_dispersion_prior};
  bb::models::NegativeBinomial::Data counts;
  for (int i = 0; i < 150; ++i) {
    RecurrentEvents::observe(data, model.patient(i % 2, std::array{0.3, -0.4, 0.8, 0.1}, rng), 12);
    const auto [events, exposure, arm] = data.patients.back();
    apart.exposures.push_back(exposure);
    auto& group = counts.groups.emplace_back();
    group.patients[static_cast<std::size_t>(arm)] = 1;
    group.events[static_cast<std::size_t>(arm)] = events;
    ++counts.frequencies.at(static_cast<std::size_t>(events));
  }
  const auto ours = std::get<bb::Posterior>(model.analyse(data, rng));
  const auto whole = std::get<bb::Posterior>(apart.analyse(counts, rng));
  CHECK_THAT(ours.mean, near(whole.mean, 1e-4));
  CHECK_THAT(ours.sd, near(whole.sd, 1e-4));
}

TEST_CASE("a size may count more events than there are patients") {
  const auto result =
      bb::simulate(model, {.sizes = {150}, .success = {0.9}},
                   {{"control_rate", 0.5}, {"log_rate_ratio", 0}, {"dispersion", 0}, {"dropout", 0}}, {.trials = 200});
  CHECK(result.timeline->events.mean == 150);
  CHECK_THAT(result.timeline->duration.mean, near(std::sqrt(60), 0.2));  // 10 × 0.5 × t² / 2 events by t
}

TEST_CASE("recurrent events refuse what they cannot use") {
  bb::Rng rng;
  CHECK_THROWS_WITH(RecurrentEvents{}.parameters(), says("follow_up = 0"));
  CHECK_THROWS_WITH(model.patient(0, std::array{100.0, 0.0, 1.0, 0.0}, rng), says("at most 1000"));
  CHECK_THROWS_WITH(model.analyse({{{2, 0, 1}}}, rng), says("patients[0].exposure = 0"));
  CHECK(std::holds_alternative<bb::FitFailure>(model.analyse({}, rng)));
}

}  // namespace recurrent_events_test
