// The search for a posterior's mode: Newton's method with a ridge and a line search. No test in it depends on the
// parameters' units.
#pragma once

#include <bartbvm/analysis/detail/derivatives.hpp>
#include <bartbvm/core/detail/cholesky.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/lists.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <limits>
#include <span>
#include <utility>
#include <vector>

namespace bartbvm::detail {

enum class SearchEnd { mode, non_finite_start, non_finite_edge, unidentified, no_finite_mode, kinked, stalled };

// Puts `to` at from + length × direction.
inline void step_from(Expansion& from, double length, std::span<const double> direction, Expansion& to) {
  for (std::size_t i = 0; i < direction.size(); ++i) to.point()[i] = from.point()[i] + length * direction[i];
}

class ModeSearch {
 public:
  // Fills in an expansion at its point.
  using Objective = std::function<void(Expansion&)>;

  explicit ModeSearch(std::size_t dimension)
      : here_(dimension), trial_(dimension), factor_(dimension), step_(dimension), pivots_(dimension) {}

  // The start, before run(); afterwards the best point found.
  std::span<double> point() { return here_.point(); }

  // The objective's expansion there. At a mode, it is from just before the last, negligible step.
  const Expansion& best() const { return here_; }

  // A smooth posterior seldom needs many steps shortened, or has its mode exactly at the start.
  bool went_smoothly() const { return backtracks_ < 4 && !level_start_; }

  // Minus the Hessian at the mode.
  const Cholesky& curvature() const { return factor_; }

  // A small predicted gain does not prove a mode: under separation the gain vanishes too, while each step divides the
  // curvature by e. So the curvature must also have stopped changing.
  SearchEnd run(const Objective& objective) {
    objective(here_);
    if (!here_.finite()) return SearchEnd::non_finite_start;
    double last_gain = std::numeric_limits<double>::infinity();
    int idle_steps = 0;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      const bool concave = factor_.factor(here_.curvature());
      const bool steady = concave && record_pivots() && full_step_;
      const bool indefinite = factor_.indefinite();
      if (!concave && !add_ridge()) return SearchEnd::stalled;
      std::copy(here_.gradient().begin(), here_.gradient().end(), step_.begin());
      double gain = factor_.solve(step_);  // the squared distance to the mode, in posterior sds
      if (iteration == 0) level_start_ = gain < tolerance;

      const bool only_rounding_left = gain < 1e-5 && gain > 0.5 * last_gain;
      if (steady && (gain < tolerance || only_rounding_left)) return finish(objective);
      if (full_step_ && gain < 1 && gain > 0.1 * last_gain && gain < 0.9 * last_gain) ++creeping_steps_;
      last_gain = gain;

      const bool saddle = gain < tolerance && indefinite;
      if (saddle) {
        factor_.factor(here_.curvature());
        factor_.axis(factor_.rank(), step_);
        gain = 1;
      }
      idle_steps = gain < tolerance || (!concave && only_rounding_left) ? idle_steps + 1 : 0;
      if (idle_steps > 3 || !climb(objective, gain, concave)) return cause_of_failure(saddle || gain < 1e-5);
    }
    return full_step_ ? SearchEnd::no_finite_mode : cause_of_failure(false);
  }

 private:
  static constexpr int most_iterations = 500;
  static constexpr double tolerance = 1e-13;

  struct Pivot {
    double last = 0;
    double largest = 0;
  };

  // Newton reaches a ridge of equal modes quadratically, but creeps towards a supremum at infinity.
  SearchEnd cause_of_failure(bool level) const {
    if (creeping_steps_ > 5) return SearchEnd::no_finite_mode;
    if (level) return SearchEnd::unidentified;
    return met_non_finite_ ? SearchEnd::non_finite_edge : SearchEnd::stalled;
  }

  // True if none moved by over 1%.
  bool record_pivots() {
    bool steady = true;
    for (std::size_t i = 0; i < pivots_.size(); ++i) {
      const double pivot = factor_.pivot(i);
      steady = steady && std::abs(pivot - pivots_[i].last) < 0.01 * pivot;
      pivots_[i] = {pivot, std::max(pivot, pivots_[i].largest)};
    }
    return steady;
  }

  // Twice a ridge that suffices, since one that barely does gives a needlessly long step.
  bool add_ridge() {
    double ridge = 1e-8;
    while (!factor_.factor(here_.curvature(), ridge)) {
      ridge *= ridge < 1e3 ? 10 : ridge;
      if (std::isinf(ridge)) return false;
    }
    return factor_.factor(here_.curvature(), 2 * ridge);
  }

  bool try_step(const Objective& objective, double length) {
    step_from(here_, length, step_, trial_);
    if (!for_all(trial_.point(), [](double x) { return std::isfinite(x); })) return false;
    objective(trial_);
    return trial_.finite();
  }

  // Backtracks to a sufficient rise. False if there is none.
  bool climb(const Objective& objective, double gain, bool concave) {
    // Close to the top, rounding in the value can exceed the rise; the derivatives are the better guide there.
    const double slack = concave || gain < 1e-5 ? (gain < 1e-3 ? 1e-6 : 0) + 1e-14 * std::abs(here_.value) : 0;
    met_non_finite_ = false;
    for (double length = 1; length * gain > 1e-12 || length == 1;) {
      const bool finite = try_step(objective, length);
      const double rise = trial_.value - here_.value;
      if (finite && rise >= 1e-4 * length * gain - (length == 1 ? slack : 0)) {
        std::swap(here_, trial_);
        full_step_ = length == 1;
        if (full_step_ && !concave && gain > 1e-2) extend(objective);
        return true;
      }
      met_non_finite_ = met_non_finite_ || !finite;
      ++backtracks_;
      length *= finite && rise > -length * gain ? 0.5 : 0.2;
    }
    return false;
  }

  // Where the function is convex the step has no natural length, so go on while it pays.
  void extend(const Objective& objective) {
    for (int doublings = 0; doublings < 20; ++doublings) {
      if (!try_step(objective, std::ldexp(1.0, doublings)) || !(trial_.value > here_.value + 1e-2)) return;
      std::swap(here_, trial_);
    }
  }

  // One long step can land so far out on a plateau that the gradient rounds to zero and the curvature is noise, which
  // looks steady. So where the curvature has collapsed, check that the gradient answers a nudge as it predicts.
  SearchEnd finish(const Objective& objective) {
    add_scaled(here_.point(), 1, step_);
    for (std::size_t k = 0; k < step_.size(); ++k) {
      if (pivots_[k].last > 1e-9 * std::max(1.0, pivots_[k].largest)) continue;
      factor_.axis(k, step_);
      for (const double nudge : {-1e-5, 1e-5}) {
        if (!try_step(objective, nudge)) return SearchEnd::no_finite_mode;
        const double slope = dot(trial_.gradient(), step_);
        if (!(-slope / nudge > 0.1 && -slope / nudge < 10)) return SearchEnd::no_finite_mode;
      }
    }
    return SearchEnd::mode;
  }

  Expansion here_, trial_;
  Cholesky factor_;
  std::vector<double> step_;
  std::vector<Pivot> pivots_;
  int creeping_steps_ = 0;
  int backtracks_ = 0;
  bool level_start_ = false;
  bool full_step_ = false;
  bool met_non_finite_ = false;
};

}  // namespace bartbvm::detail
