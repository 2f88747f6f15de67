// The timings of trials with several arms.
#pragma once

#include <bartbvm/bartbvm.hpp>
#include <bartbvm/emulator/detail/joint_state.hpp>

#include "benchmarks/clock.hpp"
#include "support/joint_trials.hpp"

#include <optional>
#include <string>

namespace benchmark {

inline bartbvm::JointEmulator doses_trained(int doses, const bartbvm::EmulateOptions& options) {
  return bartbvm::emulate(support::normal_doses(doses), support::mams_prior(doses), options);
}

// Every dose runs to the last look unless one succeeds, as in the peer's simulation.
inline double doses_simulated(int doses, int trials) {
  const int stage = 36 * (doses + 1);
  const bartbvm::JointDesign design{.sizes = {stage, 2 * stage, 3 * stage}, .success = {0.9999, 0.996, 0.985}};
  return bartbvm::simulate(support::normal_doses(doses), design, support::mams_prior(doses),
                           {.trials = trials, .threads = 1})
      .any_success;
}

inline void report_arms_speed() {
  const bartbvm::EmulateOptions one_size{.sizes = {400}, .threads = 1};
  const bartbvm::JointEmulator emulator = doses_trained(4, one_size);
  report("doses_training", seconds([&] { return state_of(doses_trained(4, one_size)).rows[0].values[0]; }));
  report("mams", seconds([&] { return support::mams_solved(emulator, 4, bartbvm::triangular(), 1).size; }));
  report("lrstat", seconds([&] { return support::lrstat_solved(emulator).success[3].z(); }));
  report("doses_trial", seconds([] { return doses_simulated(4, 20'000); }) / 20'000);
}

inline void report_growth_in_arms() {
  for (const int doses : {2, 4, 8}) {
    const std::string count = std::to_string(doses);
    const int stage = 36 * (doses + 1);
    const bartbvm::DesignPrior prior = support::mams_prior(doses);
    const bartbvm::EmulateOptions options{.sizes = {stage, 3 * stage}, .threads = 1, .precision = 0.001};
    std::optional<bartbvm::JointEmulator> emulator;
    report("arms_training_" + count,
           seconds([&] { return state_of(emulator.emplace(doses_trained(doses, options))).rows[0].values[0]; }));
    const bartbvm::JointDesign design{.sizes = {stage, 2 * stage, 3 * stage}, .success = {0.9999, 0.996, 0.985}};
    report("arms_evaluate_" + count,
           seconds([&] { return bartbvm::evaluate(*emulator, design, prior, {.threads = 1}).any_success; }));
    report("arms_trial_" + count, seconds([&] { return doses_simulated(doses, 20'000); }) / 20'000);
  }
}

}  // namespace benchmark
