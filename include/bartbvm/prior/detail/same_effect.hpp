// Two analyses of one trial must mean the same by its parameters and its effect.
#pragma once

#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/prior/detail/bound_prior.hpp>

#include <cmath>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

// `what` names the other model.
BARTBVM_SET_UP inline void check_same_effect(std::string_view function, const std::string& what,
                                             const DesignPrior& prior, const ParameterSpace& space,
                                             const ParameterSpace& other) {
  const std::string rule = what + " must differ from the model only in its analysis, but ";
  if (other.names != space.names)
    refuse(function, rule + "its parameters are " + joined(other.names) + ", and not " + joined(space.names));
  const BoundPrior bound(function, prior, space);
  std::vector<double> point(bound.parameters());
  Rng rng;
  for (int i = 0; i < 8; ++i) {
    bound.draw(rng, point);
    const double effect = space.finite_effect(function, point);
    if (std::abs(other.finite_effect(function, point) - effect) > 1e-8 * (1 + std::abs(effect)))
      refuse(function, rule + "its true effect is another at " + space.describe(point) + ". Is it on another scale?");
  }
}

}  // namespace bartbvm::detail
