// A training run before its first block: its points, those that extend it, and the trials that identify its model.
#pragma once

#include <bartbvm/analysis/detail/z_value.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/errors.hpp>
#include <bartbvm/core/detail/monitor.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/core/detail/waves.hpp>
#include <bartbvm/emulator/detail/focus_points.hpp>
#include <bartbvm/emulator/detail/precision.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/detail/training.hpp>
#include <bartbvm/emulator/detail/training_job.hpp>
#include <bartbvm/emulator/detail/training_plan.hpp>
#include <bartbvm/emulator/detail/training_run.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/shards.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/simulate/detail/model_faults.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <variant>
#include <vector>

namespace bartbvm::detail {

inline constexpr std::size_t replayed_trials = 16;

// Each trial's posterior mean, sd and γ at each size, or zeros for a failed fit. A model's settings cannot be read, but
// they show here.
inline std::vector<double> replay_trials(const TrainingJob& job, const TrainingTable& plan) {
  const Monitor monitor(job.function, "simulating", 0, {}, job.options.stop);
  std::vector<double> all;
  run_in_waves<double>(
      executor_of(job), 0, replayed_trials, 3 * sizes_analysed(plan).size(),
      [&](std::size_t trial, std::span<double> slot) {
        const std::size_t point = trial * plan.rows.size() / replayed_trials;
        const auto record = [&](std::size_t look, const Fit& fit, const void*) {
          if (const auto* posterior = std::get_if<Posterior>(&fit)) {
            slot[3 * look] = posterior->mean;
            slot[3 * look + 1] = posterior->sd;
            slot[3 * look + 2] = z_value(job.function, *posterior, plan.margin);
          }
          return true;
        };
        try {
          run_replicate(job.model, plan, point, trial, monitor, record);
        } catch (const ImpossibleDraw& error) {
          explain_draw(job.function, error, "training point " + text(point + 1), job.model.space(),
                       plan.rows[point].point);
        }
      },
      [&](std::size_t, std::span<const double> slot) { all.insert(all.end(), slot.begin(), slot.end()); });
  return all;
}

inline void add_batch(const TrainingJob& job, TrainingRun& run, Batch batch) {
  if (batch.focus == Focus::box) {
    add_points(job.function, job.model.space(), job.prior, job.options, executor_of(job), batch.points, run.plan);
  } else {
    add_points_in_focus(job, batch, run.plan);
  }
  run.batches.push_back(batch);
  run.sums.resize(run.plan.rows.size());
}

// The job's run with no block done, and its points laid in these batches. A run that was begun in format version 1 goes
// on without records, since its first trials have none.
inline TrainingRun start_run(const TrainingJob& job, const std::vector<Batch>& batches, Shard shard,
                             bool with_records) {
  EmulateOptions first = job.options;
  first.points = batches[0].points;
  TrainingRun run{.plan = with_records
                              ? plan_own_training(job, first)
                              : plan_training(job.function, job.model.space(), job.prior, first, executor_of(job)),
                  .batches = {batches[0]},
                  .replicates = replicates_for(job.options),
                  .shard = shard};
  run.plan.analysis = job.model.analysis();
  std::vector<std::string> entries;
  for (const auto& [names, words] : job.prior.describe()) entries.push_back(joined(names) + " ~ " + words);
  std::sort(entries.begin(), entries.end());
  run.prior = joined(entries, "; ");
  run.replay = replay_trials(job, run.plan);
  run.sums.resize(run.plan.rows.size());
  for (std::size_t b = 1; b < batches.size(); ++b) add_batch(job, run, batches[b]);
  return run;
}

// What this job would have laid, had it made the stored run.
inline TrainingRun start_like(const TrainingJob& job, const TrainingRun& stored, Shard shard) {
  return start_run(job, stored.batches, shard, !stored.plan.analysed_sizes.empty());
}

}  // namespace bartbvm::detail
