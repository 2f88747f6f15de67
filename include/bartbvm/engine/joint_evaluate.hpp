// A joint design's operating characteristics under a design prior, by either engine.
#pragma once

#include <bartbvm/design/joint_design.hpp>
#include <bartbvm/design/joint_evaluation.hpp>
#include <bartbvm/engine/any_joint_engine.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <concepts>
#include <cstdint>
#include <optional>

namespace bartbvm {

// How an emulator integrates. A Simulator reads only `effect`.
struct JointEvaluateOptions {
  std::optional<double> effect{};  // sets every true effect to this, leaving the nuisance parameters free
  bool intervals = true;
  int points = 4096;  // Sobol points of the design prior, from 8 to 4,194,304
  int paths =
      524'288;  // Sobol paths of the posteriors, dealt among those points, from 8 to 2³⁰; powers of two are best
  std::uint64_t seed = 0;
  int threads = 0;  // 0 uses every core
};

namespace detail {
JointEvaluation evaluate_jointly(const JointEngine& engine, const JointDesign& design, const DesignPrior& prior,
                                 const JointEvaluateOptions& options);
}  // namespace detail

// What becomes of each effect and of the whole trial, with intervals. Refuses an invalid design, a prior that does not
// match the model's parameters, an option outside its limits, and a look so far from an emulator's training sizes that
// it has no prediction there. Lesser doubts are in the result's warnings.
template <std::same_as<JointDesign> D = JointDesign>
JointEvaluation evaluate(const AnyJointEngine& engine, const D& design, const DesignPrior& prior,
                         const JointEvaluateOptions& options = {}) {
  return detail::evaluate_jointly(state_of(engine), design, prior, options);
}

}  // namespace bartbvm
