// Any of the three engines, as `evaluate`, the solvers and the report take one.
#pragma once

#include <bartbvm/design/engine_kind.hpp>
#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/engine/exact.hpp>
#include <bartbvm/engine/simulator.hpp>

#include <concepts>
#include <memory>

namespace bartbvm {

namespace detail {
class Engine;
}  // namespace detail

// An Emulator, an Exact or a Simulator. Each converts to it, so a call never needs to name it.
class AnyEngine {
 public:
  // From an Emulator, or from anything that converts to one.
  template <std::convertible_to<const Emulator&> E>
  AnyEngine(E&& emulator) : engine_(of_emulator(std::forward<E>(emulator))) {}

  // From either of the other two. Refuses a Simulator of several effects.
  AnyEngine(const Exact& exact) : engine_(exact.engine_) {}
  AnyEngine(const Simulator& simulator);

  // Copies share the engine. Moving copies too, so that none is ever empty.
  AnyEngine(const AnyEngine&) = default;
  AnyEngine& operator=(const AnyEngine&) = default;

  // Which of the three it is.
  EngineKind kind() const;

  // Not part of the interface.
  friend const detail::Engine& state_of(const AnyEngine& engine) { return *engine.engine_; }

 private:
  static std::shared_ptr<const detail::Engine> of_emulator(const Emulator& emulator);

  std::shared_ptr<const detail::Engine> engine_;
};

}  // namespace bartbvm
