// The template of simulator.hpp.
#pragma once

#include <bartbvm/analysis/detail/any_joint_model.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/engine/simulator.hpp>
#include <bartbvm/simulate/detail/trial_model.hpp>

#include <memory>

namespace bartbvm {

namespace detail {
class Engine;
std::shared_ptr<const Engine> simulator_engine(TrialModel model, const SimulatorOptions& options);
std::shared_ptr<const JointEngine> joint_simulator_engine(std::shared_ptr<const AnyJointModel> model,
                                                          const SimulatorOptions& options);
}  // namespace detail

template <Analysable M>
Simulator::Simulator(const M& model, const SimulatorOptions& options)
    : engine_(detail::simulator_engine(detail::trial_model("Simulator", model), options)) {}

template <JointAnalysable M>
Simulator::Simulator(const M& model, const SimulatorOptions& options)
    : joint_engine_(detail::joint_simulator_engine(detail::any_joint_model("Simulator", model), options)) {}

}  // namespace bartbvm
