// Integrating over a design prior once, for many designs.
#pragma once

#include <bartbvm/emulator/emulator.hpp>
#include <bartbvm/engine/any_engine.hpp>
#include <bartbvm/prior/design_prior.hpp>

#include <cstdint>
#include <memory>
#include <optional>
#include <utility>

namespace bartbvm {

namespace detail {
class PreparedState;
}  // namespace detail

// Which points of the design prior to use. A Simulator draws its own, and reads only `effect`.
struct PrepareOptions {
  std::optional<double> effect{};  // sets the true effect of every point to this, leaving the nuisance parameters free
  int points = 16384;  // Sobol points, from 8 to 4,194,304, in eight independent scramblings; a power of two is best
  std::uint64_t seed = 0;
  int threads = 0;  // 0 uses every core
};

// An engine's work on one design prior that no design changes. It never changes: copies are cheap, and any number of
// threads may share one.
class PreparedPrior {
 public:
  // Copies share that work. Moving copies too, so that none is ever empty.
  PreparedPrior(const PreparedPrior&) = default;
  PreparedPrior& operator=(const PreparedPrior&) = default;

  // The emulator that it was prepared with. Refuses a prior that another engine prepared.
  const Emulator& emulator() const;

  // Not part of the interface.
  explicit PreparedPrior(std::shared_ptr<const detail::PreparedState> state) : state_(std::move(state)) {}
  friend const detail::PreparedState& state_of(const PreparedPrior& prepared) { return *prepared.state_; }

 private:
  std::shared_ptr<const detail::PreparedState> state_;
};

// Does the part of `evaluate` that no design changes, so that an emulator then takes microseconds for each. Refuses a
// prior that does not match the model's parameters, an option outside its limits, and an effect that the parameters
// cannot give.
PreparedPrior prepare(const AnyEngine& engine, const DesignPrior& prior, const PrepareOptions& options = {});

}  // namespace bartbvm
