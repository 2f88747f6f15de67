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

namespace bartbvm {

namespace detail {

TrainingTable train_with_checkpoint(const TrainingJob& job, const Checkpoint& checkpoint);
Emulator emulate_with_checkpoint(const TrainingJob& job, const Checkpoint& checkpoint);

}  // namespace detail

template <Analysable M>
TrainingTable train(const M& model, const DesignPrior& prior, const EmulateOptions& options,
                    const Checkpoint& checkpoint) {
  return detail::train_with_checkpoint({"train", detail::AnyModel("train", model), prior, options}, checkpoint);
}

template <Analysable M>
Emulator emulate(const M& model, const DesignPrior& prior, const EmulateOptions& options,
                 const Checkpoint& checkpoint) {
  return detail::emulate_with_checkpoint({"emulate", detail::AnyModel("emulate", model), prior, options}, checkpoint);
}

}  // namespace bartbvm
