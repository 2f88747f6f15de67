// The templates of simulate.hpp.
#pragma once

#include <bartbvm/concepts/model.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/simulate/detail/simulation_job.hpp>
#include <bartbvm/simulate/detail/trial_model.hpp>
#include <bartbvm/simulate/outputs.hpp>
#include <bartbvm/simulate/simulate.hpp>
#include <bartbvm/simulate/simulation.hpp>

#include <vector>

namespace bartbvm {

template <Analysable M>
Simulation simulate(const M& model, const Design& design, const DesignPrior& prior, const SimulateOptions& options) {
  return detail::run_simulation({"simulate", detail::trial_model("simulate", model), design, prior, options});
}

template <Analysable M>
Simulation simulate(const M& model, const Design& design, const DesignPrior& prior, const SimulateOptions& options,
                    const std::vector<Output<typename M::Data>>& outputs) {
  return detail::run_simulation(
      {"simulate", detail::trial_model("simulate", model), design, prior, options, detail::erased_outputs(outputs)});
}

}  // namespace bartbvm
