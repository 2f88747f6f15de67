// The templates of emulate.hpp.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/emulator/detail/held_model.hpp>
#include <bartbvm/emulator/detail/training_job.hpp>
#include <bartbvm/emulator/emulate.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <string_view>
#include <utility>

namespace bartbvm {

namespace detail {

TrainingTable run_training(const TrainingJob& job);
Emulator fit_table(std::string_view function, const HeldModel& model, TrainingTable table,
                   const FitEmulatorOptions& options);
Emulator train_and_fit(const TrainingJob& job);

}  // namespace detail

template <Analysable M>
Emulator emulate(const M& model, const DesignPrior& prior, const EmulateOptions& options) {
  return detail::train_and_fit({"emulate", detail::AnyModel("emulate", model), prior, options});
}

template <Analysable M>
TrainingTable train(const M& model, const DesignPrior& prior, const EmulateOptions& options) {
  return detail::run_training({"train", detail::AnyModel("train", model), prior, options});
}

template <Model M>
Emulator fit_emulator(const M& model, TrainingTable table, const FitEmulatorOptions& options) {
  return detail::fit_table("fit_emulator", detail::held_model("fit_emulator", model), std::move(table), options);
}

}  // namespace bartbvm
