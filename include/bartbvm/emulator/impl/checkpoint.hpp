// The templates of checkpoint.hpp.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/emulator/checkpoint.hpp>
#include <bartbvm/emulator/detail/training_job.hpp>
#include <bartbvm/emulator/emulate.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <utility>

namespace bartbvm {

namespace detail {

TrainingTable train_with_checkpoint(const TrainingJob& job, const Checkpoint& checkpoint);

}  // namespace detail

template <Analysable M>
TrainingTable train(const M& model, const DesignPrior& prior, const EmulateOptions& options,
                    const Checkpoint& checkpoint) {
  return detail::train_with_checkpoint({"train", detail::AnyModel("train", model), prior, options}, checkpoint);
}

template <Analysable M>
Emulator emulate(const M& model, const DesignPrior& prior, const EmulateOptions& options,
                 const Checkpoint& checkpoint) {
  detail::EmulatorState state = detail::state_for("emulate", model);
  TrainingTable table = detail::train_with_checkpoint({"emulate", *state.simulator, prior, options}, checkpoint);
  return detail::fit_table("emulate", std::move(state), std::move(table), detail::fit_options(options));
}

}  // namespace bartbvm
