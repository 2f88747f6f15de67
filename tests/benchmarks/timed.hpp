// The timings of trials in calendar time.
#pragma once

#include <bartbvm/bartbvm.hpp>

#include "benchmarks/clock.hpp"
#include "support/timed_trials.hpp"

#include <cmath>
#include <cstdint>

namespace benchmark {

inline double delayed_effect_power(std::int64_t trials) {
  return bartbvm::simulate(support::lrstat_model(), support::lrstat_design(), support::lrstat_prior(),
                           {.trials = trials, .threads = 1})
      .assurance;
}

// The ordinary trial has no calendar, and as many looks, thresholds and patients.
inline double goldilocks_against_ordinary() {
  const bartbvm::DesignPrior prior{{"control_rate", 0.3}, {"difference", 0.18}};
  const bartbvm::SimulateOptions options{.trials = 100'000, .threads = 1};
  const bartbvm::Design ordinary{
      .sizes = {150, 200, 250, 300}, .success = {0.995, 0.995, 0.995, 0.98}, .futility = {0.5, 0.5, 0.5, 0}};
  return ratio(
      [&] {
        return bartbvm::simulate(support::pending_binary(), support::goldilocks_rule(), prior, options).assurance;
      },
      [&] { return bartbvm::simulate(bartbvm::models::Binary{}, ordinary, prior, options).assurance; });
}

// One trial with two Cox fits, of which the last is when 70% have died.
inline double survival_trial_time(int patients) {
  const bartbvm::models::Survival model{
      .patients = patients, .enrolment = {.periods = {{0, patients / 20.0}}}, .delayed_effect = true};
  const bartbvm::Design design{.sizes = {patients / 2, patients / 10 * 7}, .success = {1, 0.975}};
  const int trials = 5'000'000 / patients;
  const bartbvm::DesignPrior prior = support::survival_at(12, 0.7, 0.004, 4);
  return seconds([&] { return bartbvm::simulate(model, design, prior, {.trials = trials, .threads = 1}).assurance; }) /
         trials;
}

inline void report_growth_in_patients() {
  const double least = survival_trial_time(500);
  const double most = survival_trial_time(50'000);
  report("patients_500", least);
  report("patients_5000", survival_trial_time(5000));
  report("patients_50000", most);
  report("n_log_n", most / least / (100 * std::log(50'000) / std::log(500)));
}

}  // namespace benchmark
