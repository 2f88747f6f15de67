// The bodies of joint_simulate.hpp, and of detail/joint_runner.hpp behind it.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/design/detail/tally_noise.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/simulate/detail/joint_faults.hpp>
#include <bartbvm/simulate/detail/joint_runner.hpp>
#include <bartbvm/simulate/detail/trial_counts.hpp>
#include <bartbvm/simulate/joint_simulate.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// The trials are dealt into so many parts, whose spread gives any figure's standard error to about a tenth of itself.
inline constexpr std::size_t trial_parts = 64;

// A part's sums are a tally, then its trials, the moment sums of the chosen effect's error, any EstimateSums, and each
// look's failures.
struct JointSums {
  JointTally tally;
  std::size_t estimated;  // effects
  std::size_t trials = tally.size();
  std::size_t bias = trials + 1;
  std::size_t estimates = bias + moment_sums;
  std::size_t failures = estimates + estimated * EstimateSums::count;

  void add(const JointRunner& trial, std::span<double> sums) const {
    tally.add(trial.ending, trial.truths, trial.course, 1, sums);
    ++sums[trials];
    if (!std::isnan(trial.chosen_error)) add_moment(&sums[bias], trial.chosen_error);
    for (std::size_t k = 0; k < trial.failed.size(); ++k) sums[failures + k] += trial.failed[k];
  }

  BARTBVM_SET_UP JointSimulation simulation(const std::vector<std::vector<double>>& parts) const {
    std::vector<double> all(parts[0].size());
    for (const std::vector<double>& part : parts) add_scaled(all, 1, part);
    JointNoise noise;
    for (const std::vector<double>& part : parts) {
      if (part[trials] == 0) continue;
      noise.parts.push_back(tally.characteristics(part, part[trials]));
      noise.shares.push_back(part[trials] / all[trials]);
    }
    JointSimulation made{{tally.characteristics(all, all[trials])}};
    made.engine = EngineKind::simulator;
    made.trials = std::llround(all[trials]);
    made.noise = std::make_shared<const JointNoise>(std::move(noise));
    for (std::size_t k = failures; k < all.size(); ++k) made.failed_fits.push_back(std::llround(all[k]));
    if (all[bias] > 0) made.chosen_bias = mean_of(all[bias + 1], all[bias + 2], all[bias]);
    made.full_estimates = tabulated(
        estimated, [&](std::size_t j) { return EstimateSums::read(&all[estimates + j * EstimateSums::count]); });
    return made;
  }
};

inline double largest_error(const JointSimulation& result) {
  const auto trials = static_cast<double>(result.trials);
  double largest = cautious_error(result.familywise_error, trials);
  const auto take = [&](const std::vector<double>& by_look) {
    double sum = 0;
    for (const double share : by_look)
      largest = std::max({largest, cautious_error(share, trials), cautious_error(sum += share, trials)});
  };
  take(result.success);
  take(result.futility);
  take({result.all_success});
  take({result.best_wins.value_or(0)});
  for (const EffectCharacteristics& effect : result.effects) {
    take(effect.success);
    take(effect.dropped);
    take({effect.chosen});
  }
  return largest;
}

BARTBVM_SET_UP BARTBVM_INLINE JointSimulation run_joint_trials(const JointSource& source,
                                                               const SimulateOptions& options) {
  const std::int64_t most = checked_trials(source.function, options);
  const JointSums layout{tally_for(source.model.space, source.rules),
                         options.full_estimates ? source.rules.effects() : 0};
  const std::size_t width = layout.failures + source.rules.looks();
  // Whole blocks are dealt to the parts, unless they are too few to go round.
  const std::int64_t round = static_cast<std::int64_t>(trial_parts) * TrialWork::block;
  const std::size_t in_block = most < round ? trial_parts : 1;
  std::vector<std::vector<double>> parts(trial_parts, std::vector<double>(width));
  std::size_t next_part = 0;
  TrialWork work(source.function, options, most);
  const auto run_between = [&](std::int64_t first, std::int64_t last) {
    work.run(
        first, last, in_block * width,
        [&](std::int64_t from, std::int64_t to, std::span<double> slot) {
          JointRunner runner(source);
          for (auto trial = static_cast<std::uint64_t>(from); std::cmp_less(trial, to); ++trial) {
            work.monitor.check_stop();
            const std::span<double> sums = slot.subspan(trial % in_block * width, width);
            if (options.full_estimates) runner.estimates = &sums[layout.estimates];
            runner.run(trial);
            layout.add(runner, sums);
          }
        },
        [&](std::size_t, std::span<const double> slot) {
          for (; !slot.empty(); slot = slot.subspan(width)) add_scaled(parts[next_part++ % trial_parts], 1, slot);
        });
    return layout.simulation(parts);
  };
  JointSimulation result = run_between(0, options.precision ? std::min(most, round) : most);
  while (const auto next = more_trials(result.trials, most, largest_error(result), options))
    result = run_between(result.trials, *next);
  work.monitor.reach(static_cast<std::size_t>(most));

  result.seed = options.seed;
  result.method = "Simulation, " + text(result.trials) + " trials; analysis: " + source.model.analysis;
  result.scenario_values = std::make_shared<const ScenarioValues>(source.prior.scenario());
  result.scenario = result.scenario_values->words();
  const double failed = static_cast<double>(std::ranges::max(result.failed_fits)) / static_cast<double>(result.trials);
  if (failed >= worst_case_limit) {
    JointRunner again(source);
    for (std::uint64_t trial = 0; again.failure.empty() && std::cmp_less(trial, result.trials); ++trial)
      again.run(trial);
    result.warnings.push_back(failed_fits_warning(failed));
    result.warnings.back().message += " The first failure: " + again.failure;
  }
  warn_of_few_trials(result.warnings, largest_error(result), options);
  return result;
}

BARTBVM_INLINE JointSimulation simulate_jointly(const AnyJointModel& model, const JointDesign& design,
                                                const DesignPrior& prior, const SimulateOptions& options) {
  constexpr std::string_view function = "simulate";
  const JointRules rules = checked_rules(function, model.space, design);
  if (options.examples != 0 || options.loss || options.keep_trials)
    refuse(function, "examples, loss and keep_trials must be left out for a JointDesign: they are for one effect");
  checked_trials(function, options);
  const JointPoints points(function, prior, model.space,
                           std::vector<double>(options.effect ? rules.effects() : 0, options.effect.value_or(0)),
                           ChosenBy::user);
  if (rules.looks() > 1) check_joint_model(function, model, points.prior().typical(), rules.sizes[0], false);
  JointSimulation result =
      run_joint_trials({function, model, rules, points, seed_for(Purpose::trials, options.seed)}, options);
  result.design = design;
  return result;
}

}  // namespace bartbvm::detail
