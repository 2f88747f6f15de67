// Deciding whether a design meets a target that it is within rounding of.
#pragma once

#include <bartbvm/design/characteristics.hpp>
#include <bartbvm/design/design.hpp>
#include <bartbvm/engine/detail/evaluate_prepared.hpp>
#include <bartbvm/engine/prepare.hpp>

#include <cmath>
#include <string_view>

namespace bartbvm::detail {

// `scored` is the design's assurance by a Scorer, which adds in another order than `evaluate` does. Where the last
// digits could decide, this gives those of `evaluate`: a target is met exactly when the result that the user sees meets
// it.
inline double assurance_against(double target, double scored, std::string_view function, const PreparedPrior& prepared,
                                const Design& design, const Loss& loss = {}) {
  if (std::abs(scored - target) > 1e-10) return scored;
  return evaluate_prepared(function, prepared, design, {.loss = loss}).assurance;
}

}  // namespace bartbvm::detail
