// The bodies of simulate.hpp.
#pragma once

#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/core/detail/scenario_values.hpp>
#include <bartbvm/core/detail/seeds.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/design/detail/figures.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/tally.hpp>
#include <bartbvm/design/detail/tally_noise.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/prior/detail/prior_points.hpp>
#include <bartbvm/simulate/detail/look_reader.hpp>
#include <bartbvm/simulate/detail/predictive_pilot.hpp>
#include <bartbvm/simulate/detail/simulation_job.hpp>
#include <bartbvm/simulate/detail/trial_counts.hpp>
#include <bartbvm/simulate/detail/trial_records.hpp>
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

BARTBVM_SET_UP inline Simulation simulation_of(const TrialPlan& plan, const std::vector<double>& sums,
                                               std::int64_t trials) {
  const TallyLayout& layout = plan.layout;
  const auto count = static_cast<double>(trials);
  const auto sum = [&](TrialSum which) { return sums[plan.index(which)]; };
  TallyNoise noise{layout, {sums.data(), sums.data() + layout.size()}, count};
  for (double& share : noise.tally) share /= count;
  noise.loss_variance = count * std::pow(mean_of(sums[layout.loss()], sum(TrialSum::squared_loss), count).error, 2);

  noise.ends = plan.end_moments(sums, count);

  Simulation result{noise.ends.characteristics(plan.look_sizes(sums), layout, noise.tally)};
  result.sizes_are_means = plan.sizes_are_means();
  result.method = plan.model.analysis();
  result.trials = trials;
  result.noise = std::make_shared<const TallyNoise>(noise);
  for (std::size_t k = 0; k < layout.looks; ++k) result.failed_fits.push_back(std::llround(sums[plan.failures(k)]));
  if (const auto full = EstimateSums::read(&sums[plan.estimate()])) {
    result.estimate = {full->bias, full->mean_squared_error, full->coverage};
    if (plan.widths) result.full_estimate = full;
  }
  return result;
}

// Of the figures that must have the precision.
inline double largest_error(const Simulation& result, SimulationUse use) {
  const auto trials = static_cast<double>(result.trials);
  if (use == SimulationUse::type_one_error) return cautious_error(rejection_of(result), trials);
  if (use == SimulationUse::search) return cautious_error(result.assurance, trials);
  double largest = 0;
  for (const auto* column :
       {&result.success, &result.futility, &result.cumulative_success, &result.cumulative_futility}) {
    for (const double share : *column) largest = std::max(largest, cautious_error(share, trials));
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
    for (std::size_t k = 0; k < example.looks.size(); ++k) {
      if (unused[plan.failures(k)] > 0) return example.looks[k].failure.value_or("");
    }
  }
  return {};
}

inline void add_warnings(Simulation& result, const TrialPlan& plan, const SimulationJob& job) {
  const SimulateOptions& options = job.options;
  const double failed = static_cast<double>(std::ranges::max(result.failed_fits)) / static_cast<double>(result.trials);
  if (failed >= worst_case_limit) {
    result.warnings.push_back(failed_fits_warning(failed));
    result.warnings.back().message += " The first failure: " + first_failure(plan, result.trials);
  }
  warn_of_few_trials(result.warnings, largest_error(result, job.use), options);
  if (!job.policy.drive) compare_predictive(result, job.model, plan, options);
}

BARTBVM_SET_UP BARTBVM_INLINE Simulation run_simulation(const SimulationJob& job) {
  const std::string_view function = job.function;
  const SimulateOptions& options = job.options;
  const Rules rules(function, job.design, Prediction::taken);
  if (!job.policy.drive) check_design_in_time(function, job.model.model.space(), job.design);
  const std::int64_t most = checked_trials(function, options);
  const PriorPoints points(function, job.prior, job.model.model.space(), options.effect);
  TrialRecords records(job);
  const std::uint64_t seed =
      seed_for(job.use == SimulationUse::search ? Purpose::search : Purpose::trials, options.seed);
  const TrialPlan plan{
      {function, job.model.model, rules, points, predictor_for(function, job.model, rules), seed, job.policy.patients},
      options.loss,
      job.outputs,
      TallyLayout(rules, static_cast<bool>(options.loss)),
      job.use == SimulationUse::user,
      job.policy,
      options.full_estimates};

  TrialWork work(function, options, most);
  std::vector<double> sums(plan.width());
  const auto run_between = [&](std::int64_t first, std::int64_t last) {
    records.make_room(last);
    work.run(
        first, last, sums.size() + records.width() * TrialWork::block,
        [&](std::int64_t from, std::int64_t to, std::span<double> slot) {
          TrialRunner runner(plan, slot);
          double* row = slot.data() + sums.size();
          for (std::int64_t trial = from; trial < to; ++trial, row += records.width()) {
            work.monitor.check_stop();
            records.run(runner, trial, row);
          }
        },
        [&](std::size_t count, std::span<const double> slot) {
          for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += slot[i];
          for (std::size_t i = 0; i < count && records.width() > 0; ++i)
            records.add(&slot[sums.size() + i * records.width()]);
        });
    return simulation_of(plan, sums, last);
  };

  Simulation result = run_between(0, options.precision ? std::min<std::int64_t>(most, 1000) : most);
  while (const auto next = more_trials(result.trials, most, largest_error(result, job.use), options))
    result = run_between(result.trials, *next);
  work.monitor.reach(static_cast<std::size_t>(most));

  if (!job.policy.drive) result.design = job.design;
  result.seed = options.seed;
  result.scenario_values = std::make_shared<const ScenarioValues>(points.scenario());
  result.scenario = result.scenario_values->words();
  records.move_into(result);
  if (job.use != SimulationUse::search) add_warnings(result, plan, job);
  result.examples.resize(static_cast<std::size_t>(options.examples));
  TrialRunner again(plan, sums);
  for (std::size_t trial = 0; trial < result.examples.size(); ++trial) again.run(trial, &result.examples[trial]);
  return result;
}

}  // namespace detail

}  // namespace bartbvm
