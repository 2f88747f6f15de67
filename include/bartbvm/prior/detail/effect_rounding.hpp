// Telling an effect that is on a margin but for rounding, which is null, from one that is merely small.
#pragma once

#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/parameter_space.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/prior/detail/effect_probe.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

namespace bartbvm::detail {

// Whether the two are one number but for rounding, if they were made from numbers of the size `terms`. The allowance is
// 4,500 units in the last place, for errors that add up.
inline bool within_rounding(double effect, double margin, double terms = 0) {
  return std::abs(effect - margin) <= 1e-12 * std::max(std::abs(effect), terms);
}

// The size of the numbers that go into the effect, in its own units: the sum of |θ ∂ψ/∂θ|. For a difference of two
// means it is the sum of their sizes. The gentler side of each parameter is taken, so that a jump is not read as a
// slope.
inline double size_of_effect_terms(const ParameterSpace& space, Point point) {
  constexpr double step = 1e-6;
  EffectProbe effect_at(space);
  const double effect = effect_at(point);
  std::vector<double> moved(point.begin(), point.end());
  double sum = 0;
  for (std::size_t j = 0; j < moved.size(); ++j) {
    double gentlest = infinity;
    for (const double factor : {1 - step, 1 + step}) {
      moved[j] = point[j] * factor;
      if (space.ranges[j].contains(moved[j])) gentlest = std::fmin(gentlest, std::abs(effect_at(moved) - effect));
    }
    moved[j] = point[j];
    if (std::isfinite(gentlest)) sum += gentlest / step;
  }
  return sum;
}

// The margin that the effect at `point` is within rounding of, or else the effect itself. λ is √size times a posterior
// sd.
//
// Rounding is relative to the numbers that an effect was made from, and not to the effect: 0.1 × 3 − 0.3 is 6e-17.
// Those are the model's parameters, or else numbers in the user's program, as on a grid of effects. The latter are
// taken to be as large as λ, which holds in any units, but at most 1,000, since one fit's sd can be wild.
inline double unrounded_effect(const ParameterSpace& space, Point point, double effect, double lambda,
                               std::span<const double> margins) {
  for (const double margin : margins) {
    if (within_rounding(effect, margin, std::min(lambda, 1e3))) return margin;
    // The model is asked only about the rare effect that a million million patients could not tell from the margin.
    const bool is_close = std::abs(effect - margin) <= 1e-6 * lambda;
    if (is_close && within_rounding(effect, margin, size_of_effect_terms(space, point))) return margin;
  }
  return effect;
}

}  // namespace bartbvm::detail
