// A joint design's operating characteristics by brute force.
#pragma once

#include <bartbvm/analysis/detail/any_joint_model.hpp>
#include <bartbvm/concepts/joint_model.hpp>
#include <bartbvm/design/joint_design.hpp>
#include <bartbvm/design/joint_evaluation.hpp>
#include <bartbvm/prior/design_prior.hpp>
#include <bartbvm/simulate/simulate.hpp>

namespace bartbvm {

namespace detail {
JointSimulation simulate_jointly(const AnyJointModel& model, const JointDesign& design, const DesignPrior& prior,
                                 const SimulateOptions& options);
}  // namespace detail

// Draws each trial's parameters from the prior, and runs it through the design's looks. The option `effect` sets every
// effect. An effect whose interim fit fails goes on, unless it then ranks too low: it ranks last. One seed gives the
// same result on any executor.
//
// Refuses what `simulate` does for one effect, and the options `examples`, `loss` and `keep_trials`.
template <JointAnalysable M>
JointSimulation simulate(const M& model, const JointDesign& design, const DesignPrior& prior,
                         const SimulateOptions& options = {}) {
  return detail::simulate_jointly(*detail::any_joint_model("simulate", model), design, prior, options);
}

}  // namespace bartbvm
