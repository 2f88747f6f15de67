// The bodies of emulate.hpp.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/monitor.hpp>
#include <bartbvm/core/detail/waves.hpp>
#include <bartbvm/emulator/detail/held_model.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/emulator/detail/surfaces.hpp>
#include <bartbvm/emulator/detail/table_checks.hpp>
#include <bartbvm/emulator/detail/training.hpp>
#include <bartbvm/emulator/emulate.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <cstddef>
#include <span>
#include <string_view>
#include <utility>

namespace bartbvm::detail {

BARTBVM_INLINE TrainingTable run_training(std::string_view function, const AnyModel& model, const DesignPrior& prior,
                                          const EmulateOptions& options) {
  TrainingTable table = plan_training(function, model.space(), prior, options);
  table.analysis = model.analysis();
  const std::size_t blocks = block_count(options.replicates);
  Monitor monitor(function, "simulating", blocks * table.rows.size(), options.progress, options.stop);
  const auto check = [&](std::size_t point, const BlockSums& sums) {
    check_failures(function, model.space(), table, point, sums, options.replicates, options.allowed_failures);
  };
  BlockSums total{};
  run_in_waves<BlockSums>(
      executor_or_threads(options.executor, options.threads), 0, blocks * table.rows.size(), 1,
      [&](std::size_t task, std::span<BlockSums> slot) {
        slot[0] = simulate_block(function, model, table, task / blocks, task % blocks, options.replicates, monitor);
        check(task / blocks, slot[0]);
        monitor.add(1);
      },
      [&](std::size_t task, std::span<const BlockSums> slot) {
        merge(total, slot[0]);
        monitor.reach(task + 1);
        if ((task + 1) % blocks != 0) return;
        check(task / blocks, total);
        summarise(table, task / blocks, std::exchange(total, {}));
      });
  return table;
}

BARTBVM_INLINE Emulator fit_table(std::string_view function, const HeldModel& model, TrainingTable table,
                                  const FitEmulatorOptions& options) {
  EmulatorState state = unfitted_state(function, model, std::move(table), options);
  state.surfaces = fit_surfaces(function, state.table, options);
  return Emulator(std::move(state));
}

BARTBVM_INLINE Emulator train_and_fit(const AnyModel& model, const DesignPrior& prior, const EmulateOptions& options) {
  return fit_table("emulate", {model.space(), model}, run_training("emulate", model, prior, options),
                   fit_options(options));
}

}  // namespace bartbvm::detail
