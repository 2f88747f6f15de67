// The bodies of emulate.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/monitor.hpp>
#include <bartbvm/core/detail/waves.hpp>
#include <bartbvm/emulator/detail/held_model.hpp>
#include <bartbvm/emulator/detail/run_blocks.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/emulator/detail/surfaces.hpp>
#include <bartbvm/emulator/detail/training.hpp>
#include <bartbvm/emulator/detail/training_job.hpp>
#include <bartbvm/emulator/detail/training_plan.hpp>
#include <bartbvm/emulator/emulate.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>

#include <cstddef>
#include <span>
#include <string_view>
#include <utility>

namespace bartbvm::detail {

// Unlike a run with a checkpoint, this holds the sums of only one point at a time, and never pauses its workers to
// write.
BARTBVM_INLINE TrainingTable run_training(const TrainingJob& job) {
  TrainingTable table = plan_training(job.function, job.model.space(), job.prior, job.options, executor_of(job));
  table.analysis = job.model.analysis();
  const std::size_t blocks = block_count(job.options.replicates);
  Monitor monitor(job.function, "simulating", blocks * table.rows.size(), job.options.progress, job.options.stop);
  BlockSums total{};
  run_in_waves<BlockSums>(
      executor_of(job), 0, blocks * table.rows.size(), 1,
      [&](std::size_t task, std::span<BlockSums> slot) {
        slot[0] = simulate_block(job, table, task / blocks, task % blocks, monitor);
        check_failures(job, table, task / blocks, slot[0]);
        monitor.add(1);
      },
      [&](std::size_t task, std::span<const BlockSums> slot) {
        merge(total, slot[0]);
        monitor.reach(task + 1);
        if ((task + 1) % blocks != 0) return;
        check_failures(job, table, task / blocks, total);
        summarise(table, task / blocks, std::exchange(total, {}));
      });
  return table;
}

BARTBVM_SET_UP BARTBVM_INLINE Emulator fit_table(std::string_view function, const HeldModel& model, TrainingTable table,
                                                 const FitEmulatorOptions& options) {
  EmulatorState state = unfitted_state(function, model, std::move(table), options);
  state.surfaces = fit_surfaces(function, state.table, options);
  return Emulator(std::move(state));
}

BARTBVM_INLINE Emulator train_and_fit(const TrainingJob& job) { return fit_job(job, run_training(job)); }

}  // namespace bartbvm::detail
