// The template of simulator.hpp.
#pragma once

#include <bartbvm/concepts/model.hpp>
#include <bartbvm/engine/simulator.hpp>
#include <bartbvm/simulate/detail/trial_model.hpp>

#include <memory>

namespace bartbvm {

namespace detail {
class Engine;
std::shared_ptr<const Engine> simulator_engine(TrialModel model, const SimulatorOptions& options);
}  // namespace detail

template <Analysable M>
Simulator::Simulator(const M& model, const SimulatorOptions& options)
    : engine_(detail::simulator_engine(detail::trial_model("Simulator", model), options)) {}

}  // namespace bartbvm
