// The template of goldilocks.hpp.
#pragma once

#include <bartbvm/simulate/detail/simulation_job.hpp>
#include <bartbvm/simulate/detail/trial_model.hpp>
#include <bartbvm/simulate/goldilocks.hpp>

#include <concepts>
#include <string_view>
#include <vector>

namespace bartbvm {

namespace detail {

Simulation simulate_goldilocks(std::string_view function, const TrialModel& model, const Goldilocks& rule,
                               const DesignPrior& prior, const SimulateOptions& options, std::vector<AnyOutput> outputs,
                               SimulationUse use);

}  // namespace detail

template <Analysable M, std::same_as<Goldilocks> Rule>
Simulation simulate(const M& model, const Rule& rule, const DesignPrior& prior, const SimulateOptions& options,
                    const std::vector<Output<typename M::Data>>& outputs) {
  return detail::simulate_goldilocks("simulate", detail::trial_model("simulate", model), rule, prior, options,
                                     detail::erased_outputs(outputs), detail::SimulationUse::user);
}

}  // namespace bartbvm
