// From a model and a design prior to an emulator.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/core/detail/parallel.hpp>
#include <bartbvm/emulator/detail/surfaces.hpp>
#include <bartbvm/emulator/detail/table_checks.hpp>
#include <bartbvm/emulator/detail/training.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/emulator/options.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <string_view>
#include <utility>

namespace bartbvm {
namespace detail {

// A state that holds the model and nothing else yet.
template <Model M>
EmulatorState state_for(std::string_view function, const M& model) {
  if constexpr (Analysable<M>) {
    const AnyModel simulator(function, model);
    return {.space = simulator.space(), .simulator = simulator};
  } else {
    return {.space = parameter_space(function, model)};
  }
}

// Adds all but the regressor's surfaces.
inline void adopt_table(std::string_view function, EmulatorState& state, TrainingTable table,
                        const FitEmulatorOptions& options) {
  check_table(function, table, state.space);
  check_estimator(function, options.estimator, table.sizes.size());
  check_threads(function, options.threads);
  state.small_terms = fit_small_terms(function, table, options.estimator);
  state.table = std::move(table);
  state.estimator = options.estimator;
  state.regressor = options.regressor;
}

inline Emulator fit_table(std::string_view function, EmulatorState state, TrainingTable table,
                          const FitEmulatorOptions& options) {
  adopt_table(function, state, std::move(table), options);
  state.surfaces = fit_surfaces(function, state.table, options);
  return Emulator(std::move(state));
}

}  // namespace detail

// The fitting half of `emulate`, for a table from `train`, from another emulator, or made by hand.
template <Model M>
Emulator fit_emulator(const M& model, TrainingTable table, const FitEmulatorOptions& options = {}) {
  return detail::fit_table("fit_emulator", detail::state_for("fit_emulator", model), std::move(table), options);
}

// Simulates trials at a Latin hypercube of points about the prior, and learns the law of their posteriors.
template <Analysable M>
Emulator emulate(const M& model, const DesignPrior& prior, const EmulateOptions& options) {
  detail::EmulatorState state = detail::state_for("emulate", model);
  TrainingTable table = detail::run_training("emulate", *state.simulator, prior, options);
  return detail::fit_table("emulate", std::move(state), std::move(table), detail::fit_options(options));
}

}  // namespace bartbvm
