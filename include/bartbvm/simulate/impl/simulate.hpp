// The templates of simulate.hpp.
#pragma once

#include <bartbvm/analysis/detail/any_model.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/simulate/simulate.hpp>
#include <bartbvm/simulate/simulation.hpp>

#include <string_view>

namespace bartbvm {
namespace detail {

Simulation run_simulation(std::string_view function, const AnyModel& model, const Design& design,
                          const DesignPrior& prior, const SimulateOptions& options);

}  // namespace detail

template <Analysable M>
Simulation simulate(const M& model, const Design& design, const DesignPrior& prior, const SimulateOptions& options) {
  return detail::run_simulation("simulate", detail::AnyModel("simulate", model), design, prior, options);
}

}  // namespace bartbvm
