// The bodies of joint_evaluate.hpp, and of the two engines' making.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/engine/any_joint_engine.hpp>
#include <bartbvm/engine/detail/emulated_scenario.hpp>
#include <bartbvm/engine/detail/simulated_scenario.hpp>
#include <bartbvm/engine/joint_evaluate.hpp>

#include <memory>
#include <string_view>
#include <utility>
#include <vector>

namespace bartbvm {

BARTBVM_INLINE AnyJointEngine::AnyJointEngine(const JointEmulator& emulator)
    : engine_(std::make_shared<const detail::JointEmulatorEngine>(emulator)) {}

BARTBVM_INLINE AnyJointEngine::AnyJointEngine(const Simulator& simulator) : engine_(simulator.joint_engine_) {
  if (!engine_)
    detail::refuse("Simulator", "its model has one effect, so its designs are Designs and not JointDesigns");
}

namespace detail {

BARTBVM_INLINE std::shared_ptr<const JointEngine> joint_simulator_engine(std::shared_ptr<const AnyJointModel> model,
                                                                         const SimulatorOptions& options) {
  check_simulator_options("Simulator", options);
  if (options.guide) refuse("Simulator", "guide must be left out for a model of several effects");
  return std::make_shared<const JointSimulatorEngine>(std::move(model), options);
}

BARTBVM_INLINE JointEvaluation evaluate_jointly(const JointEngine& engine, const JointDesign& design,
                                                const DesignPrior& prior, const JointEvaluateOptions& options) {
  constexpr std::string_view function = "evaluate";
  const JointRules rules = checked_rules(function, engine.space(), design);
  check_count(function, "points", options.points, 8, 1 << 22);
  check_count(function, "paths", options.paths, 8, 1 << 30);
  check_threads(function, options.threads);
  const std::vector<double> values(options.effect ? rules.effects() : 0, options.effect.value_or(0));
  JointEvaluation result = engine.prepare(function, prior, {options, values})->evaluate(rules);
  result.design = design;
  return result;
}

}  // namespace detail

}  // namespace bartbvm
