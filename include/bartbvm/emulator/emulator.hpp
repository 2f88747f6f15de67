// A fitted emulator.
#pragma once

#include <bartbvm/core/parameters.hpp>
#include <bartbvm/emulator/table.hpp>

#include <initializer_list>
#include <memory>
#include <ostream>
#include <vector>

namespace bartbvm {

namespace detail {
struct EmulatorState;
}  // namespace detail

// What training learnt of a model's posteriors. `emulate` makes one, and `evaluate` and the solvers take it. It never
// changes once fitted: copies are cheap, and any number of threads may share one.
class Emulator {
 public:
  // Copies share the fit. Moving copies too, so that no emulator is ever empty.
  Emulator(const Emulator&) = default;
  Emulator& operator=(const Emulator&) = default;

  // What it was fitted to.
  const TrainingTable& table() const;

  // Whether it was trained at two sizes or more. With one, it uses the paper's plain formula.
  bool corrected() const;

  // λ at the last training size, for values in the order of the model's parameters(). Refuses another number of values,
  // and one that is not finite.
  double lambda(Point point) const;

  // λ for values in braces, as in lambda({1.5, 0.2}). Refuses another number of values, and one that is not finite.
  double lambda(std::initializer_list<double> point) const;

  // The credible interval for lambda(point). Refuses what that does, and a level outside (0, 1).
  Interval lambda_interval(Point point, double level = 0.95) const;

  // The credible interval for λ at values in braces. Refuses what lambda does, and a level outside (0, 1).
  Interval lambda_interval(std::initializer_list<double> point, double level = 0.95) const;

  // Each parameter's share in the variation of log λ over the training box. Empty if the regressor gives none.
  std::vector<double> importance() const;

  // Not part of the interface.
  explicit Emulator(detail::EmulatorState state);
  friend const detail::EmulatorState& state_of(const Emulator& emulator) { return *emulator.state_; }

 private:
  std::shared_ptr<const detail::EmulatorState> state_;
};

// Prints how it was trained, its box, and each parameter's importance.
std::ostream& operator<<(std::ostream& out, const Emulator& emulator);

}  // namespace bartbvm
