// The bodies of regressor.hpp.
#pragma once

#include <bartbvm/bart/concepts.hpp>
#include <bartbvm/bart/detail/any_surface.hpp>
#include <bartbvm/bart/detail/inputs.hpp>
#include <bartbvm/bart/regressor.hpp>
#include <bartbvm/bart/surface.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/config.hpp>

namespace bartbvm {

BARTBVM_INLINE AnyRegressor::AnyRegressor() : AnyRegressor(SoftBart{}) {}

BARTBVM_INLINE detail::AnySurface AnyRegressor::fit(const RegressionData& data) const {
  if (!held_) detail::fail("AnyRegressor::fit", "the regressor has been moved from");
  detail::check_regression("AnyRegressor::fit", data.x, data.y, data.weights);
  return held_->fit(data);
}

}  // namespace bartbvm
