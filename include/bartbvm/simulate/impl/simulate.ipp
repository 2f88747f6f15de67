// The bodies of simulate.hpp.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/monitor.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/detail/scenario_values.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/detail/waves.hpp>
#include <bartbvm/core/executor.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/tally.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/prior/detail/prior_points.hpp>
#include <bartbvm/simulate/detail/tally_noise.hpp>
#include <bartbvm/simulate/detail/trial_runner.hpp>
#include <bartbvm/simulate/impl/simulate.hpp>
#include <bartbvm/simulate/simulate.hpp>
#include <bartbvm/simulate/simulation.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm {

namespace detail {

inline constexpr std::int64_t trials_a_block = 100;
inline constexpr std::int64_t most_trials = 100'000'000'000;

// The most trials that these options can run.
inline std::int64_t checked_trials(std::string_view function, const SimulateOptions& options) {
  if (options.precision && !(*options.precision >= 1e-5 && *options.precision <= 0.5)) {
    reject(function, "precision", *options.precision, "must lie in [1e-5, 0.5]");
  }
  const auto enough = [](double precision) {
    return std::max<std::int64_t>(1000, std::llround(0.25 / (precision * precision)) + 1);
  };
  const std::int64_t trials = options.trials.value_or(options.precision ? enough(*options.precision) : 100'000);
  check_count(function, "trials", trials, 1, most_trials);
  check_count(function, "examples", options.examples, 0, std::min<std::int64_t>(trials, 1000));
  check_threads(function, options.threads);
  return trials;
}

inline Estimate mean_of(double sum, double squares, double count) {
  const double mean = sum / count;
  return {mean, std::sqrt(std::max(0.0, squares / count - mean * mean) / std::max(count - 1, 1.0))};
}

BARTBVM_SET_UP inline Simulation simulation_of(const TrialPlan& plan, const std::vector<double>& sums,
                                               std::int64_t trials) {
  const TallyLayout& layout = plan.layout;
  const auto count = static_cast<double>(trials);
  const auto sum = [&](TrialSum which) { return sums[plan.index(which)]; };
  TallyNoise noise{layout, {sums.data(), sums.data() + layout.size()}, count};
  for (double& share : noise.tally) share /= count;
  noise.loss_variance = count * std::pow(mean_of(sums[layout.loss()], sum(TrialSum::squared_loss), count).error, 2);

  Simulation result{characteristics_of(plan.rules.sizes, layout, noise.tally)};
  result.method = plan.model.analysis();
  result.trials = trials;
  result.seed = plan.seed;
  result.noise = std::make_shared<const TallyNoise>(noise);
  for (std::size_t k = 0; k < layout.looks; ++k) result.failed_fits.push_back(std::llround(sums[plan.failures(k)]));
  if (const auto fitted = static_cast<double>(trials - result.failed_fits.back()); fitted > 0) {
    result.estimate = {mean_of(sum(TrialSum::error), sum(TrialSum::squared_error), fitted),
                       mean_of(sum(TrialSum::squared_error), sum(TrialSum::fourth_error), fitted),
                       mean_of(sum(TrialSum::covered), sum(TrialSum::covered), fitted)};
  }
  return result;
}

inline double largest_error(const Simulation& result) {
  double largest = 0;
  for (const auto* column :
       {&result.success, &result.futility, &result.cumulative_success, &result.cumulative_futility}) {
    for (const double share : *column)
      largest = std::max(largest, cautious_error(share, static_cast<double>(result.trials)));
  }
  return largest;
}

// Trials are run again until one has a failed fit, which at a share worth a warning takes few.
inline std::string first_failure(const TrialPlan& plan, std::int64_t trials) {
  std::vector<double> unused(plan.width());
  TrialRunner again(plan, unused);
  ExampleTrial example;
  for (std::int64_t trial = 0; trial < trials; ++trial) {
    again.run(static_cast<std::uint64_t>(trial), &example);
    for (const ExampleLook& look : example.looks) {
      if (look.failure) return *look.failure;
    }
  }
  return {};
}

inline void add_warnings(Simulation& result, const TrialPlan& plan, const SimulateOptions& options) {
  const double failed = static_cast<double>(std::ranges::max(result.failed_fits)) / static_cast<double>(result.trials);
  if (failed >= worst_case_limit) {
    result.warnings.push_back(
        {Warning::Kind::failed_fits, failed,
         "at one look the fit failed in " + fixed(100 * failed, 1) +
             "% of the trials, which could then neither succeed nor stop for futility there. Give the analysis a "
             "proper prior or the look a larger size. The first failure: " +
             first_failure(plan, result.trials)});
  }
  if (const double error = largest_error(result); options.precision && error > *options.precision) {
    result.warnings.push_back({Warning::Kind::imprecise, error,
                               "the trials ran out at a standard error of " + significant(error, 2) +
                                   ", above precision = " + text(*options.precision) +
                                   ". Raise trials, or leave it out."});
  }
}

BARTBVM_SET_UP BARTBVM_INLINE Simulation run_simulation(std::string_view function, const AnyModel& model,
                                                        const Design& design, const DesignPrior& prior,
                                                        const SimulateOptions& options) {
  const Rules rules(function, design);
  const std::int64_t most = checked_trials(function, options);
  const PriorPoints points(function, prior, model.space(), options.effect);
  const TrialPlan plan{
      function, model, rules, points, options.loss, TallyLayout(rules, static_cast<bool>(options.loss)), options.seed};
  const AnyExecutor executor = executor_or_threads(options.executor, options.threads);
  Monitor monitor(function, "simulating", static_cast<std::size_t>(most), options.progress, options.stop);
  const auto blocks_in = [](std::int64_t trials) {
    return static_cast<std::size_t>((trials + trials_a_block - 1) / trials_a_block);
  };

  std::vector<double> sums(plan.width());
  const auto run_between = [&](std::int64_t first, std::int64_t last) {
    const auto start_of = [&](std::size_t block) {
      return std::min(last, static_cast<std::int64_t>(block) * trials_a_block);
    };
    run_in_waves<double>(
        executor, blocks_in(first), blocks_in(last), plan.width(),
        [&](std::size_t block, std::span<double> slot) {
          TrialRunner runner(plan, slot);
          for (std::int64_t trial = start_of(block); trial < start_of(block + 1); ++trial) {
            monitor.check_stop();
            runner.run(static_cast<std::uint64_t>(trial));
          }
          monitor.add(static_cast<std::size_t>(start_of(block + 1) - start_of(block)));
        },
        [&](std::size_t block, std::span<const double> slot) {
          for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += slot[i];
          monitor.reach(static_cast<std::size_t>(start_of(block + 1)));
        });
    return simulation_of(plan, sums, last);
  };

  // With a precision, each round runs up to what the error so far says is needed, in whole blocks.
  Simulation result = run_between(0, options.precision ? std::min<std::int64_t>(most, 1000) : most);
  while (result.trials < most && largest_error(result) > *options.precision) {
    const double growth = std::clamp(std::pow(largest_error(result) / *options.precision, 2), 1.02, 10.0);
    const auto blocks = static_cast<std::int64_t>(blocks_in(std::llround(growth * static_cast<double>(result.trials))));
    result = run_between(result.trials, std::min(most, blocks * trials_a_block));
  }
  monitor.reach(static_cast<std::size_t>(most));

  result.design = design;
  result.scenario_values = std::make_shared<const ScenarioValues>(points.scenario());
  result.scenario = result.scenario_values->words();
  add_warnings(result, plan, options);
  result.examples.resize(static_cast<std::size_t>(options.examples));
  TrialRunner again(plan, sums);
  for (std::size_t trial = 0; trial < result.examples.size(); ++trial) again.run(trial, &result.examples[trial]);
  return result;
}

}  // namespace detail

}  // namespace bartbvm
