// A second search for a mode, for when Newton's first long steps have overshot it onto a plateau.
#pragma once

#include <bartbvm/analysis/detail/derivatives.hpp>
#include <bartbvm/analysis/detail/newton.hpp>
#include <bartbvm/core/detail/cholesky.hpp>
#include <bartbvm/core/detail/config.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <span>
#include <utility>

namespace bartbvm::detail {

// Follows the mode from `start` under a ridge, a normal prior that weakens tenfold at each stage. Once the curvature no
// longer depends on the ridge, the objective alone must confirm the mode, which then replaces the `failed` search.
// Under separation or along a flat direction the curvature shrinks with the ridge, so that never happens.
BARTBVM_SET_UP inline bool follow_ridge_path(const ModeSearch::Objective& objective, std::span<const double> start,
                                             ModeSearch& failed) {
  const std::size_t dimension = start.size();
  ModeSearch previous(dimension);  // its pivots start at 0, so the first stage is never settled
  double ridge = 1;
  const auto held = [&](Expansion& at) {
    objective(at);
    for (std::size_t i = 0; i < dimension; ++i) {
      const double distance = at.point()[i] - start[i];
      at.value -= ridge * distance * distance / 2;
      at.gradient()[i] -= ridge * distance;
      at.curvature()[packed(i, i)] += ridge;
    }
  };
  bool settled = false;
  for (int stage = 0; stage < 16; ++stage) {
    ridge = settled ? 0 : std::pow(10.0, -stage);
    ModeSearch search(dimension);
    std::ranges::copy(stage == 0 ? start : previous.point(), search.point().begin());
    if (search.run(std::cref(held)) != SearchEnd::mode) return false;
    settled = true;
    for (std::size_t i = 0; i < dimension; ++i) {
      const double pivot = search.curvature().pivot(i);
      settled = settled && std::abs(pivot - previous.curvature().pivot(i)) < 0.1 * pivot;
    }
    previous = std::move(search);
    if (ridge > 0) continue;
    // A peak below the plateau is not the posterior's mode.
    if (!settled || previous.best().value < failed.best().value) return false;
    failed = std::move(previous);
    return true;
  }
  return false;
}

}  // namespace bartbvm::detail
