// A local minimum of a smooth function of a few variables, under bounds and inequality constraints: sequential
// quadratic programming with Powell's damped BFGS update. Variables and values should be of order one.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/quadratic_step.hpp>
#include <bartbvm/core/parameters.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

namespace bartbvm::detail {

// The objective, and then each constraint, which holds where it is not positive.
using Programme = std::function<Numbers(const Numbers&)>;

// By how much a converged answer may break a constraint. A caller that needs it kept exactly tightens it by more.
inline constexpr double constraint_tolerance = 1e-7;

struct Minimum {
  Numbers x{};
  double value = 0;
  bool converged = false;
};

class Minimiser {
 public:
  Minimiser(Programme programme, std::vector<Interval> bounds)
      : programme_(std::move(programme)), bounds_(std::move(bounds)) {}

  Minimum from(Numbers start) {
    x_ = within_bounds(std::move(start));
    values_ = programme_(x_);
    penalties_.assign(values_.size(), 0);
    differentiate();
    forget_curvature();
    for (std::size_t iteration = 0; iteration < 300 + 30 * x_.size(); ++iteration) {
      solve_quadratic();
      const double promised = merit(values_) - values_[0] - dot(slopes_[0], step_);
      const bool feasible =
          std::all_of(values_.begin() + 1, values_.end(), [](double c) { return c <= constraint_tolerance; });
      if (feasible && promised < 1e-9) return {x_, values_[0], true};
      if (take_step(promised)) continue;
      // No step helps, even with the curvature forgotten: the differences' own error has been reached.
      if (fresh_) return {x_, values_[0], feasible && promised < 1e-5};
      forget_curvature();
    }
    return {x_, values_[0], false};
  }

 private:
  Numbers within_bounds(Numbers x) const {
    for (std::size_t i = 0; i < x.size(); ++i) x[i] = std::clamp(x[i], bounds_[i].lower, bounds_[i].upper);
    return x;
  }

  Numbers times_inverse(const Numbers& vector) const {
    return mapped(inverse_, [&](const Numbers& row) { return dot(row, vector); });
  }

  double merit(const Numbers& values) const {
    double sum = values[0];
    for (std::size_t c = 1; c < values.size(); ++c) sum += penalties_[c] * std::max(0.0, values[c]);
    return sum;
  }

  void forget_curvature() {
    inverse_.assign(x_.size(), Numbers(x_.size()));
    for (std::size_t i = 0; i < x_.size(); ++i) inverse_[i][i] = 10;
    fresh_ = true;
  }

  void differentiate() {
    constexpr double difference = 2e-5;
    slopes_.assign(values_.size(), Numbers(x_.size()));
    for (std::size_t i = 0; i < x_.size(); ++i) {
      Numbers moved = x_;
      moved[i] += difference;
      const Numbers values = programme_(moved);
      for (std::size_t c = 0; c < values.size(); ++c) slopes_[c][i] = (values[c] - values_[c]) / difference;
    }
  }

  // multipliers_[0] is the objective's own, 1.
  void solve_quadratic() {
    std::vector<LinearConstraint> constraints;
    for (std::size_t c = 1; c < values_.size(); ++c)
      constraints.push_back({values_[c], slopes_[c], times_inverse(slopes_[c]), 1e4});
    for (std::size_t i = 0; i < x_.size(); ++i) {
      for (const double side : {-1.0, 1.0}) {
        Numbers slope(x_.size());
        slope[i] = side;
        const double bound = side > 0 ? bounds_[i].upper : bounds_[i].lower;
        constraints.push_back({side * (x_[i] - bound), slope, times_inverse(slope), 1e12});
      }
    }
    pull_.assign(x_.size(), 0);
    add_scaled(pull_, -1, slopes_[0]);
    step_ = constrained_step(times_inverse(pull_), constraints);
    multipliers_.assign(1, 1);
    for (const LinearConstraint& constraint : constraints) {
      multipliers_.push_back(constraint.multiplier);
      add_scaled(pull_, -constraint.multiplier, constraint.slope);
    }
    for (std::size_t c = 1; c < values_.size(); ++c)
      penalties_[c] = std::max(1.5 * multipliers_[c] + 1e-3, (penalties_[c] + multipliers_[c]) / 2);
  }

  // No variable moves by more than 0.7 at once: far out, a threshold stops nothing, and no slope leads back.
  bool take_step(double promised) {
    double longest = 0.7;
    for (const double move : step_) longest = std::max(longest, std::abs(move));
    double length = 0.7 / longest;
    for (int attempt = 0; attempt < 12 && promised > 0; ++attempt, length *= 0.4) {
      Numbers x = x_;
      add_scaled(x, length, step_);
      x = within_bounds(std::move(x));
      Numbers values = programme_(x);
      if (!(merit(values) < merit(values_) - 1e-3 * length * promised)) continue;
      Numbers change(x_.size());
      for (std::size_t c = 0; c < values_.size(); ++c) add_scaled(change, -multipliers_[c], slopes_[c]);
      x_ = std::move(x);
      values_ = std::move(values);
      differentiate();
      for (std::size_t c = 0; c < values_.size(); ++c) add_scaled(change, multipliers_[c], slopes_[c]);
      learn_curvature(length, std::move(change));
      return true;
    }
    return false;
  }

  // `change` is that of the Lagrangian's gradient over length × step_; pull_ is the Hessian times step_.
  void learn_curvature(double length, Numbers change) {
    for (double& value : change) value /= length;
    const double expected = dot(step_, pull_);
    if (!(expected > 0)) return;
    if (const double seen = dot(step_, change); seen < 0.2 * expected) {
      const double share = 0.8 * expected / (expected - seen);
      for (std::size_t i = 0; i < change.size(); ++i) change[i] = share * change[i] + (1 - share) * pull_[i];
    }
    const double seen = dot(step_, change);
    const Numbers moved = times_inverse(change);
    const double along = (1 + dot(change, moved) / seen) / seen;
    for (std::size_t i = 0; i < x_.size(); ++i) {
      add_scaled(inverse_[i], along * step_[i] - moved[i] / seen, step_);
      add_scaled(inverse_[i], -step_[i] / seen, moved);
    }
    fresh_ = false;
  }

  Programme programme_;
  std::vector<Interval> bounds_;
  Numbers x_, values_, penalties_, multipliers_, step_, pull_;
  std::vector<Numbers> slopes_, inverse_;
  bool fresh_ = true;
};

}  // namespace bartbvm::detail
