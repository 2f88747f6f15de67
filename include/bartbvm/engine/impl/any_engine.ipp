// The bodies of any_engine.hpp.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/engine/detail/emulated_prior.hpp>
#include <bartbvm/engine/detail/seam.hpp>

#include <memory>

namespace bartbvm {

BARTBVM_INLINE std::shared_ptr<const detail::Engine> AnyEngine::of_emulator(const Emulator& emulator) {
  return std::make_shared<const detail::EmulatorEngine>(emulator);
}

BARTBVM_INLINE AnyEngine::AnyEngine(const Simulator& simulator) : engine_(simulator.engine_) {
  if (engine_) return;
  detail::refuse("Simulator",
                 "its model has several effects, and this call is for one. Write JointDesign{...} in full, or use a "
                 "call that takes one");
}

BARTBVM_INLINE EngineKind AnyEngine::kind() const { return engine_->kind; }

}  // namespace bartbvm
