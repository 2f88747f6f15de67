// Either engine for several effects, as `evaluate`, the solvers and the report take one.
#pragma once

#include <bartbvm/emulator/joint_emulator.hpp>
#include <bartbvm/engine/simulator.hpp>

#include <memory>

namespace bartbvm {

// A JointEmulator, or a Simulator of a JointModel. Each converts to it, so a call never needs to name it.
//
// The calls that take one are templates only so that, with a Simulator, a design in bare braces stays a Design.
class AnyJointEngine {
 public:
  // From an emulator.
  AnyJointEngine(const JointEmulator& emulator);

  // From a Simulator. Refuses one whose model has one effect.
  AnyJointEngine(const Simulator& simulator);

  // Copies share the engine. Moving copies too, so that none is ever empty.
  AnyJointEngine(const AnyJointEngine&) = default;
  AnyJointEngine& operator=(const AnyJointEngine&) = default;

  // Not part of the interface.
  friend const detail::JointEngine& state_of(const AnyJointEngine& engine) { return *engine.engine_; }

 private:
  std::shared_ptr<const detail::JointEngine> engine_;
};

}  // namespace bartbvm
