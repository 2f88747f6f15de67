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

BARTBVM_INLINE EngineKind AnyEngine::kind() const { return engine_->kind; }

}  // namespace bartbvm
