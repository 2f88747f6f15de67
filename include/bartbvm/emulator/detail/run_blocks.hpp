// Simulating the blocks that a training run owes, and the table that they make in the end.
#pragma once

#include <bartbvm/analysis/detail/chain_diagnostics.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/monitor.hpp>
#include <bartbvm/core/detail/waves.hpp>
#include <bartbvm/core/progress.hpp>
#include <bartbvm/emulator/detail/replicate_sums.hpp>
#include <bartbvm/emulator/detail/table_checks.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/emulator/detail/training.hpp>
#include <bartbvm/emulator/detail/training_job.hpp>
#include <bartbvm/emulator/detail/training_run.hpp>
#include <bartbvm/emulator/emulate.hpp>  // IWYU pragma: keep
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/emulator/table.hpp>

#include <atomic>
#include <chrono>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace bartbvm::detail {

inline void check_run_failures(const TrainingJob& job, const TrainingRun& run) {
  for (std::size_t point = 0; point < run.sums.size(); ++point)
    check_failures(job, run.plan, run.replicates, point, run.sums[point].all());
}

// Simulates some of the blocks, and returns false if asked to stop. Once the time is up, the blocks not yet begun are
// passed over: every worker is busy until then, however many there are, and ranks need not agree on the time.
inline bool run_for_a_while(const TrainingJob& job, TrainingRun& run, const std::vector<BlockId>& blocks,
                            double seconds, Monitor& monitor) {
  struct Outcome {  // one a size
    ReplicateSums sums;
    bool cancelled;
  };
  const auto start = std::chrono::steady_clock::now();
  std::atomic<bool> enough = false;
  bool cancelled = false;
  run_in_waves<Outcome>(
      executor_of(job), 0, blocks.size(), sizes_analysed(run.plan).size(),
      [&](std::size_t i, std::span<Outcome> slot) {
        if (enough) return;
        BlockSums sums(slot.size());
        try {
          simulate_block(job, run.plan, run.replicates, blocks[i], monitor, sums);
        } catch (const Cancelled&) {
          enough = slot[0].cancelled = true;
          return;
        }
        for (std::size_t s = 0; s < slot.size(); ++s) {
          slot[s].sums = sums[s];
          if (sums[s].failures > job.options.allowed_failures * run.replicates) enough = true;
        }
        const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start;
        if (spent.count() >= seconds) enough = true;
        monitor.add(1);
      },
      [&](std::size_t i, std::span<const Outcome> slot) {
        cancelled = cancelled || slot[0].cancelled;
        const BlockSums sums = mapped(slot, &Outcome::sums);
        if (replicates_in(sums) > 0) run.sums[blocks[i].point].add(blocks[i].block, sums);
      });
  return !cancelled;
}

// The run must have every block.
inline TrainingTable table_of(const TrainingRun& run) {
  TrainingTable table = run.plan;
  for (std::size_t point = 0; point < run.sums.size(); ++point) summarise(table, point, run.sums[point].all());
  table.extensions = run.points_in_box();
  table.extensions.erase(table.extensions.begin());
  return table;
}

inline Emulator fit_job(const TrainingJob& job, TrainingTable table) {
  return fit_table(job.function, {job.model.space(), job.model}, std::move(table), fit_options(job.options));
}

}  // namespace bartbvm::detail
