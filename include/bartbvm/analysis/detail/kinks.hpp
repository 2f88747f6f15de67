// Tests for kinks, as from `abs`. Between its kinks a function can be straight, so that its derivatives at one point
// say nothing of how fast it falls. Its values further away do.
#pragma once

#include <bartbvm/analysis/detail/derivatives.hpp>
#include <bartbvm/analysis/detail/newton.hpp>
#include <bartbvm/core/detail/cholesky.hpp>
#include <bartbvm/core/detail/config.hpp>

#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace bartbvm::detail {

// |sᵀ A s| for the curvature A at `to`, and the step s that led there.
inline double bend_along(Expansion& from, Expansion& to) {
  const auto step = [&](std::size_t i) { return to.point()[i] - from.point()[i]; };
  double bend = 0;
  for (std::size_t i = 0; i < from.point().size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) bend += (i == j ? 1 : 2) * step(i) * step(j) * to.curvature()[packed(i, j)];
  }
  return std::abs(bend);
}

// The gradient where the objective starts to fall along a ray, if it does so at a kink and then falls far. Otherwise
// empty. A smooth fall proves nothing, since the ray may be the tangent of a curved ridge of equal modes.
inline std::vector<double> slope_past_kink(const ModeSearch::Objective& objective, Expansion& top,
                                           std::span<const double> direction, double sign) {
  Expansion at(direction.size());
  std::vector<double> slope;
  for (int power = -30; power <= 30; ++power) {
    step_from(top, std::ldexp(sign, power), direction, at);
    objective(at);
    if (!at.finite()) break;
    const double fall = top.value - at.value;
    if (slope.empty() && fall > 0.01) {
      if (bend_along(top, at) > 0.5 * fall) break;
      slope.assign(at.gradient().begin(), at.gradient().end());
    }
    if (fall > 20) return slope;
  }
  return {};
}

// Whether kinks close the objective in on both sides, in every direction where it has no curvature at `top`.
// Each pair of kinks is added to the curvature, so that the next direction tried runs between them.
inline bool enclosed_by_kinks(const ModeSearch::Objective& objective, Expansion top) {
  const std::size_t dimension = top.point().size();
  Cholesky factor(dimension);
  std::vector<double> direction(dimension);
  for (std::size_t pairs = 0; pairs <= dimension; ++pairs) {
    if (factor.factor(top.curvature())) return pairs > 0;
    factor.failed_direction(direction);
    const std::vector<double> behind = slope_past_kink(objective, top, direction, -1);
    if (behind.empty()) break;
    const std::vector<double> ahead = slope_past_kink(objective, top, direction, 1);
    if (ahead.empty()) break;
    for (std::size_t i = 0; i < dimension; ++i) {
      for (std::size_t j = 0; j <= i; ++j)
        top.curvature()[packed(i, j)] += (behind[i] - ahead[i]) * (behind[j] - ahead[j]);
    }
  }
  return false;
}

// Whether a mode lies between kinks, where its curvature is only the prior's. One sd either side of it the objective
// has then fallen by far more than 0.5, and the curvature there does not account for that.
BARTBVM_SET_UP inline bool mode_hides_kinks(const ModeSearch::Objective& objective, const ModeSearch& search) {
  Expansion top = search.best();
  Expansion at = top;
  std::vector<double> axis(top.point().size());
  const auto falls_straight = [&](double sign) {
    step_from(top, sign, axis, at);
    objective(at);
    const double fall = top.value - at.value;
    return at.finite() && fall > 5 && bend_along(top, at) < 0.25 * fall;
  };
  for (std::size_t k = 0; k < axis.size(); ++k) {
    search.curvature().axis(k, axis);
    if (falls_straight(1) && falls_straight(-1)) return true;
  }
  return false;
}

}  // namespace bartbvm::detail
