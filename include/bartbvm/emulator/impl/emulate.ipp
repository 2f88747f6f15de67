// The bodies of emulate.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/emulator/detail/fitting.hpp>
#include <bartbvm/emulator/detail/focus_points.hpp>
#include <bartbvm/emulator/detail/held_model.hpp>
#include <bartbvm/emulator/detail/precision.hpp>
#include <bartbvm/emulator/detail/run_blocks.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/emulator/detail/training_job.hpp>
#include <bartbvm/emulator/detail/training_plan.hpp>
#include <bartbvm/emulator/emulate.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/emulator/impl/emulate.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>

#include <string_view>
#include <utility>

namespace bartbvm::detail {

BARTBVM_INLINE TrainingTable run_training(const TrainingJob& job) {
  TrainingTable table = plan_own_training(job, job.options);
  for (const Batch batch : first_round(job.options)) add_points_in_focus(job, batch, table);
  finish_training(job, table);
  return table;
}

BARTBVM_SET_UP BARTBVM_INLINE Emulator fit_table(std::string_view function, const HeldModel& model, TrainingTable table,
                                                 const FitEmulatorOptions& options) {
  EmulatorState state = unfitted_state(function, model, std::move(table), options);
  fit_surfaces(function, state, options, options.regressor);
  return Emulator(std::move(state));
}

BARTBVM_INLINE Emulator train_and_fit(const TrainingJob& job) { return fit_job(job, run_training(job)); }

}  // namespace bartbvm::detail
